// Changes to what is inside a key's files: its passphrase, its comment, its .pub.
import type { Undoable } from '../../../src-shared/contract/plans.ts';
import type { Job } from '../../../src-shared/job.ts';
import { platform } from '../../../src-shared/platform/platform.ts';
import { shellCommand } from '../../../src-shared/shell-quote.ts';
import { canWrite, MAX_KEY_FILE_BYTES } from '../../core/key-files/formats.ts';
import { opensshPrivate, requireCipher } from '../../core/key-files/openssh-private.ts';
import { TEXT_AROUND } from '../../core/text/armor.ts';
import type { WriteChange } from '../../storage/changes.ts';
import { ignoreMissing } from '../../storage/io-errors.ts';
import { displayPath } from '../../storage/paths.ts';
import { readSnapshot } from '../../storage/read-file.ts';
import type { Context } from '../context.ts';
import { type Plan, planChanges } from '../plans/plan.ts';
import { type KeyEntry, publicKeyOf, requirePrivateFile } from './key-entry.ts';
import { publicPathOf } from './key-paths.ts';
import { type LoadedKeyFile, loadKeyFile, type OpenKey, withUnlocked } from './load-key.ts';
import { describeChoice, type ProtectionChoice, protectionFlags, protectionWarnings } from './protection.ts';
import { privateFileChange, publicFileChange, type SaveKey } from './save-key.ts';

const NO_UNDO = 'Private keys are never backed up, so there is no undo. You can change it again at any time.';

/** The write that stores a key again where it was, just as it was but for `changes`. */
export function rewriteKeyChange(
  context: Context,
  job: Job,
  { path, stamp, file }: LoadedKeyFile,
  { key, comment = Buffer.alloc(0), passphrase }: OpenKey,
  changes: Partial<SaveKey>,
): Promise<WriteChange> {
  const { cipher, rounds } = (file.format === opensshPrivate && file.protection) || {};
  const asItWas = { path, key, comment, passphrase, cipher, rounds, format: file.format, over: { stamp } };
  return privateFileChange(context, job, { ...asItWas, ...changes });
}

/** What else a rewrite does to the file. */
export function rewriteWarnings({ file }: Pick<LoadedKeyFile, 'file'>): string[] {
  return file.mended.includes(TEXT_AROUND)
    ? ['The file has other text around the key, which rewriting it leaves out.']
    : [];
}

export async function planPassphrase(
  context: Context,
  entry: KeyEntry,
  choice: ProtectionChoice,
): Promise<Plan<Undoable>> {
  const loaded = await loadKeyFile(requirePrivateFile(entry).path);
  const { file } = loaded;
  requireCipher(choice.cipher);
  // Other programs may depend on the format, so it stays wherever it can.
  const format =
    file.format.writePrivate && (!file.publicKey || canWrite(file.format, file.publicKey.algorithm))
      ? file.format
      : opensshPrivate;
  const path = displayPath(context, loaded.path);
  const verb =
    choice.passphrase === ''
      ? 'Remove the passphrase of'
      : file.protection
        ? 'Change the passphrase of'
        : 'Add a passphrase to';
  const title = `${verb} ${entry.name}`;
  // Otherwise the page could set a passphrase of its own, and then use the key with no question from main.
  const confirmation = {
    title: `${title}?`,
    detail: [path, '', 'From now on, the key works only with the passphrase that was just typed.'],
    action: 'Add passphrase',
  };
  return {
    title,
    confirmation: file.protection || choice.passphrase === '' ? undefined : confirmation,
    facts: [['Passphrase', describeChoice(format, choice)]],
    files: [{ action: 'replace', path, detail: `The same key, in ${format.title} format. ${NO_UNDO}` }],
    warnings: [...protectionWarnings(format, choice), ...rewriteWarnings(loaded)],
    command: shellCommand(
      [file.refusal ? 'keywright-keygen' : 'ssh-keygen', '-p', '-f', { path }],
      protectionFlags(format, choice),
    ),
    apply: (job) =>
      withUnlocked(context, job, loaded, async (open) => {
        const changes = { ...choice, format, passphrase: Buffer.from(choice.passphrase) };
        return context.writer.commit(title, [await rewriteKeyChange(context, job, loaded, open, changes)]);
      }),
  };
}

export async function planComment(context: Context, entry: KeyEntry, text: string): Promise<Plan<Undoable>> {
  const comment = Buffer.from(text);
  const review = {
    title: `Change the comment of ${entry.name}`,
    facts: [['Comment', text || 'None']] as [string, string][],
  };
  const publicKey = publicKeyOf(entry);
  const publicChanges = entry.publicFiles.flatMap(({ path, stamp, format }) =>
    publicKey && format?.id === 'openssh-public' ? publicFileChange(path, publicKey, comment, { stamp }) : [],
  );
  const publicPlan = await planChanges(context, review, publicChanges);
  const loaded = entry.privateFile && (await loadKeyFile(entry.privateFile.path));
  if (!loaded?.file.format.keepsComment || !loaded.file.format.writePrivate) {
    return publicChanges.length > 0 ? publicPlan : planPublicFile(context, entry, comment);
  }

  const path = displayPath(context, loaded.path);
  return {
    ...review,
    files: [{ action: 'replace', path, detail: NO_UNDO }, ...publicPlan.files],
    warnings: rewriteWarnings(loaded),
    command: shellCommand('ssh-keygen', '-c', '-C', text, '-f', { path }),
    apply: (job) =>
      withUnlocked(context, job, loaded, async (open) => {
        const rewrite = await rewriteKeyChange(context, job, loaded, open, { comment });
        return context.writer.commit(review.title, [rewrite, ...publicChanges]);
      }),
  };
}

/** Writes `NAME.pub` from the private key, with the key's own comment unless another is given. */
export async function planPublicFile(
  context: Context,
  entry: KeyEntry,
  comment?: Buffer,
): Promise<Plan<Undoable>> {
  const loaded = await loadKeyFile(requirePrivateFile(entry).path);
  const target = publicPathOf(loaded.path);
  const existing = await readSnapshot(target, MAX_KEY_FILE_BYTES).catch(ignoreMissing);
  const path = displayPath(context, loaded.path);
  const title = `Rebuild ${publicPathOf(entry.name)}`;
  return {
    title,
    files: [
      {
        action: existing ? 'replace' : 'create',
        path: publicPathOf(path),
        detail: 'Made from the private key.',
      },
    ],
    command: platform.shell.writingTo(shellCommand('ssh-keygen', '-y', '-f', { path }), publicPathOf(path)),
    apply: (job) =>
      withUnlocked(context, job, loaded, (open) => {
        const text = comment ?? open.comment ?? Buffer.alloc(0);
        const over = existing ? { stamp: existing.stamp } : 'nothing';
        return context.writer.commit(title, [publicFileChange(target, open.key.publicKey, text, over)]);
      }),
  };
}
