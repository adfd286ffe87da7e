// Parquet's hybrid of run-length encoding and bit packing, used for levels and dictionary codes.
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

export function writeRun(sink: Sink, value: number, length: number, width: number): void {
  sink.varint(2 * length);
  for (let shift = 0; shift < width; shift += 8) sink.byte(value >>> shift);
}

function writePacked(sink: Sink, values: Int32Array, start: number, end: number, width: number): void {
  if (start === end) return;
  sink.varint(2 * ((end - start + 7) >> 3) + 1);
  packBits(sink, values, start, end, width);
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
