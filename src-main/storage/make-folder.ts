import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errnoOf } from './io-errors.ts';

const OWNER_ONLY = 0o700;

/** Makes a private folder, and those above it. Node's own `recursive` calls a read-only or full disk a missing file. */
export async function makeFolder(path: string): Promise<void> {
  try {
    await mkdir(path, { recursive: true, mode: OWNER_ONLY });
  } catch (error) {
    if (errnoOf(error) !== 'ENOENT' || dirname(path) === path) throw error;
    await makeFolder(dirname(path));
    await mkdir(path, { mode: OWNER_ONLY });
  }
}
