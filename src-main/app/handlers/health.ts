import type { healthRequests } from '../../../src-shared/contract/health.ts';
import type { App, Handlers } from './handlers.ts';

export function healthHandlers(_app: App): Handlers<typeof healthRequests> {
  return {};
}
