import { KeywrightError } from '../../../src-shared/errors.ts';
import type { Job } from '../../../src-shared/job.ts';
import type { PublicKey } from '../../core/keys/algorithm.ts';
import type { Signer } from '../../core/keys/signer.ts';
import type { Context } from '../context.ts';

export async function pkcs11Signer(
  _context: Context,
  _job: Job,
  _request: { library: string; publicKey: PublicKey; purpose: string; vouch(): Promise<void> },
): Promise<Signer> {
  throw new KeywrightError('format-unsupported', 'This version can’t sign with a PKCS#11 token.');
}
