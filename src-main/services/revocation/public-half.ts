import { readFileSync, statSync } from 'node:fs';
import { hasCode, KeywrightError, locatedAt } from '../../../src-shared/errors.ts';
import type { KeyOrCertificate } from '../../core/certificates/certificate.ts';
import { MAX_KEY_FILE_BYTES } from '../../core/key-files/formats.ts';
import { isBlankOrComment, parsePublicLine } from '../../core/key-files/public-line.ts';
import { requireGoodSignature } from '../../core/krl/spec.ts';
import { cleanText } from '../../core/text/clean-text.ts';
import { atPath } from '../../storage/io-errors.ts';
import { readSnapshot } from '../../storage/read-file.ts';
import { requireKeyFile } from '../keys/load-key.ts';

export interface PublicHalf extends KeyOrCertificate {
  /** Its comment, or else the name of its file. */
  label: string;
  firstOfSeveral?: boolean;
}

/** A command may name thousands of small files, and a blocking read costs a fifth of the other kind. */
function readSmall(path: string): Promise<Buffer> {
  return atPath(path, async () => {
    const stats = statSync(path);
    const isSmall = stats.isFile() && stats.size <= MAX_KEY_FILE_BYTES;
    return isSmall ? readFileSync(path) : (await readSnapshot(path, MAX_KEY_FILE_BYTES)).bytes;
  });
}

/** The key on the first line that isn't a comment. */
async function firstKey(path: string, bytes: Buffer): Promise<PublicHalf | undefined> {
  try {
    const lines = cleanText(bytes)
      .text.split('\n')
      .filter((each) => !isBlankOrComment(each));
    const line = parsePublicLine(lines[0] ?? '');
    await requireGoodSignature(line?.certificate);
    return line && { ...line, label: line.comment.toString() || path, firstOfSeveral: lines.length > 1 };
  } catch (error) {
    throw locatedAt(path, error);
  }
}

/** For the command line, which finds a public key as `ssh-keygen` does: in the file, or else in its `.pub`. */
export async function loadPublicHalf(path: string): Promise<PublicHalf> {
  const beside = (): Promise<PublicHalf | undefined> =>
    readSmall(`${path}.pub`).then(
      (bytes) => firstKey(`${path}.pub`, bytes),
      () => undefined,
    );
  let bytes: Buffer;
  try {
    bytes = await readSmall(path);
  } catch (error) {
    const found = hasCode(error, 'file-missing') && (await beside());
    if (found) return found;
    throw error;
  }
  const listed = await firstKey(path, bytes).catch((error: unknown) => {
    // A line that mail has folded may still be read whole, below.
    if (!hasCode(error, 'file-damaged')) throw error;
  });
  if (listed) return listed;

  const { publicKey: key, certificate, comment } = await requireKeyFile(bytes, path);
  await requireGoodSignature(certificate);
  const published = await beside();
  // A stale .pub must not answer for another key.
  if (published && (!key || published.key.blob.equals(key.blob))) return published;
  if (key) return { key, certificate, label: comment?.toString() || path };
  throw new KeywrightError(
    'passphrase-needed',
    `${path}: Its public half is encrypted too.`,
    'Name its .pub.',
  );
}
