// The makers' certificates that the user trusts to vouch for tokens. Keywright ships with none.
import type { X509Certificate } from 'node:crypto';
import * as z from 'zod';
import type { RootView } from '../../../src-shared/contract/tokens.ts';
import { locatedAt } from '../../../src-shared/errors.ts';
import { plural, visibleText } from '../../../src-shared/text.ts';
import { parseX509 } from '../../core/fido/attestation.ts';
import { parseRoots } from '../../core/fido/roots.ts';
import { certificateName } from '../../core/fido/verdict.ts';
import { toSeconds } from '../../core/time.ts';
import type { AppContext } from '../app-context.ts';
import { ownStore } from './own-store.ts';

const MAX_ROOT_FILE_BYTES = 1 << 20;

const schema = z.object({ version: z.literal(1), roots: z.record(z.string(), z.base64()) });
const store = ownStore('attestation-roots.json', { version: 1, roots: {} }, schema.parse);

export async function readRoots(context: AppContext): Promise<X509Certificate[]> {
  return Object.values((await store.read(context)).roots).map((der) => parseX509(Buffer.from(der, 'base64')));
}

export async function listRoots(context: AppContext): Promise<RootView[]> {
  return (await readRoots(context)).map((root) => ({
    id: root.fingerprint256,
    name: visibleText(certificateName(root)),
    expires: toSeconds(new Date(root.validTo)),
  }));
}

export async function addRoots(context: AppContext, files: string[]): Promise<void> {
  const found: X509Certificate[] = [];
  for (const file of files) {
    const { bytes, name } = await context.files.read(file, MAX_ROOT_FILE_BYTES);
    try {
      found.push(...parseRoots(bytes));
    } catch (error) {
      throw locatedAt(name, error);
    }
  }
  await context.vouch({
    title: `Trust ${plural(found.length, 'root')} to vouch for security keys?`,
    detail: [
      'A CA that requires attestation will sign any key that one of these vouches for.',
      '',
      ...found.flatMap((root) => [certificateName(root), `SHA-256 ${root.fingerprint256}`]),
    ],
    action: 'Trust',
  });
  const added = Object.fromEntries(found.map((root) => [root.fingerprint256, root.raw.toString('base64')]));
  await store.update(context, (data) => ({ ...data, roots: { ...data.roots, ...added } }));
}

export function removeRoot(context: AppContext, id: string): Promise<void> {
  return store.update(context, ({ version, roots: { [id]: _removed, ...roots } }) => ({ version, roots }));
}
