// Thousands of small files that can be made again, such as certificates. Each is still replaced by a sibling and
// a rename, and keeps its mode, its owner and any link to it. The calls are synchronous, which is several times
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
import { dirname } from 'node:path';
import { KeywrightError } from '../../src-shared/errors.ts';
import { PRIVATE_MODE, PUBLIC_MODE, type WriteChange } from './changes.ts';
import { explainIo, fileChanged } from './io-errors.ts';
import { stampOf } from './read-file.ts';
import { followLinks, newSiblingPath } from './sibling.ts';

export type RemakeableFile = Pick<WriteChange, 'path' | 'content' | 'over'>;

/** What is at a path. `text` has one character for each byte, and is empty for a file too large to be a certificate. */
export type Occupant = { stamp: string; text: string } | 'nothing' | 'unusable';

const MAX_SURVEYED_BYTES = 1 << 20;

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

function replace(target: string, content: Uint8Array, like: Stats | undefined): void {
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
    renameSync(sibling, target);
  } catch (error) {
    rmSync(sibling, { force: true });
    throw error;
  }
}

async function writeRemakeable({ path, content, over }: RemakeableFile): Promise<void> {
  try {
    const named = lstatSync(path, { throwIfNoEntry: false });
    const target = named?.isSymbolicLink() ? await followLinks(path) : path;
    const existing = target === path ? named : statSync(target, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) {
      throw new KeywrightError('bad-input', `${path}: It is not a regular file.`, 'Move it out of the way.');
    }
    const expected = typeof over === 'object' ? over.stamp : undefined;
    if (over !== 'anything' && (existing && stampOf(existing)) !== expected) throw fileChanged(path);
    replace(target, content, existing);
  } catch (error) {
    throw explainIo(path, error);
  }
}

/** In order, up to the first failure. */
export async function writeFiles(files: readonly RemakeableFile[]): Promise<void> {
  for (const file of files) await writeRemakeable(file);
}
