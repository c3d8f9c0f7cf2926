// A hashed name is `|1|salt|hash`, both in base64, where the hash is HMAC-SHA1 of the name, keyed with the salt.
//
// What runs for every line is a closure over its tables and buffers. V8 compiles those in as constants, which it
// can't do for a bundle's top-level names.
import crypto from 'node:crypto';

export const HASHED_NAME_LENGTH = 60;
const SALT_BYTES = 20;
const BLOCK_BYTES = 64;
/** Twenty bytes are 27 characters of base64, and a `=`. */
const DIGITS = 27;
const SALT_AT = 3;
const HASH_AT = 32;
/** `|1|` and `=|`. */
const OPENING = 0x7c317c;
const MIDDLE = 0x3d7c;
const SALTED = /^\|1\|[A-Za-z0-9+/]{26}[AEIMQUYcgkosw048]=\|/;

export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

type Encoding = 'latin1' | 'base64';
type OneShot = (algorithm: 'sha1', data: Buffer, encoding: Encoding) => string;

/** The HMAC of `name`, keyed with the salt at `at`. */
type NameHmac = (salts: DataView, at: number, encoding: Encoding) => string;

/**
 * RFC 2104, as two one-shot hashes over reused blocks. Every line has its own key, and setting up `createHmac`
 * for each takes 2 to 15 times as long as this does in all. `name` may be refilled between calls.
 */
function hmacOver(length: number): { name: Buffer; hmac: NameHmac } {
  // `crypto.hash` came only with Node 20.12.
  const hash = (crypto.hash ??
    ((algorithm, data, encoding: 'base64') =>
      crypto.createHash(algorithm).update(data).digest(encoding))) as OneShot;
  const inner = Buffer.alloc(BLOCK_BYTES + length, 0x36);
  const outer = Buffer.alloc(BLOCK_BYTES + SALT_BYTES, 0x5c);
  const [innerKey, outerKey] = [viewOf(inner), viewOf(outer)];
  const hmac: NameHmac = (salts, at, encoding) => {
    for (let index = 0; index < SALT_BYTES; index += 4) {
      const word = salts.getInt32(at + index, true);
      innerKey.setInt32(index, word ^ 0x36363636, true);
      outerKey.setInt32(index, word ^ 0x5c5c5c5c, true);
    }
    const first = hash('sha1', inner, 'latin1');
    for (let index = 0; index < SALT_BYTES; index++) outer[BLOCK_BYTES + index] = first.charCodeAt(index);
    return hash('sha1', outer, encoding);
  };
  return { name: inner.subarray(BLOCK_BYTES), hmac };
}

function hmacOf(text: string): NameHmac {
  const { name, hmac } = hmacOver(text.length);
  name.write(text, 'latin1');
  return hmac;
}

/** OpenSSH takes any hosts field that starts with a bar for a hashed one. */
export function isHashed(hosts: string, at = 0): boolean {
  return hosts.charCodeAt(at) === 0x7c;
}

export function hasGoodSalt(hosts: string): boolean {
  return SALTED.test(hosts);
}

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/**
 * Tests whether the hashed name at `at` has a good salt, and by the start of its hash stands for another than
 * `name`. It decodes base64 itself, since a Buffer for each line would cost more than its hash.
 */
export function otherNameTest(name: string): (file: DataView, at: number) => boolean {
  const hmac = hmacOf(name);
  const values = Int8Array.from({ length: 256 }, (_, code) => ALPHABET.indexOf(String.fromCharCode(code)));
  // Longer than a salt, so that it can be filled in whole words.
  const salt = viewOf(Buffer.alloc(SALT_BYTES + 2));
  /** The 18 bits that a word's first three characters stand for. Negative if one is not base64. */
  const threeDigits = (word: number): number =>
    ((values[word >>> 24] as number) << 12) |
    ((values[(word >> 16) & 255] as number) << 6) |
    (values[(word >> 8) & 255] as number);

  return (file, at) => {
    if (at + HASHED_NAME_LENGTH > file.byteLength) return false;
    if (file.getInt32(at) >> 8 !== OPENING || file.getInt16(at + SALT_AT + DIGITS) !== MIDDLE) return false;
    let faults = 0;
    for (let group = 0; group < 6; group++) {
      const word = file.getInt32(at + SALT_AT + 4 * group);
      const bits = (threeDigits(word) << 6) | (values[word & 255] as number);
      faults |= bits;
      salt.setInt32(3 * group, bits << 8);
    }
    const last = threeDigits(file.getInt32(at + SALT_AT + 24));
    if ((faults | last) < 0 || (last & 3) !== 0) return false;
    salt.setInt32(18, last << 14);
    const hash = hmac(salt, 0, 'latin1');
    const start = (hash.charCodeAt(0) << 16) | (hash.charCodeAt(1) << 8) | hash.charCodeAt(2);
    return start >> 6 !== threeDigits(file.getInt32(at + HASH_AT));
  };
}

/** A search tries the same list of names on line after line. */
const hmacsOf = new WeakMap<readonly string[], NameHmac[]>();
const salt = Buffer.alloc(SALT_BYTES);
const saltView = viewOf(salt);

/** Which of `names` a hashed hosts field stands for. Letter case counts. */
export function unhash(hosts: string, names: readonly string[]): string | undefined {
  if (names.length === 0 || !hasGoodSalt(hosts)) return undefined;
  const hmacs = hmacsOf.get(names) ?? names.map(hmacOf);
  hmacsOf.set(names, hmacs);
  salt.write(hosts.slice(SALT_AT, HASH_AT - 1), 'base64');
  const hash = hosts.slice(HASH_AT);
  return names[hmacs.findIndex((hmac) => hmac(saltView, 0, 'base64') === hash)];
}

/** Salts are drawn and encoded in bulk. A zero byte after each makes it 28 base64 characters of its own. */
const STRIDE = SALT_BYTES + 1;
/** Few enough that V8 has seen a refill before it optimises the loop, which it would otherwise do twice. */
const POOLED = 256;

function nameHasher(): (text: string, start?: number, end?: number) => string {
  const pool = Buffer.alloc(POOLED * STRIDE);
  const salts = viewOf(pool);
  const byLength: ReturnType<typeof hmacOver>[] = [];
  let encoded = '';
  let left = 0;
  const refill = (): void => {
    crypto.randomFillSync(pool);
    for (let at = SALT_BYTES; at < pool.length; at += STRIDE) pool[at] = 0;
    encoded = pool.toString('base64');
    left = POOLED;
  };
  return (text, start = 0, end = text.length) => {
    byLength[end - start] ??= hmacOver(end - start);
    const { name, hmac } = byLength[end - start] as ReturnType<typeof hmacOver>;
    for (let from = start; from < end; from++) {
      const code = text.charCodeAt(from);
      name[from - start] = code >= 0x41 && code <= 0x5a ? code | 0x20 : code;
    }
    if (left === 0) refill();
    const drawn = --left;
    const at = (DIGITS + 1) * drawn;
    return `|1|${encoded.slice(at, at + DIGITS)}=|${hmac(salts, STRIDE * drawn, 'base64')}`;
  };
}

/** Hashes a name, or that from `start` to `end` of `text`, in lower case and with a fresh salt. */
export const hashName = nameHasher();
