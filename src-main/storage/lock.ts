// A lock is a folder that holds one empty file, named for its owner. It is taken by renaming a prepared folder
// into place, which succeeds only over nothing or an empty folder. A dead owner's lock is broken by removing
// that owner's file, so two waiters can't break each other's by mistake, and nobody has to sit out a time-out.
import { mkdir, readdir, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { KeywrightError } from '../../src-shared/errors.ts';
import { atPath, errnoOf } from './io-errors.ts';
import { isAbandoned, newOwnerTag } from './owners.ts';
import { newSiblingPath } from './sibling.ts';

const PATIENCE_MS = 60_000;
const RETRY_MS = 15;

async function tryToTake(prepared: string, lock: string): Promise<boolean> {
  try {
    await rename(prepared, lock);
    return true;
  } catch (error) {
    if (!['ENOTEMPTY', 'EEXIST', 'EPERM'].includes(errnoOf(error) ?? '')) throw error;
  }
  for (const owner of await readdir(lock).catch(() => [])) {
    if (isAbandoned(owner)) await rm(join(lock, owner), { force: true });
  }
  // Windows won't rename over even an empty folder. This fails, harmlessly, on one that is held.
  await rmdir(lock).catch(() => undefined);
  return false;
}

/** Keeps other Keywright processes off `path`, until the returned function is called. `ssh` takes no lock. */
export function lockFile(path: string): Promise<() => Promise<void>> {
  const lock = `${path}.keywright-lock`;
  const prepared = newSiblingPath(path);
  const owner = newOwnerTag();
  return atPath(path, async () => {
    await mkdir(prepared);
    try {
      await writeFile(join(prepared, owner), '');
      const deadline = performance.now() + PATIENCE_MS;
      while (!(await tryToTake(prepared, lock))) {
        if (performance.now() > deadline) {
          throw new KeywrightError(
            'busy',
            `${path}: Another Keywright process has been changing it for a minute.`,
            `Wait for that to finish. If none is running, remove ${lock}.`,
          );
        }
        await sleep(RETRY_MS);
      }
    } catch (error) {
      await rm(prepared, { recursive: true, force: true });
      throw error;
    }
    return async () => {
      await rm(join(lock, owner), { force: true });
      await rmdir(lock).catch(() => undefined);
    };
  });
}
