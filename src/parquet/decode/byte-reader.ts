// Reading through the bytes of a page. Every read is checked, so that damage is an error and never a wrong value.

export function endsEarly(): Error {
  return new Error('a page ends early');
}

/** Lets a loop read a whole word, or a whole group of packed values, that begins inside the bytes. */
const PADDING = 72;
/** A scratch buffer above this size is not kept for the next page. */
const MAX_KEPT = 4 << 20;

let scratch: Uint8Array = new Uint8Array(0);

export class ByteReader {
  readonly bytes: Uint8Array;
  /** The same bytes, and some more after them that mean nothing. */
  readonly view: DataView;
  at = 0;

  /** `bytes` may be copied to a buffer that the next reader reuses, so only one reader may be in use at a time. */
  constructor(bytes: Uint8Array) {
    const size = bytes.length + PADDING;
    let home = bytes;
    if (bytes.byteOffset + size > bytes.buffer.byteLength) {
      home = size <= scratch.length ? scratch : new Uint8Array(size < MAX_KEPT / 2 ? 2 * size : size);
      if (home.length <= MAX_KEPT) scratch = home;
      home.set(bytes);
    }
    this.bytes = new Uint8Array(home.buffer, home.byteOffset, bytes.length);
    this.view = new DataView(home.buffer, home.byteOffset, size);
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

  /** A copy of the next bytes, which is aligned for any typed array. */
  copy(count: number): Uint8Array {
    return this.bytes.slice(this.skip(count), this.at);
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  uint32(): number {
    return this.view.getUint32(this.skip(4), true);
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

  /** A zigzag number of up to 64 bits, as its low and its high word. */
  zigzag64(out: Int32Array): void {
    let [low, high] = [0, 0];
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      if (shift > 63) throw new Error('a page has a number that is too long');
      byte = this.byte();
      if (shift < 32) low |= (byte & 0x7f) << shift;
      if (shift >= 28) high |= shift === 28 ? (byte & 0x7f) >>> 4 : (byte & 0x7f) << (shift - 32);
    }
    const sign = -(low & 1);
    out[0] = ((low >>> 1) | (high << 31)) ^ sign;
    out[1] = (high >>> 1) ^ sign;
  }
}
