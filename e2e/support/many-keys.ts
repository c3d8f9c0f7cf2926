import { encodeKeyFile, formatNamed } from '../../src-main/core/key-files/formats.ts';
import { formatPublicFile } from '../../src-main/core/key-files/public-line.ts';
import { chooseAlgorithm } from '../../src-main/core/keys/algorithms.ts';
import { generatePrivateKey } from '../../src-main/core/keys/private-key.ts';
import type { Scratch } from './scratch.ts';

/** Fills a folder with pairs named key-1, key-2…, every fifth ECDSA. Our own code makes them, since it is quick. */
export async function manyKeys(folder: Scratch, count: number) {
  for (let number = 1; number <= count; number++) {
    const key = await generatePrivateKey(chooseAlgorithm(number % 5 ? 'ed25519' : 'ecdsa'));
    const comment = Buffer.from(`user${number}@example.test`);
    folder.write(
      `key-${number}`,
      await encodeKeyFile(formatNamed('openssh'), key, { comment, passphrase: Buffer.alloc(0) }),
    );
    folder.write(`key-${number}.pub`, formatPublicFile({ key: key.publicKey }, comment), 0o644);
  }
}
