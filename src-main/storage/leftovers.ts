// What a killed command leaves beside users' files. It has no journal, so the siblings themselves must tell.
import { lstat, stat } from 'node:fs/promises';
import { identify, MAX_KEY_FILE_BYTES } from '../core/key-files/formats.ts';
import type { PublicKey } from '../core/keys/algorithm.ts';
import { readSnapshot } from './read-file.ts';

/** The private key that was written just before `sibling`, if that holds the whole of its public line. */
export async function privateKeyFor(sibling: string, candidates: string[]): Promise<string | undefined> {
  const keyIn = async (path: string, secret: boolean): Promise<PublicKey | undefined> => {
    const { bytes } = await readSnapshot(path, MAX_KEY_FILE_BYTES);
    const file = bytes.at(-1) === 0x0a ? await identify(bytes) : undefined;
    const fits = secret ? file?.unlock : file?.format.id === 'openssh-public' && !file.certificate;
    return fits ? file?.publicKey : undefined;
  };
  const staged = await lstat(sibling);
  const key = staged.isFile() ? await keyIn(sibling, false) : undefined;
  if (!key) return undefined;
  for (const path of candidates) {
    const stats = await stat(path).catch(() => undefined);
    // Putting a file in place sets its ctime, so an older copy of the same key is passed over.
    if (!stats?.isFile() || stats.uid !== staged.uid || stats.ctimeMs < staged.mtimeMs) continue;
    if ((await keyIn(path, true).catch(() => undefined))?.blob.equals(key.blob)) return path;
  }
  return undefined;
}
