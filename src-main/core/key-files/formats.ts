import { KeywrightError } from '../../../src-shared/errors.ts';
import type { DeriveKey } from '../kdf/derive-key.ts';
import type { KeyAlgorithm, PrivateKey } from '../keys/algorithm.ts';
import { checkHalves } from '../keys/private-key.ts';
import { cleanText } from '../text/clean-text.ts';
import { pem, pkcs8 } from './asn1/formats.ts';
import type { KeyFileContent, KeyFileFormat, KeyFileInput, UnlockedKey, WriteOptions } from './format.ts';
import { opensshPrivate } from './openssh-private.ts';
import { opensshPublic } from './public-line.ts';

/** The largest real key, RSA of 16384 bits, takes 13 KB. */
export const MAX_KEY_FILE_BYTES = 1 << 20;

/** The table of key-file formats. The first row that recognises a file reads it. */
const FORMATS: readonly KeyFileFormat[] = [opensshPrivate, pem, pkcs8, opensshPublic];

export interface KeyFile extends KeyFileContent {
  format: KeyFileFormat;
  /** What was wrong with the file's shape, and has been read past. */
  mended: string[];
}

function recognise(bytes: Buffer): { format?: KeyFileFormat; input: KeyFileInput } {
  const input = { bytes, ...cleanText(bytes) };
  return { format: FORMATS.find((row) => row.recognise(input)), input };
}

/** Reads a key file of any format, as far as that goes without a passphrase. Undefined when it is no key file. */
export async function identify(bytes: Buffer): Promise<KeyFile | undefined> {
  if (bytes.length > MAX_KEY_FILE_BYTES) {
    throw new KeywrightError('limit-exceeded', 'It is over 1 MiB, which no key file is.');
  }
  const { format, input } = recognise(bytes);
  return format && { ...(await format.read(input)), format, mended: input.mended };
}

/** Whether these bytes look like a private key, even a damaged one. Whatever shows or backs up a file asks first. */
export function holdsPrivateKey(bytes: Buffer): boolean {
  return /PRIVATE KEY|PuTTY-User-Key-File/.test(cleanText(bytes.subarray(0, MAX_KEY_FILE_BYTES)).text);
}

export function notAKeyFile(): KeywrightError {
  return new KeywrightError(
    'format-unsupported',
    'It is not a key in any format that Keywright reads.',
    'Check that this is the right file.',
  );
}

export function notAPrivateKey(): KeywrightError {
  return new KeywrightError(
    'format-unsupported',
    'It holds only a public key.',
    'Use the private key, which usually has the same name without ".pub".',
  );
}

export async function unlockKeyFile(
  file: KeyFile,
  passphrase: Uint8Array,
  deriveKey: DeriveKey,
): Promise<UnlockedKey> {
  if (!file.unlock) throw notAPrivateKey();
  const unlocked = await file.unlock(passphrase, deriveKey);
  await checkHalves(unlocked.key);
  return unlocked;
}

export function formatNamed(id: string): KeyFileFormat {
  const format = FORMATS.find((row) => row.id === id);
  if (!format) throw new KeywrightError('bad-input', `There is no key format "${id}".`);
  return format;
}

export function canWrite(format: KeyFileFormat, algorithm: KeyAlgorithm): boolean {
  return format.writePrivate !== undefined && (format.holds?.(algorithm) ?? true);
}

export function cannotWrite(format: KeyFileFormat, algorithm: KeyAlgorithm): KeywrightError {
  return new KeywrightError(
    'format-unsupported',
    `An ${algorithm.title} key can’t be saved as ${format.title}.`,
    'Choose the OpenSSH format.',
  );
}

export async function encodeKeyFile(
  format: KeyFileFormat,
  key: PrivateKey,
  options: WriteOptions,
): Promise<Buffer> {
  if (!format.writePrivate || !canWrite(format, key.algorithm)) throw cannotWrite(format, key.algorithm);
  return format.writePrivate(key, options);
}
