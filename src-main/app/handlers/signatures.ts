import type { signatureRequests } from '../../../src-shared/contract/signatures.ts';
import type { App, Handlers } from './handlers.ts';

export function signatureHandlers(_app: App): Handlers<typeof signatureRequests> {
  return {};
}
