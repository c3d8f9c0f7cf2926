// PKCS#8 files (RFC 5958), plain or encrypted by PBES2 (RFC 8018).
import { randomBytes } from 'node:crypto';
import {
  bytesOf,
  type Der,
  der,
  encodeDer,
  isSequence,
  itemsOf,
  oidOf,
  parseDer,
  smallIntegerOf,
} from '../../asn1/der.ts';
import { damaged } from '../../damaged.ts';
import type { Kdf } from '../../kdf/derive-key.ts';
import type { PrivateKey } from '../../keys/algorithm.ts';
import { readArmor, writeArmor } from '../../text/armor.ts';
import { type KeyFileContent, unprotected, type WriteOptions } from '../format.ts';
import { AES_256, cbcCipherFor, decryptDer, encryptCbc, unsupportedEncryption } from './cbc.ts';
import { readPrivateKeyInfo, writePrivateKeyInfo } from './private-keys.ts';

const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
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
  if (oidOf(oid) !== PBKDF2) throw unsupportedEncryption();
  const [salt, iterations, ...optional] = itemsOf(parameters);
  const prf = optional.find(isSequence);
  const hash = prf ? HMAC_HASHES[oidOf(itemsOf(prf)[0])] : 'sha1';
  if (!hash) throw unsupportedEncryption();
  const rounds = smallIntegerOf(iterations);
  if (rounds === 0) throw damaged('it asks for no rounds of PBKDF2');
  return { name: 'pbkdf2', salt: bytesOf(salt), rounds, hash };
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
      return { key: readPrivateKeyInfo(decryptDer(cipher, secret, iv, sealed)) };
    },
  };
}

export function readPkcs8(text: string, label: string): KeyFileContent {
  const info = parseDer(readArmor(text, label).body);
  return isSequence(itemsOf(info)[0]) ? readEncrypted(info) : unprotected({ key: readPrivateKeyInfo(info) });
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
