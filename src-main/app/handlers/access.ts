import type { accessRequests } from '../../../src-shared/contract/access.ts';
import type { App, Handlers } from './handlers.ts';

export function accessHandlers(_app: App): Handlers<typeof accessRequests> {
  return {};
}
