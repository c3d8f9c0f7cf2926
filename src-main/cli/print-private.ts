import { fstatSync } from 'node:fs';
import type { KeyFileFormat } from '../core/key-files/format.ts';
import { encodeKeyFile } from '../core/key-files/formats.ts';
import { deriveKeyFor } from '../services/keys/key-work.ts';
import type { OpenKey } from '../services/keys/load-key.ts';
import { isTooOpen } from '../storage/read-file.ts';
import { type Command, terminalJob } from './command.ts';
import { storageFlags } from './key-storage.ts';
import { printData, warn } from './output.ts';

/** Prints a converted private key. It keeps its passphrase, unless `-N` gives another. */
export async function printPrivateKey(command: Command, open: OpenKey, format: KeyFileFormat): Promise<void> {
  const { flags, context } = command;
  const { rounds, cipher } = storageFlags(flags);
  const content = await encodeKeyFile(format, open.key, {
    comment: flags.bytes('C') ?? open.comment ?? Buffer.alloc(0),
    passphrase: flags.bytes('N') ?? open.passphrase,
    rounds,
    cipher,
    deriveKey: deriveKeyFor(context, terminalJob(command), 'Locking the key'),
  });
  printData(content);
  const output = fstatSync(1);
  if (output.isFile() && isTooOpen(output))
    warn('Others can read the file that this private key went into. Run chmod 600 on it.');
}
