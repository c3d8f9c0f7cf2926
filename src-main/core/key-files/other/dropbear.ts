// Dropbear's private keys: a name and its fields in wire form, never encrypted.
import type { PrivateKey } from '../../keys/algorithm.ts';
import { ed25519 } from '../../keys/ed25519.ts';
import { makePrivateKey, readPrivateKey } from '../../keys/private-key.ts';
import { rsa, rsaFromPrimes } from '../../keys/rsa.ts';
import { Reader } from '../../wire/reader.ts';
import { type KeyFileContent, unprotected } from '../format.ts';

/** ECDSA and DSA keys have the fields that OpenSSH gives them. These two don't. */
const OWN_LAYOUTS = new Map<string, (reader: Reader) => PrivateKey>([
  [
    rsa.name,
    (reader) =>
      makePrivateKey(rsa, {
        fields: rsa.readPublic(reader),
        secret: rsaFromPrimes(reader.mpint(), reader.mpint(), reader.mpint()),
      }),
  ],
  [
    ed25519.name,
    (reader) => {
      const both = reader.fixed(64);
      return makePrivateKey(ed25519, {
        fields: { point: both.subarray(32) },
        secret: { seed: both.subarray(0, 32) },
      });
    },
  ],
]);

export function readDropbear(bytes: Buffer): KeyFileContent {
  const afterName = new Reader(bytes, 'the key');
  const readOwn = OWN_LAYOUTS.get(afterName.text());
  const reader = readOwn ? afterName : new Reader(bytes, 'the key');
  const key = (readOwn ?? readPrivateKey)(reader);
  reader.finish();
  return unprotected({ key });
}
