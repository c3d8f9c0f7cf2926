import { createHash } from 'node:crypto';
import { read } from 'node:fs';
import { open } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { atPath, errnoOf } from './io-errors.ts';

const CHUNK_BYTES = 1 << 20;
const readInto = promisify(read);

async function readChunk(descriptor: number, buffer: Buffer): Promise<Buffer> {
  for (;;) {
    try {
      return buffer.subarray(0, (await readInto(descriptor, buffer, 0, buffer.length, null)).bytesRead);
    } catch (error) {
      // Windows ends a pipe with an error, and a parent may have left standard input non-blocking.
      if (errnoOf(error) === 'EOF') return buffer.subarray(0, 0);
      if (errnoOf(error) !== 'EAGAIN') throw error;
      await sleep(1);
    }
  }
}

/** Hashes input of any size in two buffers: one is filled by the thread pool while the other is hashed. */
export async function hashDescriptor(
  descriptor: number,
  algorithm: string,
  onChunk?: (length: number) => void,
): Promise<Buffer> {
  const hash = createHash(algorithm);
  let [filling, spare] = [Buffer.allocUnsafe(CHUNK_BYTES), Buffer.allocUnsafe(CHUNK_BYTES)];
  for (let chunk = await readChunk(descriptor, filling); chunk.length > 0; ) {
    [filling, spare] = [spare, filling];
    const next = readChunk(descriptor, filling);
    hash.update(chunk);
    onChunk?.(chunk.length);
    chunk = await next;
  }
  return hash.digest();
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
