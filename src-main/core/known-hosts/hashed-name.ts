// A hashed name is `|1|salt|hash`, both in base64, where the hash is HMAC-SHA1 of the name, keyed with the salt.
import crypto from 'node:crypto';
import { copyBytes, type Viewed, viewed } from '../text/viewed.ts';

export const HASHED_NAME_LENGTH = 60;
const SALT_BYTES = 20;
const BLOCK_BYTES = 64;
/** Twenty bytes are 27 characters of base64, and a `=`. */
const DIGITS = 27;
const SALT_AT = 3;
const HASH_AT = 32;
const SALTED = /^\|1\|[A-Za-z0-9+/]{26}[AEIMQUYcgkosw048]=\|/;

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

const outer = viewed(Buffer.alloc(BLOCK_BYTES + SALT_BYTES, 0x5c));

/** A name, made ready for `hmac`: room for the key, and then its bytes. */
export type NameBlock = Viewed;

export function nameBlock(name: string): NameBlock {
  const block = Buffer.alloc(BLOCK_BYTES + name.length, 0x36);
  block.write(name, BLOCK_BYTES, 'latin1');
  return viewed(block);
}

/** Four characters as one big-endian number. */
function wordOf(text: string, at: number): number {
  const high = (text.charCodeAt(at) << 24) | (text.charCodeAt(at + 1) << 16);
  return high | (text.charCodeAt(at + 2) << 8) | text.charCodeAt(at + 3);
}

/**
 * RFC 2104, as two one-shot hashes over reused blocks. Every line has its own key, and setting up `createHmac`
 * for each takes 2 to 15 times as long as this does in all.
 */
function hmac(salts: DataView, at: number, inner: NameBlock): string {
  for (let index = 0; index < SALT_BYTES; index += 4) {
    const word = salts.getInt32(at + index, true);
    inner.view.setInt32(index, word ^ 0x36363636, true);
    outer.view.setInt32(index, word ^ 0x5c5c5c5c, true);
  }
  const first = oneShot('sha1', inner.bytes, 'latin1');
  for (let index = 0; index < SALT_BYTES; index += 4)
    outer.view.setInt32(BLOCK_BYTES + index, wordOf(first, index));
  return oneShot('sha1', outer.bytes, 'base64');
}

/** OpenSSH takes any hosts field that starts with a bar for a hashed one. */
export function isHashed(hosts: string): boolean {
  return hosts.charCodeAt(0) === 0x7c;
}

export function hasGoodSalt(hosts: string): boolean {
  return SALTED.test(hosts);
}

/** Longer than a salt, so that base64 fills it in whole words. */
const salt = viewed(Buffer.alloc(SALT_BYTES + 2));
const [OPENING, EQUALS, BAR, ZERO_DIGIT] = [0x7c317c, 0x3d, 0x7c, 0x41] as const;

/** The 24 bits that four characters of base64 stand for. Negative if one of them is not base64. */
function decodeGroup(word: number): number {
  const high = ((VALUES[word >>> 24] as number) << 18) | ((VALUES[(word >> 16) & 255] as number) << 12);
  return high | ((VALUES[(word >> 8) & 255] as number) << 6) | (VALUES[word & 255] as number);
}

/** Decodes the salt of the hashed name at `at` into `salt`. False if it is not a good one. */
function readSalt(file: DataView, at: number): boolean {
  let faults = 0;
  for (let group = 0; group < 6; group++) {
    const bits = decodeGroup(file.getInt32(at + SALT_AT + 4 * group));
    faults |= bits;
    salt.view.setInt32(3 * group, bits << 8);
  }
  const last = file.getInt32(at + SALT_AT + 24);
  const bits = decodeGroup((last & ~255) | ZERO_DIGIT);
  salt.view.setInt32(18, bits << 8);
  const isFramed =
    file.getInt32(at) >> 8 === OPENING && (last & 255) === EQUALS && file.getUint8(at + HASH_AT - 1) === BAR;
  return isFramed && (faults | bits) >= 0 && (bits & 255) === 0;
}

/** Whether the 60 bytes at `at` are a well-formed hashed name, which surely stands for something other than `name`. */
export function isOtherName(file: DataView, at: number, name: NameBlock): boolean {
  if (!readSalt(file, at)) return false;
  const hash = hmac(salt.view, 0, name);
  for (let index = 0; index < DIGITS; index++)
    if (hash.charCodeAt(index) !== file.getUint8(at + HASH_AT + index)) return true;
  return false;
}

/** A search tries the same list of names on line after line. */
const blocksOf = new WeakMap<readonly string[], NameBlock[]>();

/** Which of `names` a hashed hosts field stands for. Letter case counts. */
export function unhash(hosts: string, names: readonly string[]): string | undefined {
  if (names.length === 0 || !hasGoodSalt(hosts)) return undefined;
  const blocks = blocksOf.get(names) ?? names.map(nameBlock);
  blocksOf.set(names, blocks);
  salt.bytes.write(hosts.slice(SALT_AT, HASH_AT - 1), 'base64');
  const hash = hosts.slice(HASH_AT);
  return names[blocks.findIndex((block) => hmac(salt.view, 0, block) === hash)];
}

/** Salts are drawn and encoded in bulk. A zero byte after each makes it 28 base64 characters of its own. */
const STRIDE = SALT_BYTES + 1;
/** Few enough that V8 has seen a refill before it optimises the loop, which it would otherwise do twice. */
const POOLED = 128;
const salts = viewed(Buffer.alloc(POOLED * STRIDE));
const encodedSalts = viewed(Buffer.alloc(POOLED * (DIGITS + 1)));
let saltsLeft = 0;
/** By the length of the name. */
const spareBlocks: NameBlock[] = [];

function refillSalts(): void {
  crypto.randomFillSync(salts.bytes);
  for (let at = SALT_BYTES; at < salts.bytes.length; at += STRIDE) salts.bytes[at] = 0;
  encodedSalts.bytes.write(salts.bytes.toString('base64'), 'latin1');
  saltsLeft = POOLED;
}

/** Hashes the name from `start` to `end` of `source`, in lower case and with a fresh salt, into `target`. */
export function writeHashedName(
  target: DataView,
  at: number,
  source: Buffer,
  start: number,
  end: number,
): void {
  spareBlocks[end - start] ??= viewed(Buffer.alloc(BLOCK_BYTES + end - start, 0x36));
  const block = spareBlocks[end - start] as NameBlock;
  for (let from = start; from < end; from++) {
    const byte = source[from] as number;
    block.bytes[BLOCK_BYTES + from - start] = byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte;
  }
  if (saltsLeft === 0) refillSalts();
  const drawn = --saltsLeft;
  const hash = hmac(salts.view, STRIDE * drawn, block);
  target.setInt32(at, OPENING << 8);
  copyBytes(encodedSalts.view, (DIGITS + 1) * drawn, target, at + SALT_AT, DIGITS + 1);
  target.setUint8(at + SALT_AT + DIGITS, EQUALS);
  target.setUint8(at + HASH_AT - 1, BAR);
  for (let index = 0; index < DIGITS; index += 4) target.setInt32(at + HASH_AT + index, wordOf(hash, index));
}

const field = viewed(Buffer.alloc(HASHED_NAME_LENGTH));

export function hashName(name: string): string {
  writeHashedName(field.view, 0, Buffer.from(name, 'latin1'), 0, name.length);
  return field.bytes.toString('latin1');
}
