// No mode flag: make a key.
import { chooseAlgorithm } from '../../core/keys/algorithms.ts';
import { generateKey } from '../../services/keys/key-work.ts';
import { type Command, terminalJob } from '../command.ts';
import { bitsFlag, hashFlag } from '../flag-values.ts';
import { saveNewKey, storageFlags } from '../key-storage.ts';
import { print } from '../output.ts';

export async function run(command: Command): Promise<void> {
  const { flags, context } = command;
  const type = flags.value('t') ?? 'ed25519';
  const choice = chooseAlgorithm(type, bitsFlag(flags));
  // Bad flags are refused before the slow part, and before any question.
  storageFlags(flags);
  hashFlag(flags);

  if (!flags.has('q')) print(`Generating public/private ${type} key pair.\n`);
  const key = choice.algorithm.onToken
    ? await (await import('./enrol.ts')).enrol(command, choice.algorithm)
    : await generateKey(context, terminalJob(command), choice);
  await saveNewKey(command, key);
}
