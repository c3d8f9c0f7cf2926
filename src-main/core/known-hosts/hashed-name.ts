// A hashed name is `|1|salt|hash`, both in base64, where the hash is HMAC-SHA1 of the name, keyed with the salt.
import crypto from 'node:crypto';

const SALT_BYTES = 20;
const BLOCK_BYTES = 64;
const PREFIX = '|1|';
/** Where the salt's base64 ends. */
const SALT_END = PREFIX.length + 28;
const SALTED = /^\|1\|[A-Za-z0-9+/]{26}[AEIMQUYcgkosw048]=\|/;

/** `crypto.hash` came only with Node 20.12. */
const sha1: (data: Buffer, encoding: 'binary' | 'base64') => string = crypto.hash
  ? (data, encoding) => crypto.hash('sha1', data, encoding)
  : (data, encoding) => crypto.createHash('sha1').update(data).digest(encoding);

const outer = Buffer.alloc(BLOCK_BYTES + SALT_BYTES, 0x5c);
/** By the length of the name. */
const inners: Buffer[] = [];

/**
 * RFC 2104, as two one-shot hashes over reused blocks. Every line has its own key, and setting up `createHmac`
 * for each takes 2 to 15 times as long as this does in all.
 */
function hmac(salts: Buffer, at: number, name: string): string {
  inners[name.length] ??= Buffer.alloc(BLOCK_BYTES + name.length, 0x36);
  const inner = inners[name.length] as Buffer;
  for (let index = 0; index < SALT_BYTES; index++) {
    const byte = salts[at + index] as number;
    inner[index] = byte ^ 0x36;
    outer[index] = byte ^ 0x5c;
  }
  for (let index = 0; index < name.length; index++) inner[BLOCK_BYTES + index] = name.charCodeAt(index);
  const first = sha1(inner, 'binary');
  for (let index = 0; index < SALT_BYTES; index++) outer[BLOCK_BYTES + index] = first.charCodeAt(index);
  return sha1(outer, 'base64');
}

/** OpenSSH takes any hosts field that starts with a bar for a hashed one. */
export function isHashed(hosts: string): boolean {
  return hosts.charCodeAt(0) === 0x7c;
}

export function hasGoodSalt(hosts: string): boolean {
  return SALTED.test(hosts);
}

const salt = Buffer.alloc(SALT_BYTES);

/** Which of `names` a hashed hosts field stands for. Letter case counts. */
export function unhash(hosts: string, names: readonly string[]): string | undefined {
  if (names.length === 0) return undefined;
  salt.write(hosts.slice(PREFIX.length, SALT_END), 'base64');
  const hash = hosts.slice(SALT_END + 1);
  for (const name of names) if (hmac(salt, 0, name) === hash && hasGoodSalt(hosts)) return name;
  return undefined;
}

/** Salts are drawn and encoded in bulk. A zero byte after each makes it 28 base64 characters of its own. */
const STRIDE = SALT_BYTES + 1;
const pool = { bytes: Buffer.alloc(256 * STRIDE), base64: '', left: 0 };

/** `name`, which must be in lower case, hashed with a fresh salt. */
export function hashName(name: string): string {
  if (pool.left === 0) {
    crypto.randomFillSync(pool.bytes);
    for (let at = SALT_BYTES; at < pool.bytes.length; at += STRIDE) pool.bytes[at] = 0;
    pool.base64 = pool.bytes.toString('base64');
    pool.left = pool.bytes.length / STRIDE;
  }
  const index = --pool.left;
  return `${PREFIX}${pool.base64.slice(28 * index, 28 * index + 27)}=|${hmac(pool.bytes, STRIDE * index, name)}`;
}
