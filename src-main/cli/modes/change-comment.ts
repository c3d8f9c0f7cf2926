// -c
import { rewriteKeyChange } from '../../services/keys/change-key.ts';
import { publicPathOf } from '../../services/keys/key-paths.ts';
import { publicFileChange } from '../../services/keys/save-key.ts';
import { type Command, terminalJob } from '../command.ts';
import { Exit, failingWith } from '../exit.ts';
import { fileFlag } from '../flag-values.ts';
import { askLine } from '../input.ts';
import { noteRewrite, storageFlags } from '../key-storage.ts';
import { openPrivateKey } from '../open-key.ts';
import { print, printable } from '../output.ts';

export async function run(command: Command): Promise<void> {
  const { flags, context } = command;
  storageFlags(flags);
  const job = terminalJob(command, () => 'Enter passphrase: ');
  const { loaded, open } = await openPrivateKey(command, job, fileFlag(command));
  const storage = storageFlags(flags, open.key.algorithm);
  if (!storage.format.keepsComment)
    throw new Exit(1, `${storage.format.title} has no place for a comment. Leave out -m.`);

  print(open.comment ? `Old comment: ${printable(open.comment.toString())}\n` : 'No existing comment\n');
  const comment = flags.bytes('C') ?? askLine('New comment: ');
  if (open.comment?.equals(comment)) return print('No change to comment\n');

  await failingWith(1, async () => {
    await context.writer.commit('Change a comment', [
      await rewriteKeyChange(context, job, loaded, open, { ...storage, comment }),
      publicFileChange(publicPathOf(loaded.path), open.key.publicKey, comment, 'anything'),
    ]);
  });
  noteRewrite(loaded, storage.format);
  print(comment.length > 0 ? `Comment '${printable(comment.toString())}' applied\n` : 'Comment removed\n');
}
