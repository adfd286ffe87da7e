// Parquet's hybrid of run-length encoding and bit packing, used for levels and dictionary codes. Parquet format,
// Encodings.md, "Run Length Encoding / Bit-Packing Hybrid".
//
// The stream is a series of runs, each after a varint header. An even header is twice the count of one repeated value.
// An odd header is twice the number of groups of eight packed values, plus one.
import type { Sink } from './sink.js';

export function bitWidth(max: number): number {
  return 32 - Math.clz32(max);
}

/** Packs values of 1 to 32 bits, lowest bit first, through a 32-bit word. Zeros pad the end to whole groups of 8. */
export function packBits(sink: Sink, values: Int32Array, start: number, end: number, width: number): void {
  const size = ((end - start + 7) >> 3) * width;
  sink.reserve(size + 4);
  const { view } = sink;
  let at = sink.length;
  let word = 0;
  let used = 0;
  for (let i = start; i < end; i++) {
    const value = values[i];
    word |= value << used;
    used += width;
    if (used >= 32) {
      view.setInt32(at, word, true);
      at += 4;
      used -= 32;
      word = used === 0 ? 0 : value >>> (width - used);
    }
  }
  sink.length += size;
  for (; at < sink.length; at += 4, word = 0) view.setInt32(at, word, true);
}

/** Whole groups of values of up to 8 bits, with no branch: four fit a word, and a group is two such halves. */
function packNarrow(
  view: DataView,
  offset: number,
  values: Int32Array,
  start: number,
  end: number,
  width: number,
): number {
  const half = width << 2;
  let at = offset;
  for (let i = start; i < end; i += 8, at += width) {
    const a = values[i] | (values[i + 1] << width) | (values[i + 2] << (2 * width)) | (values[i + 3] << (3 * width));
    const b =
      values[i + 4] | (values[i + 5] << width) | (values[i + 6] << (2 * width)) | (values[i + 7] << (3 * width));
    // Shifted in two steps, because a shift by 32 is a shift by 0.
    view.setInt32(at, a | ((b << (half - 1)) << 1), true);
    view.setInt32(at + 4, b >>> (32 - half), true);
  }
  return at;
}

/** The same for 9 to 16 bits: four values fit two words. An odd width leaves half a byte for the next four. */
function packMedium(
  view: DataView,
  offset: number,
  values: Int32Array,
  start: number,
  end: number,
  width: number,
): number {
  const pair = width << 1;
  const carryBits = (width & 1) << 2;
  let at = offset;
  for (let i = start; i < end; i += 8, at += width) {
    const a = values[i] | (values[i + 1] << width);
    const b = values[i + 2] | (values[i + 3] << width);
    const c = values[i + 4] | (values[i + 5] << width);
    const d = values[i + 6] | (values[i + 7] << width);
    view.setInt32(at, a | ((b << (pair - 1)) << 1), true);
    view.setInt32(at + 4, b >>> (32 - pair), true);
    const low = c | ((d << (pair - 1)) << 1);
    const high = d >>> (32 - pair);
    const carry = carryBits === 0 ? 0 : b >>> (pair - 4);
    view.setInt32(at + (width >> 1), carry | (low << carryBits), true);
    view.setInt32(at + (width >> 1) + 4, (high << carryBits) | ((low >>> (31 - carryBits)) >>> 1), true);
  }
  return at;
}

export function writeRun(sink: Sink, value: number, length: number, width: number): void {
  sink.varint(2 * length);
  for (let shift = 0; shift < width; shift += 8) sink.byte(value >>> shift);
}

function writePacked(sink: Sink, values: Int32Array, start: number, end: number, width: number): void {
  if (start === end) return;
  sink.varint(2 * ((end - start + 7) >> 3) + 1);
  const whole = width <= 16 ? start + ((end - start) & ~7) : start;
  sink.reserve(((whole - start) >> 3) * width + 16);
  sink.length = (width <= 8 ? packNarrow : packMedium)(sink.view, sink.length, values, start, whole, width);
  packBits(sink, values, whole, end, width);
}

export function writeHybrid(sink: Sink, values: Int32Array, start: number, end: number, width: number): void {
  // Packed values come in groups of eight, so a run can only begin where a group does.
  let packedFrom = start;
  for (let at = start; at + 8 <= end; ) {
    const value = values[at];
    let runEnd = at + 1;
    if (values[at + 7] === value) while (runEnd < end && values[runEnd] === value) runEnd++;
    if (runEnd - at < 8 || (runEnd - at) * width < 32) {
      at += 8;
      continue;
    }
    writePacked(sink, values, packedFrom, at, width);
    writeRun(sink, value, runEnd - at, width);
    at = packedFrom = runEnd;
  }
  writePacked(sink, values, packedFrom, end, width);
}
