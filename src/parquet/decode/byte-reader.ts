// Reading through the bytes of a page. Every read is checked, so that damage is an error and never a wrong value.

import { viewOf } from '../../columns/column.js';
import type { Workspace } from '../../wasm/workspace.js';

export function endsEarly(): Error {
  return new Error('a page ends early');
}

export class ByteReader {
  readonly bytes: Uint8Array;
  at = 0;

  constructor(bytes: Uint8Array) {
    // A Buffer's `slice` would not copy.
    this.bytes = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  /** Moves on by `count` bytes, and returns where they begin. */
  skip(count: number): number {
    if (!(count >= 0 && count <= this.remaining)) throw endsEarly();
    this.at += count;
    return this.at - count;
  }

  /** A view of the next bytes. */
  take(count: number): Uint8Array {
    return this.bytes.subarray(this.skip(count), this.at);
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  uint32(): number {
    return viewOf(this.take(4)).getUint32(0, true);
  }

  /** An unsigned number of up to 35 bits, seven to a byte. */
  varint(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 35; scale *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw new Error('a page has a number that is too long');
  }

  /** Gives the remaining bytes to one of the decoding loops, and moves past those that it reads. */
  decode(space: Workspace, loop: (start: number, end: number) => number): void {
    const start = space.put(this.bytes.subarray(this.at));
    const end = loop(start, start + this.remaining);
    if (end === 0) throw new Error("a page's values cannot be decoded");
    this.skip(end - start);
  }
}
