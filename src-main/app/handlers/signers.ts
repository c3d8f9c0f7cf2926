import type { signerRequests } from '../../../src-shared/contract/signers.ts';
import { listSigners } from '../../services/signers/known-signers.ts';
import type { App, Handlers } from './handlers.ts';

export function signerHandlers({ context }: App): Handlers<typeof signerRequests> {
  return {
    'signers.list': ({ search }) => listSigners(context, search),
  };
}
