// These calls block until the input ends. That suits the command line; the app makes them in a worker.
import { createHash } from 'node:crypto';
import { readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { atPath, errnoOf } from './io-errors.ts';

/** Small enough to be hashed from the cache of the core that read it, which beats reading ahead on another core. */
const CHUNK_BYTES = 128 << 10;

/** Undefined when nothing has come yet: a parent may have left standard input non-blocking. */
function readChunk(descriptor: number, buffer: Buffer): number | undefined {
  try {
    return readSync(descriptor, buffer);
  } catch (error) {
    // Windows ends a pipe with an error.
    if (errnoOf(error) === 'EOF') return 0;
    if (errnoOf(error) === 'EAGAIN') return undefined;
    throw error;
  }
}

/** Hashes input of any size in one small buffer. */
export async function hashDescriptor(
  descriptor: number,
  algorithm: string,
  onChunk?: (length: number) => void,
): Promise<Buffer> {
  const hash = createHash(algorithm);
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (;;) {
    const length = readChunk(descriptor, buffer);
    if (length === 0) return hash.digest();
    if (length === undefined) await sleep(1);
    else {
      hash.update(buffer.subarray(0, length));
      onChunk?.(length);
    }
  }
}

export function hashFile(
  path: string,
  algorithm: string,
  onChunk?: (length: number) => void,
): Promise<Buffer> {
  return atPath(path, async () => {
    const handle = await open(path, 'r');
    try {
      return await hashDescriptor(handle.fd, algorithm, onChunk);
    } finally {
      await handle.close();
    }
  });
}
