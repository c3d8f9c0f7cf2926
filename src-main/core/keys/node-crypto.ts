import { generateKeyPair, generatePrime, type KeyObject, sign, verify } from 'node:crypto';
import { promisify } from 'node:util';

// These run on Node's thread pool, so that a batch uses every core and main stays free.
export const generatePair = promisify(generateKeyPair);
const signLater = promisify(sign);
const verifyLater = promisify(verify);

/** With `form`, a prime that leaves `rem` when divided by `add`. */
export function randomPrime(bits: number, form?: { add: bigint; rem: bigint }): Promise<bigint> {
  return new Promise((resolve, reject) => {
    generatePrime(bits, { ...form, bigint: true }, (error, prime) =>
      error ? reject(error) : resolve(prime),
    );
  });
}

export function signOnPool(hash: string | null, data: Buffer, key: KeyObject): Promise<Buffer> {
  return signLater(hash, data, { key, dsaEncoding: 'ieee-p1363' });
}

/** A signature that the library can't even parse is a bad signature, not an error. */
export async function verifyOnPool(
  hash: string | null,
  data: Buffer,
  key: KeyObject,
  signature: Buffer,
): Promise<boolean> {
  try {
    return await verifyLater(hash, data, { key, dsaEncoding: 'ieee-p1363' }, signature);
  } catch {
    return false;
  }
}

/** Importing a key costs more than using it, so each is imported once and lives as long as its fields. */
export function importOnce<Fields extends object>(
  importKey: (fields: Fields) => KeyObject,
): (fields: Fields) => KeyObject {
  const cache = new WeakMap<Fields, KeyObject>();
  return (fields) => {
    const key = cache.get(fields) ?? importKey(fields);
    cache.set(fields, key);
    return key;
  };
}

export function toJwkField(bytes: Buffer): string {
  return bytes.toString('base64url');
}

export function fromJwkField(field: string | undefined): Buffer {
  return Buffer.from(field ?? '', 'base64url');
}
