// The CBC ciphers with which PEM and PKCS#8 files are encrypted.
import { createCipheriv } from 'node:crypto';
import { KeywrightError } from '../../../../src-shared/errors.ts';
import { damaged } from '../../damaged.ts';
import { runCbc } from '../ciphers.ts';
import { wrongPassphrase } from '../format.ts';

export interface CbcCipher {
  name: string;
  oid: string;
  keyBytes: number;
  blockBytes: number;
}

export const AES_128: CbcCipher = {
  name: 'aes-128-cbc',
  oid: '2.16.840.1.101.3.4.1.2',
  keyBytes: 16,
  blockBytes: 16,
};
export const AES_256: CbcCipher = {
  name: 'aes-256-cbc',
  oid: '2.16.840.1.101.3.4.1.42',
  keyBytes: 32,
  blockBytes: 16,
};

const CIPHERS: CbcCipher[] = [
  AES_128,
  { name: 'aes-192-cbc', oid: '2.16.840.1.101.3.4.1.22', keyBytes: 24, blockBytes: 16 },
  AES_256,
  { name: 'des-ede3-cbc', oid: '1.2.840.113549.3.7', keyBytes: 24, blockBytes: 8 },
];

export function unsupportedEncryption(): KeywrightError {
  return new KeywrightError(
    'format-unsupported',
    'The key is encrypted in a way that Keywright doesn’t read.',
    'Encrypt it anew with: openssl pkcs8 -topk8 -v2 aes-256-cbc -in KEY -out NEW',
  );
}

/** Finds the cipher, and checks what can be checked before anyone is asked for a passphrase. */
export function cbcCipherFor(nameOrOid: string, iv: Buffer, sealed: Buffer): CbcCipher {
  const cipher = CIPHERS.find(({ name, oid }) => nameOrOid === oid || nameOrOid.toLowerCase() === name);
  if (!cipher) throw unsupportedEncryption();
  if (iv.length !== cipher.blockBytes) throw damaged('its IV has the wrong length');
  if (sealed.length === 0 || sealed.length % cipher.blockBytes !== 0)
    throw damaged('its encrypted part is cut short');
  return cipher;
}

export function encryptCbc({ name }: CbcCipher, key: Buffer, iv: Buffer, plain: Buffer): Buffer {
  const cipher = createCipheriv(name, key, iv);
  return Buffer.concat([cipher.update(plain), cipher.final()]);
}

/**
 * These formats have no check value. The right passphrase shows by how a key starts, a SEQUENCE and its version,
 * or else by a long run of padding. With either, a fault is the file's.
 */
export function decryptDer({ name }: CbcCipher, key: Buffer, iv: Buffer, sealed: Buffer): Buffer {
  const plain = runCbc('decrypt', name, key, iv, sealed);
  const padding = plain.at(-1) ?? 0;
  const padded =
    padding > 0 && padding <= iv.length && plain.subarray(-padding).every((byte) => byte === padding);
  const starts = /^0([\0-\x7f]|\x81.|\x82..)\x02\x01[\0\x01]/s.test(plain.toString('latin1', 0, 7));
  if (starts && padded) return plain.subarray(0, -padding);
  throw starts || (padded && padding >= 4)
    ? damaged('its encrypted part is cut short or altered')
    : wrongPassphrase();
}
