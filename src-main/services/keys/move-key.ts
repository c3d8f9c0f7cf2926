// Renaming and deleting: a key's files go together.
import { dirname, join } from 'node:path';
import type { Undoable } from '../../../src-shared/contract/plans.ts';
import type { FileChange } from '../../storage/changes.ts';
import type { KeyFileFacts } from '../../storage/key-scan.ts';
import { displayPath } from '../../storage/paths.ts';
import { alreadyExists } from '../../storage/steps.ts';
import type { AppContext } from '../app-context.ts';
import { type Plan, planChanges } from '../plans/plan.ts';
import { filesOf, type KeyEntry } from './key-entry.ts';
import { isKeyNameTaken, isTriedByDefault, KEY_SUFFIXES } from './key-names.ts';

/** The files that bear the key's name. A copy of its public key under another name is someone's own choice. */
function namesakes(entry: KeyEntry): { file: KeyFileFacts; suffix: string }[] {
  const stem = join(dirname(entry.path), entry.name);
  return filesOf(entry).flatMap((file) => {
    const suffix = KEY_SUFFIXES.find((candidate) => file.path === stem + candidate);
    return suffix === undefined ? [] : { file, suffix };
  });
}

export async function planRename(
  context: AppContext,
  entry: KeyEntry,
  name: string,
): Promise<Plan<Undoable & { id: string }>> {
  const stem = join(dirname(entry.path), name);
  if (await isKeyNameTaken(stem)) throw alreadyExists(stem);
  const moves = namesakes(entry).map(
    ({ file, suffix }) => ({ action: 'rename', path: file.path, to: stem + suffix }) as const,
  );
  const warnings =
    isTriedByDefault(context, entry.path) && !isTriedByDefault(context, stem)
      ? [`ssh tries “${entry.name}” by itself, but not “${name}”. You will need -i, or an IdentityFile line.`]
      : [];
  const plan = await planChanges(context, { title: `Rename ${entry.name} to ${name}`, warnings }, moves);
  const path = moves.find((move) => move.path === entry.path)?.to ?? stem;
  return {
    ...plan,
    apply: async (job) => ({ ...(await plan.apply(job)), id: context.files.grant(path, 'key').id }),
  };
}

export function planDelete(context: AppContext, entry: KeyEntry, forGood: boolean): Promise<Plan<Undoable>> {
  const files = namesakes(entry).map(({ file }) => file);
  const changes = files.map(
    ({ path, stamp }): FileChange => ({ action: forGood ? 'delete' : 'trash', path, stamp }),
  );
  const warnings = [
    'Servers that list this key go on trusting it. Remove it there too.',
    ...(files.some(({ link }) => link)
      ? ['Only the link is removed. The file that it points to stays.']
      : []),
    ...(forGood ? ['This can’t be undone.'] : []),
  ];
  const confirmation = {
    title: `Delete ${entry.name} for good?`,
    detail: [...files.map(({ path }) => displayPath(context, path)), '', ...warnings],
    action: 'Delete for good',
  };
  const title = forGood ? `Delete ${entry.name}` : `Move ${entry.name} to the trash`;
  return planChanges(context, { title, warnings, confirmation: forGood ? confirmation : undefined }, changes);
}
