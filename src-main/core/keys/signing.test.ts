// These run on Node's OpenSSL and on Electron's BoringSSL. OpenSSH judges the same code in e2e/interop.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { sharedData } from '../../../e2e/support/programs.ts';
import { Reader } from '../wire/reader.ts';
import { Writer } from '../wire/writer.ts';
import { chooseAlgorithm } from './algorithms.ts';
import {
  checkHalves,
  encodePrivateKey,
  generatePrivateKey,
  makePrivateKey,
  readPrivateKey,
} from './private-key.ts';
import { keyBits, parsePublicKey, verifySignature } from './public-key.ts';
import { keySigner } from './signer.ts';

const DATA = Buffer.from('data');

describe.each([
  ['ed25519', 256],
  ['ecdsa', 256],
  ['ecdsa', 384],
  ['ecdsa', 521],
  ['rsa', 1024],
  ['rsa', 1101],
  ['mldsa44-ed25519', 256],
])('%s of %d bits', (type, bits) => {
  const generate = () => generatePrivateKey(chooseAlgorithm(type, bits));

  test('has its size, and signs so that only the same data and key verify', async () => {
    const [made, other] = await Promise.all([generate(), generate()]);
    const key = readPrivateKey(new Reader(encodePrivateKey(made), 'the key'));
    await checkHalves(key);
    const publicKey = parsePublicKey(key.publicKey.blob);
    expect(keyBits(publicKey)).toBe(bits);

    for (const name of key.algorithm.signatureNames) {
      const signature = await keySigner(key).sign(DATA, name);
      const flipped = (at: number) => Buffer.from(signature.with(at, signature.at(at) ^ 1));
      expect(await verifySignature(publicKey, DATA, signature)).toBe(true);
      expect(await verifySignature(publicKey, Buffer.from('date'), signature)).toBe(false);
      expect(await verifySignature(other.publicKey, DATA, signature)).toBe(false);
      for (const bad of [
        flipped(-1),
        flipped(name.length + 20),
        Buffer.concat([signature, Buffer.of(0)]),
        signature.subarray(0, -1),
      ]) {
        expect(await verifySignature(publicKey, DATA, bad)).toBe(false);
      }
    }
    await expect(
      checkHalves(makePrivateKey(key.algorithm, { fields: other.fields, secret: key.secret })),
    ).rejects.toThrow('halves');
  });
});

test('a secret doesn’t print, and is wiped when its signer closes', async () => {
  const key = await generatePrivateKey(chooseAlgorithm('ed25519'));
  expect(inspect(key, { depth: 9 }) + JSON.stringify(key)).not.toContain('seed');
  keySigner(key).close();
  expect(key.secret.seed).toEqual(Buffer.alloc(32));
});

test('a point that is not on its curve is refused', async () => {
  const { blob } = (await generatePrivateKey(chooseAlgorithm('ecdsa'))).publicKey;
  expect(() => parsePublicKey(Buffer.from(blob.with(-1, blob.at(-1) ^ 1)))).toThrow(
    'not a point on its curve',
  );
});

const signatures = sharedData('openssh-testdata/sshsig');

test.skipIf(!signatures).each(['ecdsa_sk', 'ed25519_sk', 'ecdsa_sk_webauthn', 'mldsa44-ed25519'])(
  'OpenSSH’s own %s signature verifies',
  async (name) => {
    const text = readFileSync(`${signatures}/${name}.sig`, 'utf8').replace(/-----.*-----/g, '');
    const reader = new Reader(Buffer.from(text, 'base64').subarray(10), 'the signature');
    const [blob, namespace, reserved, hash, signature] = Array.from({ length: 5 }, () => reader.string());
    const hashed = createHash(hash.toString())
      .update(readFileSync(`${signatures}/signed-data`))
      .digest();
    const signed = new Writer()
      .bytes(Buffer.from('SSHSIG'))
      .string(namespace)
      .string(reserved)
      .string(hash)
      .string(hashed)
      .finish();
    expect(await verifySignature(parsePublicKey(blob), signed, signature)).toBe(true);
    expect(await verifySignature(parsePublicKey(blob), signed.subarray(1), signature)).toBe(false);
  },
);
