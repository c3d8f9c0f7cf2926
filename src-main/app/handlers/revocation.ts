import type { revocationRequests } from '../../../src-shared/contract/revocation.ts';
import type { App, Handlers } from './handlers.ts';

export function revocationHandlers(_app: App): Handlers<typeof revocationRequests> {
  return {};
}
