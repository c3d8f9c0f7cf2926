import type { sshConfigRequests } from '../../../src-shared/contract/ssh-config.ts';
import type { App, Handlers } from './handlers.ts';

export function sshConfigHandlers(_app: App): Handlers<typeof sshConfigRequests> {
  return {};
}
