// A hashed name is `|1|salt|hash`, both in base64, where the hash is HMAC-SHA1 of the name, keyed with the salt.
import crypto from 'node:crypto';

export const HASHED_NAME_LENGTH = 60;
const SALT_BYTES = 20;
const BLOCK_BYTES = 64;
/** Twenty bytes are 27 characters of base64, and a `=`. */
const DIGITS = 27;
const SALT_AT = 3;
const HASH_AT = 32;
const SALTED = /^\|1\|[A-Za-z0-9+/]{26}[AEIMQUYcgkosw048]=\|/;
const TEMPLATE = Buffer.from(`|1|${'A'.repeat(DIGITS)}=|${'A'.repeat(DIGITS)}=`);

/** Each character's value in base64, or -1. */
const VALUES = new Int8Array(256).fill(-1);
const ALPHABET = Buffer.from('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/');
for (const [value, code] of ALPHABET.entries()) VALUES[code] = value;

/** `crypto.hash` came only with Node 20.12. */
const oneShot = (crypto.hash ??
  ((algorithm: string, data: Buffer, encoding: 'base64') =>
    crypto.createHash(algorithm).update(data).digest(encoding))) as (
  algorithm: 'sha1',
  data: Buffer,
  encoding: 'latin1' | 'base64',
) => string;

const outer = Buffer.alloc(BLOCK_BYTES + SALT_BYTES, 0x5c);

/** A name, made ready for `hmac`: room for the key, and then its bytes. */
export type NameBlock = Buffer;

export function nameBlock(name: string): NameBlock {
  const block = Buffer.alloc(BLOCK_BYTES + name.length, 0x36);
  block.write(name, BLOCK_BYTES, 'latin1');
  return block;
}

/**
 * RFC 2104, as two one-shot hashes over reused blocks. Every line has its own key, and setting up `createHmac`
 * for each takes 2 to 15 times as long as this does in all.
 */
function hmac(salts: Buffer, at: number, inner: NameBlock): string {
  for (let index = 0; index < SALT_BYTES; index++) {
    const byte = salts[at + index] as number;
    inner[index] = byte ^ 0x36;
    outer[index] = byte ^ 0x5c;
  }
  const first = oneShot('sha1', inner, 'latin1');
  for (let index = 0; index < SALT_BYTES; index++) outer[BLOCK_BYTES + index] = first.charCodeAt(index);
  return oneShot('sha1', outer, 'base64');
}

/** OpenSSH takes any hosts field that starts with a bar for a hashed one. */
export function isHashed(hosts: string): boolean {
  return hosts.charCodeAt(0) === 0x7c;
}

export function hasGoodSalt(hosts: string): boolean {
  return SALTED.test(hosts);
}

/** One byte longer than a salt, so that base64 fills it in whole groups. */
const salt = Buffer.alloc(SALT_BYTES + 1);

/** Decodes the salt of the hashed name at `at` into `salt`. False if it is not a good one. */
function readSalt(bytes: Buffer, at: number): boolean {
  const valueAt = (offset: number): number => VALUES[bytes[at + SALT_AT + offset] as number] as number;
  let faults = 0;
  for (let from = 0, to = 0; to < salt.length; from += 4, to += 3) {
    const last = from + 3 < DIGITS ? valueAt(from + 3) : 0;
    const bits = (valueAt(from) << 18) | (valueAt(from + 1) << 12) | (valueAt(from + 2) << 6) | last;
    faults |= bits;
    salt[to] = bits >> 16;
    salt[to + 1] = bits >> 8;
    salt[to + 2] = bits;
  }
  const isFramed =
    bytes[at + 1] === 0x31 &&
    bytes[at + 2] === 0x7c &&
    bytes[at + HASH_AT - 2] === 0x3d &&
    bytes[at + HASH_AT - 1] === 0x7c;
  return isFramed && faults >= 0 && salt[SALT_BYTES] === 0;
}

/** Whether the hashed name at `at` is well formed, and surely stands for something other than `name`. */
export function isOtherName(bytes: Buffer, at: number, name: NameBlock): boolean {
  if (!readSalt(bytes, at)) return false;
  const hash = hmac(salt, 0, name);
  for (let index = 0; index < DIGITS; index++)
    if (hash.charCodeAt(index) !== bytes[at + HASH_AT + index]) return true;
  return false;
}

/** A search tries the same list of names on line after line. */
const blocksOf = new WeakMap<readonly string[], NameBlock[]>();

/** Which of `names` a hashed hosts field stands for. Letter case counts. */
export function unhash(hosts: string, names: readonly string[]): string | undefined {
  if (names.length === 0 || !hasGoodSalt(hosts)) return undefined;
  const blocks = blocksOf.get(names) ?? names.map(nameBlock);
  blocksOf.set(names, blocks);
  salt.write(hosts.slice(SALT_AT, HASH_AT - 1), 'base64');
  const hash = hosts.slice(HASH_AT);
  return names[blocks.findIndex((block) => hmac(salt, 0, block) === hash)];
}

/** Salts are drawn and encoded in bulk. A zero byte after each makes it 28 base64 characters of its own. */
const STRIDE = SALT_BYTES + 1;
const pool = { bytes: Buffer.alloc(1024 * STRIDE), base64: '', left: 0 };
/** By the length of the name. */
const spareBlocks: NameBlock[] = [];

function refillSalts(): void {
  crypto.randomFillSync(pool.bytes);
  for (let at = SALT_BYTES; at < pool.bytes.length; at += STRIDE) pool.bytes[at] = 0;
  pool.base64 = pool.bytes.toString('base64');
  pool.left = pool.bytes.length / STRIDE;
}

/** Hashes the name from `start` to `end` of `source`, in lower case and with a fresh salt, into `target`. */
export function writeHashedName(
  target: Buffer,
  at: number,
  source: Buffer,
  start: number,
  end: number,
): void {
  spareBlocks[end - start] ??= Buffer.alloc(BLOCK_BYTES + end - start, 0x36);
  const block = spareBlocks[end - start] as NameBlock;
  for (let from = start; from < end; from++) {
    const byte = source[from] as number;
    block[BLOCK_BYTES + from - start] = byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte;
  }
  if (pool.left === 0) refillSalts();
  const drawn = --pool.left;
  const hash = hmac(pool.bytes, STRIDE * drawn, block);
  const { base64 } = pool;
  target.set(TEMPLATE, at);
  for (let index = 0; index < DIGITS; index++) {
    target[at + SALT_AT + index] = base64.charCodeAt((DIGITS + 1) * drawn + index);
    target[at + HASH_AT + index] = hash.charCodeAt(index);
  }
}

const field = Buffer.alloc(HASHED_NAME_LENGTH);

export function hashName(name: string): string {
  writeHashedName(field, 0, Buffer.from(name, 'latin1'), 0, name.length);
  return field.toString('latin1');
}
