import type { pkcs11Requests } from '../../../src-shared/contract/pkcs11.ts';
import type { App, Handlers } from './handlers.ts';

export function pkcs11Handlers(_app: App): Handlers<typeof pkcs11Requests> {
  return {};
}
