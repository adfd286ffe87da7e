// Buffers of shared memory, which workers can read without a copy. Shared memory is freed only when
// every thread has collected its garbage, so buffers are reused instead.

const KEEP_SPARE_MS = 5000;

export class SharedBuffers {
  readonly #size: number;
  readonly #maxSpare: number;
  readonly #spare: SharedArrayBuffer[] = [];
  #expiry: NodeJS.Timeout | undefined;

  constructor(size: number, maxSpare: number) {
    this.#size = size;
    this.#maxSpare = maxSpare;
  }

  /** A buffer of at least this size, which may hold anything. */
  take(size: number): SharedArrayBuffer {
    return (size <= this.#size && this.#spare.pop()) || new SharedArrayBuffer(Math.max(size, this.#size));
  }

  /** No thread may use the buffer afterwards. */
  giveBack(buffer: ArrayBufferLike): void {
    if (!(buffer instanceof SharedArrayBuffer) || buffer.byteLength !== this.#size) return;
    if (this.#spare.length < this.#maxSpare) this.#spare.push(buffer);
    clearTimeout(this.#expiry);
    this.#expiry = setTimeout(() => this.#spare.splice(0), KEEP_SPARE_MS).unref();
  }
}
