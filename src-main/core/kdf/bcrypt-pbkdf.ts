// biome-ignore-all lint/style/noNonNullAssertion: every index is in range by construction, in the hottest loop.
//
// OpenBSD's bcrypt_pbkdf(3), which neither node:crypto nor @noble has. Each 32 bytes of output are an
// independent chain of Blowfish key schedules, and each chain waits on its own table look-ups. So two chains
// ("lanes") run interleaved, and the processor overlaps them: the usual 48 bytes cost little more than 32.
import { digest } from '../digest.ts';
import { PI_FRACTION } from './pi.ts';

/** One Blowfish state: 18 subkeys, then four S-boxes of 256 words. */
const STATE_WORDS = 1042;
/** Where the second lane's state starts. */
const B = STATE_WORDS;
const BLOCK_BYTES = 32;

const state = new Int32Array(2 * STATE_WORDS);
/** The block being encrypted: left and right of the first lane, then of the second. */
const block = new Int32Array(4);

function toWords(bytes: Buffer): Int32Array {
  return Int32Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readInt32BE(4 * index));
}

const INITIAL_STATE = toWords(PI_FRACTION);
const PLAINTEXT = toWords(Buffer.from('OxychromaticBlowfishSwatDynamite'));
const NO_SALT = new Int32Array(32);

/**
 * Gives the function that encrypts `block` in both lanes `count` times over, mixing in `salt` before each. With
 * `store`, each result overwrites the next two words of the state, which is Blowfish's key schedule.
 *
 * It is a closure because the bundler turns a module's constants into variables. Their type and length, like a
 * parameter's, the compiler would check again at every look-up, which takes twice as long.
 */
function chainOver(bothStates: Int32Array): (count: number, salt: Int32Array, store: boolean) => void {
  const words = bothStates;
  const b = STATE_WORDS;
  const sBox = (lane: number, box: number): Int32Array =>
    words.subarray(lane + 18 + 256 * box).subarray(0, 256);
  const [A0, A1, A2, A3] = [sBox(0, 0), sBox(0, 1), sBox(0, 2), sBox(0, 3)];
  const [B0, B1, B2, B3] = [sBox(b, 0), sBox(b, 1), sBox(b, 2), sBox(b, 3)];
  const feistelA = (x: number): number =>
    (((A0[x >>> 24]! + A1[(x >>> 16) & 255]!) ^ A2[(x >>> 8) & 255]!) + A3[x & 255]!) | 0;
  const feistelB = (x: number): number =>
    (((B0[x >>> 24]! + B1[(x >>> 16) & 255]!) ^ B2[(x >>> 8) & 255]!) + B3[x & 255]!) | 0;

  return (count, salt, store) => {
    let leftA = block[0]!;
    let rightA = block[1]!;
    let leftB = block[2]!;
    let rightB = block[3]!;
    for (let word = 0; word < 2 * count; word += 2) {
      const at = word & 15;
      let x = leftA ^ salt[at]! ^ words[0]!;
      let y = leftB ^ salt[at + 16]! ^ words[b]!;
      rightA ^= salt[at + 1]!;
      rightB ^= salt[at + 17]!;
      for (let round = 1; round < 17; round += 2) {
        rightA = rightA ^ words[round]! ^ feistelA(x);
        rightB = rightB ^ words[b + round]! ^ feistelB(y);
        x = x ^ words[round + 1]! ^ feistelA(rightA);
        y = y ^ words[b + round + 1]! ^ feistelB(rightB);
      }
      leftA = rightA ^ words[17]!;
      leftB = rightB ^ words[b + 17]!;
      rightA = x;
      rightB = y;
      if (store) {
        words[word] = leftA;
        words[word + 1] = rightA;
        words[b + word] = leftB;
        words[b + word + 1] = rightB;
      }
    }
    block.set([leftA, rightA, leftB, rightB]);
  };
}

const encryptChain = chainOver(state);

/** `key` and `salt` hold 16 words for each lane. */
function expandKey(key: Int32Array, salt: Int32Array): void {
  for (let index = 0; index < 18; index++) {
    state[index]! ^= key[index & 15]!;
    state[B + index]! ^= key[16 + (index & 15)]!;
  }
  block.fill(0);
  encryptChain(STATE_WORDS / 2, salt, true);
}

function bcryptHash(passphrase: Int32Array, salts: Buffer[]): [Buffer, Buffer] {
  const salt = toWords(Buffer.concat(salts.map((bytes) => digest('sha512', bytes))));
  state.set(INITIAL_STATE);
  state.set(INITIAL_STATE, B);
  expandKey(passphrase, salt);
  for (let round = 0; round < 64; round++) {
    expandKey(salt, NO_SALT);
    expandKey(passphrase, NO_SALT);
  }
  const hashes: [Buffer, Buffer] = [Buffer.alloc(BLOCK_BYTES), Buffer.alloc(BLOCK_BYTES)];
  for (let word = 0; word < PLAINTEXT.length; word += 2) {
    block.set(PLAINTEXT.subarray(word, word + 2));
    block.copyWithin(2, 0, 2);
    encryptChain(64, NO_SALT, false);
    block.forEach((value, index) => {
      hashes[index >> 1]!.writeInt32LE(value, 4 * (word + (index & 1)));
    });
  }
  return hashes;
}

export function bcryptPbkdf(
  passphrase: Uint8Array,
  salt: Uint8Array,
  rounds: number,
  length: number,
  onProgress?: (fraction: number) => void,
): Buffer {
  const hashed = digest('sha512', passphrase);
  const key = toWords(Buffer.concat([hashed, hashed]));
  const blocks = Math.ceil(length / BLOCK_BYTES);
  const output = Buffer.alloc(length);

  for (let first = 0; first < blocks; first += 2) {
    let hashes = [1, 2].map((lane) => Buffer.concat([salt, Buffer.of(0, 0, 0, first + lane)]) as Buffer);
    for (let round = 0; round < rounds; round++) {
      hashes = bcryptHash(key, hashes);
      // Unlike PBKDF2's, the blocks are interleaved in the output, byte by byte.
      for (let lane = 0; lane < 2 && first + lane < blocks; lane++) {
        for (let from = 0, to = first + lane; to < length; from++, to += blocks)
          output[to]! ^= hashes[lane]![from]!;
      }
      onProgress?.((first / 2 + (round + 1) / rounds) / Math.ceil(blocks / 2));
    }
  }
  for (const secret of [state, key, hashed]) secret.fill(0);
  return output;
}
