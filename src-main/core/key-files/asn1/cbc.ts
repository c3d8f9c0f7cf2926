// The CBC ciphers with which PEM and PKCS#8 files are encrypted.
import { createCipheriv, createDecipheriv } from 'node:crypto';
import { KeywrightError } from '../../../../src-shared/errors.ts';
import { type Der, isSequence, parseDer } from '../../asn1/der.ts';
import { damaged } from '../../damaged.ts';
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

/** These formats have no check value. A wrong passphrase shows as bad padding, or else as noise in place of DER. */
export function decryptDer({ name }: CbcCipher, key: Buffer, iv: Buffer, sealed: Buffer): Der {
  const decipher = createDecipheriv(name, key, iv);
  try {
    const structure = parseDer(Buffer.concat([decipher.update(sealed), decipher.final()]));
    if (isSequence(structure)) return structure;
  } catch {
    // Reported below.
  }
  throw wrongPassphrase();
}
