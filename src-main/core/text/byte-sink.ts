/** Each write to a Buffer is a native call, so short texts are gathered first. */
const BATCH = 1 << 14;
const MAX_GUESS = 1 << 30;

/** Builds a large file from many small pieces, without keeping the pieces. */
export class ByteSink {
  #buffer: Buffer;
  #length = 0;
  #pending = '';

  /** Guess generously: the system gives no memory to the part that is never written. */
  constructor(expectedBytes: number) {
    this.#buffer = Buffer.alloc(Math.min(expectedBytes, MAX_GUESS));
  }

  get length(): number {
    return this.#length + this.#pending.length;
  }

  /** `text` has one character for each byte. */
  text(text: string): void {
    this.#pending += text;
    if (this.#pending.length >= BATCH) this.#flush();
  }

  bytes(source: Buffer): void {
    this.#flush();
    this.#reserve(source.length);
    this.#buffer.set(source, this.#length);
    this.#length += source.length;
  }

  finish(): Buffer {
    this.#flush();
    return this.#buffer.subarray(0, this.#length);
  }

  #flush(): void {
    if (this.#pending === '') return;
    this.#reserve(this.#pending.length);
    this.#length += this.#buffer.write(this.#pending, this.#length, this.#pending.length, 'latin1');
    this.#pending = '';
  }

  #reserve(more: number): void {
    if (this.#length + more <= this.#buffer.length) return;
    const larger = Buffer.alloc(Math.ceil(1.5 * (this.#length + more)));
    this.#buffer.copy(larger, 0, 0, this.#length);
    this.#buffer = larger;
  }
}
