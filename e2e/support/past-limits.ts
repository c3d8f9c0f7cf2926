// Files that are just past a limit. A number stands for that many bytes, which take no room on the disk.
import { randomBytes } from 'node:crypto';
import { truncateSync } from 'node:fs';
import { Writer } from '../../src-main/core/wire/writer.ts';
import type { Scratch } from './scratch.ts';

export const MiB = 1 << 20;

export type Content = number | (() => string | Buffer);

export function writePast(files: Scratch, name: string, content: Content): string {
  const path = files.write(name, typeof content === 'number' ? '' : content());
  if (typeof content === 'number') truncateSync(path, content + 1);
  return path;
}

export const wireLine = (type: string, ...fields: Buffer[]) =>
  `${type} ${fields
    .reduce((writer, field) => writer.string(field), new Writer().string(type))
    .finish()
    .toString('base64')}\n`;

/** Any odd number passes for a modulus, so these are quick to make. */
export const rsaLine = (bytes = 128) =>
  wireLine('ssh-rsa', Buffer.of(3), Buffer.concat([Buffer.of(1), randomBytes(bytes - 1), Buffer.of(1)]));

export const keyLines = (count: number, prefix = '') =>
  Array.from({ length: count }, () => prefix + rsaLine()).join('');
