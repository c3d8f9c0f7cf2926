// PKCS#8 files (RFC 5958), plain or encrypted by PBES2 (RFC 8018) with PBKDF2 or scrypt (RFC 7914).
import { randomBytes } from 'node:crypto';
import {
  bytesOf,
  countOf,
  type Der,
  der,
  encodeDer,
  isSequence,
  itemsOf,
  oidOf,
  parseDer,
} from '../../asn1/der.ts';
import { outlineOf, withoutTrailer } from '../../asn1/outline.ts';
import { checkedKdf, type Kdf } from '../../kdf/limits.ts';
import type { PrivateKey } from '../../keys/algorithm.ts';
import { writeArmor } from '../../text/armor.ts';
import { type KeyFileContent, unprotected, type WriteOptions } from '../format.ts';
import { AES_256, cbcCipherFor, decryptDer, encryptCbc, unsupportedEncryption } from './cbc.ts';
import { readPrivateDer, writePrivateKeyInfo } from './private-keys.ts';

const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
const SCRYPT = '1.3.6.1.4.1.11591.4.11';
const HMAC_SHA256 = '1.2.840.113549.2.9';
const HMAC_HASHES: Readonly<Record<string, string>> = {
  '1.2.840.113549.2.7': 'sha1',
  '1.2.840.113549.2.8': 'sha224',
  [HMAC_SHA256]: 'sha256',
  '1.2.840.113549.2.10': 'sha384',
  '1.2.840.113549.2.11': 'sha512',
};

/** `ssh-keygen` uses 2,048. This many take about as long as bcrypt's default does, and every reader accepts them. */
const ITERATIONS = 600_000;

function readKdf(identifier: Der | undefined): Kdf {
  const [oid, parameters] = itemsOf(identifier);
  if (![PBKDF2, SCRYPT].includes(oidOf(oid))) throw unsupportedEncryption();
  const [saltNode, cost, ...optional] = itemsOf(parameters);
  const [salt, rounds] = [bytesOf(saltNode), countOf(cost)];
  if (oidOf(oid) === SCRYPT)
    return checkedKdf({
      name: 'scrypt',
      salt,
      rounds,
      blockSize: countOf(optional[0]),
      lanes: countOf(optional[1]),
    });
  const prf = optional.find(isSequence);
  const hash = prf ? HMAC_HASHES[oidOf(itemsOf(prf)[0])] : 'sha1';
  if (!hash) throw unsupportedEncryption();
  return checkedKdf({ name: 'pbkdf2', salt, rounds, hash });
}

function readEncrypted(info: Der): KeyFileContent {
  const [scheme, content] = itemsOf(info);
  const [schemeOid, parameters] = itemsOf(scheme);
  if (oidOf(schemeOid) !== PBES2) throw unsupportedEncryption();
  const [kdfIdentifier, cipherIdentifier] = itemsOf(parameters);
  const [cipherOid, ivNode] = itemsOf(cipherIdentifier);
  const [kdf, iv, sealed] = [readKdf(kdfIdentifier), bytesOf(ivNode), bytesOf(content)];
  const cipher = cbcCipherFor(oidOf(cipherOid), iv, sealed);
  return {
    protection: { cipher: cipher.name, kdf: kdf.name, rounds: kdf.rounds },
    async unlock(passphrase, deriveKey) {
      const secret = await deriveKey({ kdf, passphrase, length: cipher.keyBytes });
      return { key: readPrivateDer(decryptDer(cipher, secret, iv, sealed)) };
    },
  };
}

export function readPkcs8(bytes: Buffer): KeyFileContent {
  if (outlineOf(bytes) === 'so') return readEncrypted(parseDer(withoutTrailer(bytes)));
  return unprotected({ key: readPrivateDer(bytes) });
}

export async function writePkcs8(key: PrivateKey, { passphrase, deriveKey }: WriteOptions): Promise<Buffer> {
  const info = writePrivateKeyInfo(key);
  if (passphrase.length === 0) return writeArmor('PRIVATE KEY', info);

  const kdf: Kdf = { name: 'pbkdf2', salt: randomBytes(16), rounds: ITERATIONS, hash: 'sha256' };
  const iv = randomBytes(AES_256.blockBytes);
  const sealed = encryptCbc(
    AES_256,
    await deriveKey({ kdf, passphrase, length: AES_256.keyBytes }),
    iv,
    info,
  );
  const prf = der.sequence(der.oid(HMAC_SHA256), der.null());
  const parameters = der.sequence(
    der.sequence(der.oid(PBKDF2), der.sequence(der.octets(kdf.salt), der.integer(kdf.rounds), prf)),
    der.sequence(der.oid(AES_256.oid), der.octets(iv)),
  );
  const encrypted = der.sequence(der.sequence(der.oid(PBES2), parameters), der.octets(sealed));
  return writeArmor('ENCRYPTED PRIVATE KEY', encodeDer(encrypted));
}
