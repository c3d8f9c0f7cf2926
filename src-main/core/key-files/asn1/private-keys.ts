// Private keys in ASN.1: PKCS#1 (RFC 8017), SEC1 (RFC 5915), and PKCS#8 around either or Ed25519 (RFC 5958, 8410).
import { KeywrightError } from '../../../../src-shared/errors.ts';
import {
  bytesOf,
  type Der,
  der,
  encodeDer,
  findTagged,
  integerOf,
  isSequence,
  itemsOf,
  oidOf,
  parseDer,
} from '../../asn1/der.ts';
import { damaged } from '../../damaged.ts';
import type { PrivateKey } from '../../keys/algorithm.ts';
import { type EcdsaAlgorithm, ecdsaAlgorithms } from '../../keys/ecdsa.ts';
import { ed25519, ed25519FromSeed } from '../../keys/ed25519.ts';
import { isPrivateKeyOf, makePrivateKey } from '../../keys/private-key.ts';
import { crtExponents, rsa, rsaPrivate, rsaPublic } from '../../keys/rsa.ts';
import { padLeft } from '../../wire/integers.ts';

/** How one family of keys is laid out. */
interface Layout {
  oid: string;
  /** The PEM label of the structure when it stands alone. Absent when it only occurs inside PKCS#8. */
  label?: string;
  /** `parameters` are PKCS#8's, and absent when the structure stands alone. */
  read(structure: Der, parameters?: Der): PrivateKey;
  /** Undefined for a key of another family. */
  write(key: PrivateKey): { structure: Der; parameters: Der[] } | undefined;
}

function unsupported(what: string): KeywrightError {
  return new KeywrightError(
    'format-unsupported',
    `This is ${what}, which SSH doesn’t use.`,
    'Make a new SSH key.',
  );
}

const pkcs1: Layout = {
  oid: '1.2.840.113549.1.1.1',
  label: 'RSA PRIVATE KEY',
  read(structure) {
    const [, n, e, d, p, q, , , iqmp, otherPrimes] = itemsOf(structure);
    if (otherPrimes) throw unsupported('an RSA key with more than two primes');
    return makePrivateKey(rsa, {
      fields: rsaPublic(integerOf(n), integerOf(e)),
      secret: rsaPrivate({ d: integerOf(d), p: integerOf(p), q: integerOf(q), iqmp: integerOf(iqmp) }),
    });
  },
  write(key) {
    if (!isPrivateKeyOf(rsa, key)) return undefined;
    const { fields, secret } = key;
    const numbers = [
      0,
      fields.n,
      fields.e,
      secret.d,
      secret.p,
      secret.q,
      ...crtExponents(secret),
      secret.iqmp,
    ];
    return { structure: der.sequence(...numbers.map(der.integer)), parameters: [der.null()] };
  },
};

function curveOf(parameters: Der | undefined): EcdsaAlgorithm {
  // LibreSSL, and so macOS, spells the curve out in place of naming it. Its generator is the key of scalar 1.
  const generator = isSequence(parameters) ? bytesOf(itemsOf(parameters)[3]) : undefined;
  const algorithm = ecdsaAlgorithms.find((row) =>
    generator
      ? row.fromScalar(Buffer.of(1)).fields.point.equals(generator)
      : row.curve.oid === oidOf(parameters),
  );
  if (!algorithm) throw unsupported('a key on a curve other than P-256, P-384 or P-521');
  return algorithm;
}

const sec1: Layout = {
  oid: '1.2.840.10045.2.1',
  label: 'EC PRIVATE KEY',
  read(structure, parameters) {
    const items = itemsOf(structure);
    const algorithm = curveOf(parameters ?? itemsOf(findTagged(items, 0))[0]);
    const key = algorithm.fromScalar(bytesOf(items[1]));
    const stated = findTagged(items, 1);
    if (stated && !algorithm.fromPoint(bytesOf(itemsOf(stated)[0])).point.equals(key.fields.point)) {
      throw damaged('the key’s two halves don’t match');
    }
    return makePrivateKey(algorithm, key);
  },
  write(key) {
    for (const algorithm of ecdsaAlgorithms) {
      if (!isPrivateKeyOf(algorithm, key)) continue;
      const curve = der.oid(algorithm.curve.oid);
      const scalar = der.octets(padLeft(key.secret.scalar, algorithm.curve.bytes));
      const point = der.bits(key.fields.point);
      return {
        structure: der.sequence(der.integer(1), scalar, der.tagged(0, curve), der.tagged(1, point)),
        parameters: [curve],
      };
    }
    return undefined;
  },
};

const curvePrivateKey: Layout = {
  oid: '1.3.101.112',
  read: (structure) => makePrivateKey(ed25519, ed25519FromSeed(bytesOf(structure))),
  write: (key) =>
    isPrivateKeyOf(ed25519, key) ? { structure: der.octets(key.secret.seed), parameters: [] } : undefined,
};

const LAYOUTS = [pkcs1, sec1, curvePrivateKey];

function layOut(key: PrivateKey): { layout: Layout; structure: Der; parameters: Der[] } {
  for (const layout of LAYOUTS) {
    const written = layout.write(key);
    if (written) return { layout, ...written };
  }
  throw new KeywrightError('format-unsupported', `An ${key.algorithm.title} key has no ASN.1 form.`);
}

export function readTraditional(label: string, structure: Der): PrivateKey {
  const layout = LAYOUTS.find((row) => row.label === label);
  if (!layout) throw unsupported(`a "${label}"`);
  return layout.read(structure);
}

export function writeTraditional(key: PrivateKey): { label: string; body: Buffer } {
  const { layout, structure } = layOut(key);
  if (!layout.label)
    throw new KeywrightError('format-unsupported', `An ${key.algorithm.title} key has no PEM form.`);
  return { label: layout.label, body: encodeDer(structure) };
}

export function readPrivateKeyInfo(info: Der): PrivateKey {
  const [, identifier, content] = itemsOf(info);
  const [oid, parameters] = itemsOf(identifier);
  const layout = LAYOUTS.find((row) => row.oid === oidOf(oid));
  if (!layout) throw unsupported(`a key of the algorithm ${oidOf(oid).slice(0, 60)}`);
  return layout.read(parseDer(bytesOf(content)), parameters);
}

export function writePrivateKeyInfo(key: PrivateKey): Buffer {
  const { layout, structure, parameters } = layOut(key);
  const identifier = der.sequence(der.oid(layout.oid), ...parameters);
  return encodeDer(der.sequence(der.integer(0), identifier, der.octets(encodeDer(structure))));
}
