// biome-ignore-all lint/style/noNonNullAssertion: every index is in range by construction, in the hottest loop.
//
// The inner loop of bcrypt, for two independent states ("lanes"). Each waits on its own table look-ups, so when
// they are interleaved the processor overlaps them, and two cost little more than one.
import {
  add,
  and,
  type Code,
  compile,
  doWhile,
  get,
  int,
  isBelow,
  load,
  set,
  shiftLeft,
  shiftRight,
  store,
  when,
  xor,
} from './wasm.ts';

/** 18 subkeys, then four S-boxes of 256 words. */
export const STATE_WORDS = 1042;
const [SALT, BLOCK, LANE_WORDS] = [STATE_WORDS, STATE_WORDS + 16, STATE_WORDS + 18];

export interface Lane {
  state: Int32Array;
  /** 16 words. */
  salt: Int32Array;
  /** Its left half and its right. */
  block: Int32Array;
}

export interface Blowfish {
  lanes: Lane[];
  /**
   * Encrypts each lane's block `count` times over, mixing in its salt before each. With `keep`, each result
   * overwrites the next two words of the state, which is the key schedule.
   */
  chain(count: number, keep: boolean): void;
}

function lanesIn(memory: ArrayBuffer): Lane[] {
  return [0, 1].map((lane) => {
    const words = new Int32Array(memory, 4 * lane * LANE_WORDS, LANE_WORDS);
    return {
      state: words.subarray(0, SALT),
      salt: words.subarray(SALT, BLOCK),
      block: words.subarray(BLOCK),
    };
  });
}

function plainChain({ state, salt, block }: Lane, count: number, keep: boolean): void {
  let [left, right] = [block[0]!, block[1]!];
  for (let word = 0; word < 2 * count; word += 2) {
    let x = left ^ salt[word & 15]! ^ state[0]!;
    right ^= salt[(word & 15) + 1]!;
    for (let round = 1; round <= 16; round++) {
      const sum = state[18 + (x >>> 24)]! + state[274 + ((x >>> 16) & 255)]!;
      const next =
        right ^ state[round]! ^ ((sum ^ state[530 + ((x >>> 8) & 255)]!) + state[786 + (x & 255)]!);
      right = x;
      x = next;
    }
    left = right ^ state[17]!;
    right = x;
    if (keep) {
      state[word] = left;
      state[word + 1] = right;
    }
  }
  block.set([left, right]);
}

/** One lane after the other. It says what `compiledBlowfish` does, and stands in where that can't run. */
export function plainBlowfish(): Blowfish {
  const lanes = lanesIn(new ArrayBuffer(8 * LANE_WORDS));
  return {
    lanes,
    chain(count, keep) {
      for (const lane of lanes) plainChain(lane, count, keep);
    },
  };
}

/** The function's two parameters, and its counter of bytes. Each lane has three locals after these. */
const [BYTES, KEEP, AT] = [0, 1, 2];

/** The steps of `plainChain` for one lane, with its rounds unrolled. */
function laneCode(lane: number): { before: Code[]; steps: Code[]; after: Code[] } {
  const [left, right, x] = [3 + 3 * lane, 4 + 3 * lane, 5 + 3 * lane];
  const word = (index: number): number => 4 * (lane * LANE_WORDS + index);
  const box = (index: number, half: number): Code => {
    const shifted = index === 3 ? shiftLeft(get(half), int(2)) : shiftRight(get(half), int(22 - 8 * index));
    return load(word(18 + 256 * index), and(shifted, int(4 * 255)));
  };
  const round = (number: number, from: number, to: number): Code => {
    const feistel = add(xor(add(box(0, from), box(1, from)), box(2, from)), box(3, from));
    return set(to, xor(get(to), load(word(number)), feistel));
  };
  const salt = (index: number): Code => load(word(SALT + index), and(get(AT), int(63)));
  return {
    before: [set(left, load(word(BLOCK))), set(right, load(word(BLOCK + 1)))],
    steps: [
      set(x, xor(get(left), salt(0), load(word(0)))),
      set(right, xor(get(right), salt(1))),
      ...Array.from({ length: 16 }, (_, done) =>
        done % 2 ? round(done + 1, right, x) : round(done + 1, x, right),
      ),
      set(left, xor(get(right), load(word(17)))),
      set(right, get(x)),
      when(get(KEEP), [store(word(0), get(AT), get(left)), store(word(1), get(AT), get(right))]),
    ],
    after: [store(word(BLOCK), int(0), get(left)), store(word(BLOCK + 1), int(0), get(right))],
  };
}

/** WebAssembly, since JavaScript checks the bounds of every look-up, which doubles the work. */
export function compiledBlowfish(): Blowfish {
  const [a, b] = [laneCode(0), laneCode(1)];
  const interleaved = a.steps.flatMap((step, index) => [step, b.steps[index]!]);
  const { memory, run } = compile(2, 7, [
    ...a.before,
    ...b.before,
    doWhile([...interleaved, set(AT, add(get(AT), int(8)))], isBelow(get(AT), get(BYTES))),
    ...a.after,
    ...b.after,
  ]);
  return { lanes: lanesIn(memory), chain: (count, keep) => run(8 * count, Number(keep)) };
}
