import type { tokenRequests } from '../../../src-shared/contract/tokens.ts';
import type { App, Handlers } from './handlers.ts';

export function tokenHandlers(_app: App): Handlers<typeof tokenRequests> {
  return {};
}
