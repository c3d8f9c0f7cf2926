// -y
import { formatKey, formatPublicFile } from '../../core/key-files/public-line.ts';
import { type Command, terminalJob } from '../command.ts';
import { fileFlag } from '../flag-values.ts';
import { openPrivateKey } from '../open-key.ts';
import { print, printData } from '../output.ts';

export async function run(command: Command): Promise<void> {
  const { open } = await openPrivateKey(command, terminalJob(command), fileFlag(command));
  const entry = { key: open.key.publicKey };
  if (open.comment?.length) printData(formatPublicFile(entry, open.comment));
  else print(`${formatKey(entry)}\n`);
}
