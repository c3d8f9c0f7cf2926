// The ciphers of `ssh -Q cipher`, as a private key file uses them.
import { type CipherGCMTypes, createCipheriv, createDecipheriv, timingSafeEqual } from 'node:crypto';

export interface KeyCipher {
  name: string;
  keyBytes: number;
  ivBytes: number;
  blockBytes: number;
  /** The length of the authentication tag, which follows the encrypted string, outside it. */
  tagBytes: number;
  seal(key: Buffer, iv: Buffer, plain: Buffer): Promise<{ sealed: Buffer; tag: Buffer }>;
  /** Undefined when the tag doesn't match. */
  open(key: Buffer, iv: Buffer, sealed: Buffer, tag: Buffer): Promise<Buffer | undefined>;
}

const NOTHING = Buffer.alloc(0);

/** CBC on whole blocks, with no padding of its own. */
export function runCbc(
  direction: 'encrypt' | 'decrypt',
  name: string,
  key: Buffer,
  iv: Buffer,
  data: Buffer,
): Buffer {
  const cipher = direction === 'encrypt' ? createCipheriv(name, key, iv) : createDecipheriv(name, key, iv);
  return cipher.setAutoPadding(false).update(data);
}

function unauthenticated(name: string, keyBytes: number, blockBytes = 16, nodeName = name): KeyCipher {
  const algorithm = nodeName.replace(/^aes(\d)/, 'aes-$1');
  return {
    name,
    keyBytes,
    ivBytes: blockBytes,
    blockBytes,
    tagBytes: 0,
    seal: async (key, iv, plain) => ({
      sealed: createCipheriv(algorithm, key, iv).setAutoPadding(false).update(plain),
      tag: NOTHING,
    }),
    open: async (key, iv, sealed) =>
      createDecipheriv(algorithm, key, iv).setAutoPadding(false).update(sealed),
  };
}

function gcm(name: string, keyBytes: number, algorithm: CipherGCMTypes): KeyCipher {
  return {
    name,
    keyBytes,
    ivBytes: 12,
    blockBytes: 16,
    tagBytes: 16,
    async seal(key, iv, plain) {
      const cipher = createCipheriv(algorithm, key, iv);
      return { sealed: Buffer.concat([cipher.update(plain), cipher.final()]), tag: cipher.getAuthTag() };
    },
    async open(key, iv, sealed, tag) {
      const decipher = createDecipheriv(algorithm, key, iv).setAuthTag(tag);
      const plain = decipher.update(sealed);
      try {
        decipher.final();
        return plain;
      } catch {
        return undefined;
      }
    },
  };
}

/**
 * PROTOCOL.chacha20poly1305, which is not RFC 8439: the nonce is a 64-bit sequence number, here zero, and the
 * tag covers the ciphertext alone. The second half of the key is for packet lengths, and goes unused.
 */
async function chachaWith(key: Buffer): Promise<Record<'crypt' | 'tag', (data: Buffer) => Buffer>> {
  const { chacha20orig } = await import('@noble/ciphers/chacha.js');
  const { poly1305 } = await import('@noble/ciphers/_poly1305.js');
  const stream = (data: Uint8Array, counter: number): Buffer =>
    Buffer.from(chacha20orig(key.subarray(0, 32), new Uint8Array(8), data, undefined, counter));
  return {
    crypt: (data) => stream(data, 1),
    tag: (data) => Buffer.from(poly1305(data, stream(new Uint8Array(32), 0))),
  };
}

const chacha20Poly1305: KeyCipher = {
  name: 'chacha20-poly1305@openssh.com',
  keyBytes: 64,
  ivBytes: 0,
  blockBytes: 8,
  tagBytes: 16,
  async seal(key, _iv, plain) {
    const chacha = await chachaWith(key);
    const sealed = chacha.crypt(plain);
    return { sealed, tag: chacha.tag(sealed) };
  },
  async open(key, _iv, sealed, tag) {
    const chacha = await chachaWith(key);
    return timingSafeEqual(chacha.tag(sealed), tag) ? chacha.crypt(sealed) : undefined;
  },
};

export const KEY_CIPHERS: readonly KeyCipher[] = [
  unauthenticated('aes256-ctr', 32),
  unauthenticated('aes192-ctr', 24),
  unauthenticated('aes128-ctr', 16),
  gcm('aes256-gcm@openssh.com', 32, 'aes-256-gcm'),
  gcm('aes128-gcm@openssh.com', 16, 'aes-128-gcm'),
  chacha20Poly1305,
  unauthenticated('aes256-cbc', 32),
  unauthenticated('aes192-cbc', 24),
  unauthenticated('aes128-cbc', 16),
  unauthenticated('3des-cbc', 24, 8, 'des-ede3-cbc'),
];

export function cipherNamed(name: string): KeyCipher | undefined {
  return KEY_CIPHERS.find((cipher) => cipher.name === name);
}
