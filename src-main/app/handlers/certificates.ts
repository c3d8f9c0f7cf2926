import type { certificateRequests } from '../../../src-shared/contract/certificates.ts';
import type { App, Handlers } from './handlers.ts';

export function certificateHandlers(_app: App): Handlers<typeof certificateRequests> {
  return {};
}
