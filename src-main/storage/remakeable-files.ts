// Thousands of small files that can be made again, such as certificates. Each is still replaced by a sibling and
// a rename, and keeps its mode, its owner and any link to it. Most calls are synchronous, which is several times
// faster, so they belong in a worker or a command.
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  lstatSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { KeywrightError } from '../../src-shared/errors.ts';
import { PRIVATE_MODE, PUBLIC_MODE, type WriteChange } from './changes.ts';
import { atPath, explainIo, fileChanged } from './io-errors.ts';
import { stampOf } from './read-file.ts';
import { followLinks, newSiblingPath } from './sibling.ts';

export type RemakeableFile = Pick<WriteChange, 'path' | 'content' | 'over'>;

/** What is at a path. `text` has one character for each byte, and is empty for a file too large to be a certificate. */
export type Occupant = { stamp: string; text: string } | 'nothing' | 'unusable';

const MAX_SURVEYED_BYTES = 1 << 20;
/** A rename over a file waits for the disk, so several are under way at once, on Node's thread pool. */
const MAX_RENAMING = 32;

export function surveyFiles(paths: readonly string[]): Occupant[] {
  return paths.map((path) => {
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (!stats) return statSync(dirname(path)).isDirectory() ? 'nothing' : 'unusable';
      if (!stats.isFile()) return 'unusable';
      return {
        stamp: stampOf(stats),
        text: stats.size > MAX_SURVEYED_BYTES ? '' : readFileSync(path, 'latin1'),
      };
    } catch {
      return 'unusable';
    }
  });
}

function writeSibling(target: string, content: Uint8Array, like: Stats | undefined): string {
  const sibling = newSiblingPath(target);
  const descriptor = openSync(sibling, 'wx', like ? PRIVATE_MODE : PUBLIC_MODE);
  try {
    try {
      if (like) {
        const { uid, gid } = fstatSync(descriptor);
        if (uid !== like.uid || gid !== like.gid) fchownSync(descriptor, like.uid, like.gid);
        fchmodSync(descriptor, like.mode & 0o7777);
      }
      writeFileSync(descriptor, content);
    } finally {
      closeSync(descriptor);
    }
    return sibling;
  } catch (error) {
    rmSync(sibling, { force: true });
    throw error;
  }
}

/** The renames under way, by their target. Each settles with its error, if it has one. */
type Renames = Map<string, Promise<unknown>>;

async function finish(renames: Renames): Promise<void> {
  const failures = await Promise.all(renames.values());
  renames.clear();
  for (const failure of failures) if (failure) throw failure;
}

async function startWriting({ path, content, over }: RemakeableFile, renames: Renames): Promise<void> {
  const named = lstatSync(path, { throwIfNoEntry: false });
  const target = named?.isSymbolicLink() ? await followLinks(path) : path;
  // Of two writes to one file, the later must win.
  const isRepeat = renames.has(resolve(target));
  if (isRepeat || renames.size === MAX_RENAMING) await finish(renames);
  const existing = isRepeat || named?.isSymbolicLink() ? statSync(target, { throwIfNoEntry: false }) : named;
  if (existing && !existing.isFile()) {
    throw new KeywrightError('bad-input', `${path}: It is not a regular file.`, 'Move it out of the way.');
  }
  const expected = typeof over === 'object' ? over.stamp : undefined;
  if (over !== 'anything' && (existing && stampOf(existing)) !== expected) throw fileChanged(path);
  const sibling = writeSibling(target, content, existing);
  const abandon = async (error: unknown): Promise<unknown> => {
    await rm(sibling).catch(() => undefined);
    return explainIo(path, error);
  };
  if (existing) {
    renames.set(resolve(target), rename(sibling, target).catch(abandon));
    return;
  }
  // To a free name it is so quick that the thread pool would only add to it.
  try {
    renameSync(sibling, target);
  } catch (error) {
    throw await abandon(error);
  }
}

/** Every file before the first failure is written. A few after it may be, if it is a rename that fails. */
export async function writeFiles(files: readonly RemakeableFile[]): Promise<void> {
  const renames: Renames = new Map();
  try {
    for (const file of files) await atPath(file.path, () => startWriting(file, renames));
  } finally {
    await finish(renames);
  }
}
