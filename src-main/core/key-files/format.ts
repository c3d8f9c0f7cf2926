import { KeywrightError } from '../../../src-shared/errors.ts';
import type { Certificate } from '../certificates/certificate.ts';
import type { DeriveKey } from '../kdf/derive-key.ts';
import type { KeyAlgorithm, PrivateKey, PublicKey } from '../keys/algorithm.ts';
import type { CleanText } from '../text/clean-text.ts';

export interface KeyFileInput extends CleanText {
  bytes: Buffer;
}

/** How a passphrase guards a file. */
export interface Protection {
  cipher: string;
  kdf: string;
  rounds?: number;
}

export interface UnlockedKey {
  key: PrivateKey;
  /** Absent when the format has no place for one. */
  comment?: Buffer;
}

/** All that a file tells without a passphrase. */
export interface KeyFileContent {
  /** Absent when the format encrypts the public half too. */
  publicKey?: PublicKey;
  certificate?: Certificate;
  comment?: Buffer;
  /** Absent when the file needs no passphrase. */
  protection?: Protection;
  /** Present for private keys. An unprotected file ignores the passphrase. */
  unlock?(passphrase: Uint8Array, deriveKey: DeriveKey): Promise<UnlockedKey>;
}

export interface WriteOptions {
  comment: Buffer;
  /** Empty for none. */
  passphrase: Uint8Array;
  cipher?: string;
  rounds?: number;
  deriveKey: DeriveKey;
}

/** One row of the table of key-file formats. */
export interface KeyFileFormat {
  readonly id: string;
  readonly title: string;
  readonly keepsComment: boolean;
  /** A quick look. A row that says yes owns the file, and its errors are the ones that the user sees. */
  recognise(input: KeyFileInput): boolean;
  read(input: KeyFileInput): Promise<KeyFileContent>;
  /** Absent when the format can hold every algorithm. */
  holds?(algorithm: KeyAlgorithm): boolean;
  writePrivate?(key: PrivateKey, options: WriteOptions): Promise<Buffer>;
}

export function wrongPassphrase(): KeywrightError {
  // Scripts look for ssh-keygen's words "incorrect passphrase".
  return new KeywrightError(
    'passphrase-wrong',
    'An incorrect passphrase was given for this key.',
    'Check Caps Lock and the keyboard layout, then try again.',
  );
}

/** The content of a private key file that has no passphrase. */
export function unprotected(unlocked: UnlockedKey): KeyFileContent {
  return { publicKey: unlocked.key.publicKey, comment: unlocked.comment, unlock: async () => unlocked };
}
