// Just enough of WebAssembly's binary format for one function over 32-bit integers.
// https://webassembly.github.io/spec/core/binary/

/** Instructions. Those that compute a value nest, as expressions do. */
export type Code = number[];

/** LEB128, in a form that reads the same signed and unsigned. */
const number = (value: number): Code => (value < 64 ? [value] : [(value & 127) | 128, ...number(value >> 7)]);
const sized = (bytes: Code): Code => [...number(bytes.length), ...bytes];
const name = (text: string): Code => sized([...Buffer.from(text)]);
const operator =
  (opcode: number) =>
  (first: Code, ...others: Code[]): Code =>
    first.concat(...others.map((other) => [...other, opcode]));

const I32 = 0x7f;
const END = 0x0b;
const NO_RESULT = 0x40;
const WORD_ALIGNED = 2;

export const int = (value: number): Code => [0x41, ...number(value)];
export const get = (local: number): Code => [0x20, local];
export const set = (local: number, value: Code): Code => [...value, 0x21, local];
export const isBelow = operator(0x49);
export const add = operator(0x6a);
export const and = operator(0x71);
export const xor = operator(0x73);
export const shiftLeft = operator(0x74);
export const shiftRight = operator(0x76);

export function load(base: number, offset: Code = int(0)): Code {
  return [...offset, 0x28, WORD_ALIGNED, ...number(base)];
}

export function store(base: number, offset: Code, value: Code): Code {
  return [...offset, ...value, 0x36, WORD_ALIGNED, ...number(base)];
}

export function when(condition: Code, body: Code[]): Code {
  return [...condition, 0x04, NO_RESULT, ...body.flat(), END];
}

export function doWhile(body: Code[], condition: Code): Code {
  return [0x03, NO_RESULT, ...body.flat(), ...condition, 0x0d, 0, END];
}

interface Compiled {
  /** 64 KiB. */
  memory: ArrayBuffer;
  run(...values: number[]): void;
}

/** A function's locals are numbered on from its parameters. Throws where WebAssembly is off or has no room. */
export function compile(parameters: number, locals: number, body: Code[]): Compiled {
  const sections = {
    type: [1, ...sized([1, 0x60, ...sized(Array(parameters).fill(I32)), 0])],
    function: [3, ...sized([1, 0])],
    memory: [5, ...sized([1, 1, 1, 1])],
    export: [7, ...sized([2, ...name('run'), 0, 0, ...name('memory'), 2, 0])],
    code: [10, ...sized([1, ...sized([1, locals, I32, ...body.flat(), END])])],
  };
  const bytes = Uint8Array.from([...Buffer.from('\0asm\x01\0\0\0'), ...Object.values(sections).flat()]);
  const { run, memory } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
  return { memory: (memory as WebAssembly.Memory).buffer, run: run as Compiled['run'] };
}
