import type { inspectorRequests } from '../../../src-shared/contract/inspector.ts';
import type { App, Handlers } from './handlers.ts';

export function inspectorHandlers(_app: App): Handlers<typeof inspectorRequests> {
  return {};
}
