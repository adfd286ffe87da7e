// The DELTA_BINARY_PACKED encoding, which suits timestamps and counters. Parquet format, Encodings.md, "Delta
// Encoding".
//
// After a header with the first value, each block has its smallest difference, the bit width of each miniblock, and the
// packed differences above that smallest one. Differences are taken in doubles, so that no BigInt is made for a value.
// The column's range must therefore be small enough for them to be exact.
import { packBits } from './rle.js';
import type { Sink } from './sink.js';

const MINIBLOCK = 32;
const MINIBLOCKS = 4;
const BLOCK = MINIBLOCK * MINIBLOCKS;

const deltas = new Float64Array(BLOCK);
const lows = new Int32Array(MINIBLOCK);

/** Whether differences within this range are exact, and narrow enough to beat plain values. */
export function suitsDelta(min: number | bigint, max: number | bigint): boolean {
  return BigInt(max) - BigInt(min) < (typeof min === 'number' ? 2n ** 29n : 2n ** 50n);
}

function writeFirst(sink: Sink, words: Int32Array, stride: number, index: number): void {
  const value =
    stride === 1 ? BigInt(words[index]) : (BigInt(words[2 * index + 1]) << 32n) + BigInt(words[2 * index] >>> 0);
  let rest = value < 0n ? -2n * value - 1n : 2n * value;
  for (; rest > 0x7fn; rest >>= 7n) sink.byte(Number(rest & 0x7fn) | 0x80);
  sink.byte(Number(rest));
}

/** Packs a miniblock of values wider than a word, a byte at a time. */
function packWide(sink: Sink, from: number, least: number, width: number): void {
  sink.reserve(4 * width);
  const { bytes } = sink;
  let at = sink.length;
  let pending = 0;
  let used = 0;
  for (let i = from; i < from + MINIBLOCK; i++) {
    const value = deltas[i] - least;
    const high = Math.floor(value / 2 ** 24);
    for (let part = 0; part < 3; part++) {
      const bits = part === 0 ? 24 : part === 1 ? Math.min(24, width - 24) : Math.max(0, width - 48);
      pending |= (part === 0 ? value & 0xffffff : part === 1 ? high & 0xffffff : high >>> 24) << used;
      for (used += bits; used >= 8; used -= 8, pending >>>= 8) bytes[at++] = pending;
    }
  }
  sink.length = at;
}

function writeBlock(sink: Sink, count: number): void {
  let least = deltas[0];
  for (let i = 1; i < count; i++) if (deltas[i] < least) least = deltas[i];
  deltas.fill(least, count);
  sink.zigzag(least);
  const widthsAt = sink.length;
  sink.int32(0);
  for (let from = 0; from < count; from += MINIBLOCK) {
    let most = least;
    for (let i = from; i < from + MINIBLOCK; i++) if (deltas[i] > most) most = deltas[i];
    const span = most - least;
    const width = span >= 2 ** 32 ? 64 - Math.clz32(span / 2 ** 32) : 32 - Math.clz32(span);
    sink.bytes[widthsAt + from / MINIBLOCK] = width;
    if (width > 32) packWide(sink, from, least, width);
    else if (width > 0) {
      for (let i = 0; i < MINIBLOCK; i++) lows[i] = deltas[from + i] - least;
      packBits(sink, lows, 0, MINIBLOCK, width);
    }
  }
}

/** `stride` is 1 for int32 values and 2 for int64. */
export function writeDelta(sink: Sink, words: Int32Array, stride: number, start: number, end: number): void {
  sink.varint(BLOCK);
  sink.varint(MINIBLOCKS);
  sink.varint(end - start);
  if (end > start) writeFirst(sink, words, stride, start);
  else sink.byte(0);
  for (let from = start + 1; from < end; from += BLOCK) {
    const count = Math.min(BLOCK, end - from);
    for (let i = 0, at = from * stride; i < count; i++, at += stride) {
      deltas[i] =
        stride === 1
          ? words[at] - words[at - 1]
          : (words[at + 1] - words[at - 1]) * 2 ** 32 + ((words[at] >>> 0) - (words[at - 2] >>> 0));
    }
    writeBlock(sink, count);
  }
}
