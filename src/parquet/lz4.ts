// Unpacking LZ4 (lz4/lz4, doc/lz4_Block_format.md and lz4_Frame_format.md). The libraries are native code, which bundles
// cannot carry, or do not check their input.

import { viewOf } from '../columns/column.js';
import { concatBytes } from '../columns/concat.js';

const FRAME_MAGIC = 0x184d2204;
/** How far back a copy can reach. */
const WINDOW = 1 << 16;

const damaged = () => new Error('an LZ4 block cannot be decompressed');

/**
 * Unpacks a block into `out` from `start`, and gives where it ended. A block is a series of sequences: a token with two
 * lengths, literal bytes, and then, except in the last, the distance back to bytes to copy.
 */
function unpackBlock(block: Uint8Array, out: Uint8Array, start: number): number {
  let [at, to] = [0, start];
  const lengthFrom = (nibble: number) => {
    let length = nibble;
    for (let more = nibble === 15 ? 255 : 0; more === 255; length += more) more = block[at++];
    return length;
  };
  for (;;) {
    const token = block[at++];
    const literals = lengthFrom(token >> 4);
    // These tests are also false for the NaN that reading past the end gives.
    if (!(at + literals <= block.length && to + literals <= out.length)) throw damaged();
    for (const end = at + literals; at < end; ) out[to++] = block[at++];
    if (at === block.length) return to;
    const distance = block[at++] | (block[at++] << 8);
    const end = to + 4 + lengthFrom(token & 15);
    if (!(distance > 0 && distance <= to && end <= out.length)) throw damaged();
    for (; to < end; to++) out[to] = out[to - distance];
  }
}

export function fromLz4Block(block: Uint8Array, size: number): Uint8Array {
  const out = new Uint8Array(size);
  return out.subarray(0, unpackBlock(block, out, 0));
}

export function isLz4Frame(bytes: Uint8Array): boolean {
  return bytes.length > 6 && viewOf(bytes).getUint32(0, true) === FRAME_MAGIC;
}

/** The function refuses a frame that unpacks to more than `maxSize`. */
export async function loadLz4FrameDecompressor(): Promise<(frame: Uint8Array, maxSize?: number) => Uint8Array> {
  const { h32Raw } = await (await import('xxhash-wasm')).default();
  return (frame, maxSize = Infinity) => {
    if (!isLz4Frame(frame)) throw damaged();
    const [view, flags] = [viewOf(frame), frame[4]];
    // Each block is unpacked after the end of the one before, from which it may copy.
    const window = new Uint8Array(WINDOW + Math.min(1 << (8 + 2 * ((frame[5] >> 4) & 7)), 255 * frame.length));
    const parts: Uint8Array[] = [];
    let [at, total] = [7 + (flags & 8) + 4 * (flags & 1), 0];
    const nextWord = () => {
      at += 4;
      return view.getUint32(at - 4, true);
    };
    for (let header = nextWord(); header !== 0; header = nextWord()) {
      const block = frame.subarray(at, at + (header & 0x7fffffff));
      at += block.length;
      if (flags & 16 && nextWord() !== h32Raw(block)) throw damaged();
      const isStored = header >= 2 ** 31;
      if (isStored) window.set(block, WINDOW);
      const end = isStored ? WINDOW + block.length : unpackBlock(block, window, WINDOW);
      parts.push(window.slice(WINDOW, end));
      window.copyWithin(0, end - WINDOW, end);
      total += end - WINDOW;
      if (total > maxSize) throw damaged();
    }
    const content = concatBytes(parts);
    if (flags & 4 && nextWord() !== h32Raw(content)) throw damaged();
    return content;
  };
}
