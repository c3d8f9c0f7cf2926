import type { serverRequests } from '../../../src-shared/contract/server.ts';
import type { App, Handlers } from './handlers.ts';

export function serverHandlers(_app: App): Handlers<typeof serverRequests> {
  return {};
}
