import { KeywrightError } from '../../../src-shared/errors.ts';
import type { Job } from '../../../src-shared/job.ts';
import type { PrivateKey } from '../../core/keys/algorithm.ts';
import type { SecurityKeyPrivate, SecurityKeyPublic } from '../../core/keys/security-key.ts';
import type { Signer } from '../../core/keys/signer.ts';
import type { Context } from '../context.ts';

export async function tokenSigner(
  _context: Context,
  _job: Job,
  _key: PrivateKey<SecurityKeyPublic, SecurityKeyPrivate>,
  _options: { purpose: string; provider?: string },
): Promise<Signer> {
  throw new KeywrightError('format-unsupported', 'This version can’t sign with a security key.');
}
