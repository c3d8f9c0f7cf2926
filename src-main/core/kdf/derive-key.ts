import { pbkdf2Sync } from 'node:crypto';

/** How a passphrase becomes a key. Plain data, so that it can be shown, and sent to a worker. */
export type Kdf =
  | { name: 'bcrypt'; salt: Buffer; rounds: number }
  | { name: 'pbkdf2'; salt: Buffer; rounds: number; hash: string };

export interface Derivation {
  kdf: Kdf;
  passphrase: Uint8Array;
  length: number;
}

/** Formats are handed one of these, so that their caller decides where the slow work runs. */
export type DeriveKey = (derivation: Derivation) => Promise<Buffer>;

/** Blocks its thread for as long as the file asks. */
export async function deriveKey(
  { kdf, passphrase, length }: Derivation,
  onProgress?: (fraction: number) => void,
): Promise<Buffer> {
  switch (kdf.name) {
    case 'bcrypt':
      return (await import('./bcrypt-pbkdf.ts')).bcryptPbkdf(
        passphrase,
        kdf.salt,
        kdf.rounds,
        length,
        onProgress,
      );
    case 'pbkdf2':
      return pbkdf2Sync(passphrase, kdf.salt, kdf.rounds, length, kdf.hash);
  }
}
