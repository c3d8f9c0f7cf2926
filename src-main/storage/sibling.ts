// The first half of an atomic write: the new content, complete, in a file beside its target.
import type { Stats } from 'node:fs';
import { type FileHandle, open, readdir, readlink, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { platform } from '../../src-shared/platform/platform.ts';
import type { Content } from './changes.ts';
import { ignoreMissing } from './io-errors.ts';
import { isAbandoned, newOwnerTag } from './owners.ts';

const FLUSH_AHEAD_BYTES = 4 << 20;
const SIBLING = /^\.keywright-(\d+-[\w-]+)\.tmp$/;

export function isSiblingName(name: string): boolean {
  return SIBLING.test(name);
}

export function newSiblingPath(target: string): string {
  return join(dirname(target), `.keywright-${newOwnerTag()}.tmp`);
}

/** The file that a write to `path` must replace, so that a symbolic link stays a link, even a dangling one. */
export async function followLinks(path: string): Promise<string> {
  const real = await realpath(path).catch(ignoreMissing);
  if (real !== undefined) return real;
  const link = await readlink(path).catch(() => undefined);
  return link === undefined ? resolve(path) : followLinks(resolve(await realpath(dirname(path)), link));
}

export interface SiblingOptions {
  /** For a new file, before the umask. */
  mode: number;
  /** The file being replaced, whose mode and owner are kept. */
  like?: Pick<Stats, 'mode' | 'uid' | 'gid'>;
  flush: boolean;
  secret?: boolean;
}

/** The disk works while the parts are made, so that little is left for the last flush. */
async function writeParts(handle: FileHandle, parts: Iterable<Uint8Array>): Promise<void> {
  let [writing, flushing] = [Promise.resolve(), Promise.resolve()];
  let unflushed = 0;
  try {
    for (const part of parts) {
      await writing;
      if (unflushed >= FLUSH_AHEAD_BYTES) {
        await flushing;
        flushing = handle.datasync();
        // Its failure is met at the next wait, and until then must not count as unhandled.
        flushing.catch(() => undefined);
        unflushed = 0;
      }
      writing = handle.writeFile(part);
      unflushed += part.length;
    }
  } finally {
    await Promise.all([writing, flushing]);
  }
}

export async function writeSibling(
  path: string,
  content: Content,
  { mode, like, flush, secret }: SiblingOptions,
): Promise<void> {
  // Exclusive, and never more open than its final mode, from the first byte.
  const handle = await open(path, 'wx', like ? 0o600 : mode);
  try {
    if (like) {
      const { uid, gid } = await handle.stat();
      if (uid !== like.uid || gid !== like.gid) await handle.chown(like.uid, like.gid);
      await handle.chmod(like.mode & 0o7777);
    }
    if (secret && platform.permissions === 'access-lists')
      await (await import('./access-list.ts')).closeToOthers(path);
    await (content instanceof Uint8Array ? handle.writeFile(content) : writeParts(handle, content));
    if (flush) await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Makes renames in a folder last. Some systems can't, and the rename is atomic all the same. */
export async function flushFolder(folder: string): Promise<void> {
  const handle = await open(folder, 'r').catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

/** Killed between a private key and its .pub, a command leaves the .pub missing, or still the old key's. */
async function finishPair(sibling: string, candidates: string[]): Promise<void> {
  const key = await (await import('./leftovers.ts')).privateKeyFor(sibling, candidates);
  if (key === undefined) return;
  const target = await followLinks(`${key}.pub`);
  const current = await stat(target).catch(ignoreMissing);
  if (!current || current.mtimeMs <= (await stat(sibling)).mtimeMs) await rename(sibling, target);
}

/** Finishes a key pair that was cut off, and removes killed processes' other siblings, which may hold keys. */
export async function sweepSiblings(folder: string): Promise<void> {
  const names = await readdir(folder).catch(() => []);
  for (const name of names) {
    const tag = SIBLING.exec(name)?.[1];
    if (!tag || !isAbandoned(tag)) continue;
    const candidates = names.filter((other) => !isSiblingName(other)).map((other) => join(folder, other));
    await finishPair(join(folder, name), candidates).catch(() => undefined);
    await rm(join(folder, name), { recursive: true }).catch(() => undefined);
  }
}
