// Electron's BoringSSL lacks ciphers that Node has, so each is tried on both runtimes.
import { expect, test } from 'vitest';
import { deriveKey } from '../kdf/derive-key.ts';
import { chooseAlgorithm } from '../keys/algorithms.ts';
import { generatePrivateKey } from '../keys/private-key.ts';
import { KEY_CIPHERS } from './ciphers.ts';
import { encodeKeyFile, formatNamed, identify, unlockKeyFile } from './formats.ts';

const passphrase = Buffer.from('passphrase');

test.each([...KEY_CIPHERS.map(({ name }) => ['openssh', name]), ['pem'], ['pkcs8']])(
  '%s %s opens with its passphrase alone',
  async (format, cipher) => {
    const key = await generatePrivateKey(chooseAlgorithm('ecdsa'));
    const options = { comment: Buffer.of(0xff), passphrase, cipher, rounds: 1, deriveKey };
    const file = await identify(await encodeKeyFile(formatNamed(format), key, options));
    expect((await unlockKeyFile(file, passphrase, deriveKey)).key.secret).toEqual(key.secret);
    await expect(unlockKeyFile(file, Buffer.from('another'), deriveKey)).rejects.toMatchObject({
      code: 'passphrase-wrong',
    });
  },
);
