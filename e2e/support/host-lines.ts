// Made-up known_hosts lines. They are written here, with none of the product's code.
import { createHash, createHmac } from 'node:crypto';

const ED25519_PREFIX = Buffer.from('0000000b7373682d6564323535313900000020', 'hex');

/** "type base64", the same for the same seed. Nobody has its private half. */
export function madeUpKey(seed: string | number): string {
  const blob = Buffer.concat([ED25519_PREFIX, createHash('sha256').update(String(seed)).digest()]);
  return `ssh-ed25519 ${blob.toString('base64')}`;
}

export function fingerprintOf(key: string): string {
  const blob = Buffer.from(key.split(' ')[1], 'base64');
  return `SHA256:${createHash('sha256').update(blob).digest('base64').replace('=', '')}`;
}

export function hashedName(name: string, salt = createHash('sha1').update(name).digest()): string {
  return `|1|${salt.toString('base64')}|${createHmac('sha1', salt).update(name).digest('base64')}`;
}

/** A DSA key's type and the start of its body, which is all that anything looks at today. */
export const DSA_KEY = `ssh-dss ${Buffer.from('\0\0\0\x07ssh-dss\0\0\0\x01\x07').toString('base64')}`;

export const joinLines = (...lines: string[]): string => lines.map((line) => `${line}\n`).join('');

/** `host0.example.org` and so on, each with a key of its own. */
export function manyHosts(count: number, { hashed = false } = {}): Buffer {
  const blocks: Buffer[] = [];
  for (let start = 0; start < count; start += 10_000) {
    const lines = Array.from({ length: Math.min(10_000, count - start) }, (_, offset) => {
      const name = `host${start + offset}.example.org`;
      return `${hashed ? hashedName(name) : name} ${madeUpKey(name)}\n`;
    });
    blocks.push(Buffer.from(lines.join('')));
  }
  return Buffer.concat(blocks);
}
