import { stripZeros } from './integers.ts';

/** Writes the types of RFC 4251, section 5. */
export class Writer {
  #buffer = Buffer.allocUnsafe(256);
  #length = 0;

  /** Makes room, and returns the offset at which to write. */
  #reserve(length: number): number {
    const offset = this.#length;
    this.#length += length;
    if (this.#length > this.#buffer.length) {
      const grown = Buffer.allocUnsafe(Math.max(this.#length, this.#buffer.length * 2));
      this.#buffer.copy(grown, 0, 0, offset);
      this.#buffer.fill(0);
      this.#buffer = grown;
    }
    return offset;
  }

  get length(): number {
    return this.#length;
  }

  bytes(bytes: Uint8Array): this {
    const offset = this.#reserve(bytes.length);
    this.#buffer.set(bytes, offset);
    return this;
  }

  uint8(value: number): this {
    const offset = this.#reserve(1);
    this.#buffer.writeUInt8(value, offset);
    return this;
  }

  uint32(value: number): this {
    const offset = this.#reserve(4);
    this.#buffer.writeUInt32BE(value, offset);
    return this;
  }

  uint64(value: bigint): this {
    const offset = this.#reserve(8);
    this.#buffer.writeBigUInt64BE(value, offset);
    return this;
  }

  string(value: Uint8Array | string): this {
    const bytes = typeof value === 'string' ? Buffer.from(value) : value;
    return this.uint32(bytes.length).bytes(bytes);
  }

  /** A non-negative integer, given as its big-endian magnitude. */
  mpint(magnitude: Buffer): this {
    const bytes = stripZeros(magnitude);
    if ((bytes[0] ?? 0) < 0x80) return this.string(bytes);
    return this.uint32(bytes.length + 1)
      .uint8(0)
      .bytes(bytes);
  }

  finish(): Buffer {
    return this.#buffer.subarray(0, this.#length);
  }
}
