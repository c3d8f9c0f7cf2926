import type { knownHostsRequests } from '../../../src-shared/contract/known-hosts.ts';
import type { App, Handlers } from './handlers.ts';

export function knownHostsHandlers(_app: App): Handlers<typeof knownHostsRequests> {
  return {};
}
