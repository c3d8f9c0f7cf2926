// Checks a change against the disk, and works out its steps, before anything is written.
import type { Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { KeywrightError } from '../../src-shared/errors.ts';
import { mentionsPrivateKey } from '../core/key-files/secrets.ts';
import type { Content, EditChange, FileChange, WriteChange } from './changes.ts';
import type { Effect } from './history.ts';
import { atPath, fileChanged, ignoreMissing } from './io-errors.ts';
import { pathExists, readSnapshot, stampOf } from './read-file.ts';
import { followLinks, newSiblingPath, writeSibling } from './sibling.ts';
import { alreadyExists, requireUnchanged, type Step } from './steps.ts';

/** Larger files are replaced without a backup. */
const MAX_BACKUP_BYTES = 256 << 20;

export interface PreparedChange {
  step: Step;
  /** Writes the sibling, where the step has one. */
  stage?(): Promise<void>;
  /** Absent when the change can't be undone. */
  effect?: Effect;
  flush?: boolean;
  /** It is an edit, so a clash with another writer is worth another try. */
  replayable?: boolean;
}

function contentEffect(path: string, before: Buffer | undefined, after: Content): Effect | undefined {
  if (!(after instanceof Uint8Array) || (before && mentionsPrivateKey(before))) return undefined;
  return { kind: 'content', path, before, after };
}

/** With `model`, the file gets that one's mode and owner, whatever it replaces. */
async function prepareWrite(
  change: Omit<WriteChange, 'content'> & { content: Content },
  backUp: boolean,
  model?: Stats,
): Promise<PreparedChange & { step: { op: 'put' } }> {
  const { over, content, mode, secret } = change;
  if (over === 'nothing' && (await pathExists(change.path))) throw alreadyExists(change.path);
  const path = await followLinks(change.path);
  const existing = await stat(path).catch(ignoreMissing);
  if (existing && !existing.isFile()) {
    throw new KeywrightError(
      'bad-input',
      `${change.path}: It is not a regular file.`,
      'Choose another name.',
    );
  }
  if (typeof over === 'object' && (!existing || stampOf(existing) !== over.stamp))
    throw fileChanged(change.path);

  let effect: Effect | undefined;
  if (backUp && !secret && (existing?.size ?? 0) <= MAX_BACKUP_BYTES) {
    effect = contentEffect(
      change.path,
      existing && (await readSnapshot(path, MAX_BACKUP_BYTES)).bytes,
      content,
    );
  }
  const sibling = newSiblingPath(path);
  const like = existing && {
    uid: existing.uid,
    gid: existing.gid,
    mode: change.resetMode ? mode : existing.mode,
  };
  const flush = !change.remakeable;
  return {
    step: { op: 'put', sibling, path, over },
    stage: () =>
      atPath(change.path, () => writeSibling(sibling, content, { mode, like: model ?? like, flush, secret })),
    effect,
    flush,
  };
}

async function prepareEdit(change: EditChange, backUp: boolean): Promise<PreparedChange[]> {
  const current = await readSnapshot(change.path, change.limit).catch(ignoreMissing);
  const content = await change.edit(current?.bytes);
  if (content instanceof Uint8Array && current?.bytes.equals(content) && change.keepOldAs === undefined)
    return [];

  // Whether the file is still as it was read is checked last, just before the rename, where a clash is replayed.
  const write = await prepareWrite(
    { action: 'write', path: change.path, content, over: 'anything', mode: change.mode },
    false,
  );
  const edited: PreparedChange = {
    ...write,
    step: { ...write.step, over: current ? { stamp: current.stamp } : 'nothing' },
    effect: backUp ? contentEffect(change.path, current?.bytes, content) : undefined,
    replayable: true,
  };
  if (!current || change.keepOldAs === undefined) return [edited];
  const old = { path: change.keepOldAs, content: current.bytes, mode: change.mode };
  return [await prepareWrite({ action: 'write', over: 'anything', ...old }, backUp, current.stats), edited];
}

export function prepareChange(change: FileChange, backUp: boolean): Promise<PreparedChange[]> {
  const { path } = change;
  return atPath(path, async (): Promise<PreparedChange[]> => {
    switch (change.action) {
      case 'write':
        return [await prepareWrite(change, backUp)];
      case 'edit':
        return prepareEdit(change, backUp);
      case 'rename': {
        const { to } = change;
        if (!(await pathExists(path))) throw fileChanged(path);
        if (await pathExists(to)) throw alreadyExists(to);
        return [{ step: { op: 'rename', path, to }, effect: { kind: 'rename', path, to }, flush: true }];
      }
      case 'chmod': {
        const mode = (await stat(path)).mode & 0o7777;
        return [{ step: { op: 'chmod', path, mode: change.mode }, effect: { kind: 'chmod', path, mode } }];
      }
      case 'trash':
      case 'delete': {
        const stamp = change.stamp ?? stampOf(await stat(path));
        await requireUnchanged(path, stamp);
        return [{ step: { op: change.action, path, stamp } }];
      }
    }
  });
}
