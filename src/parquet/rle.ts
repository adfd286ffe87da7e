// Parquet's hybrid of run-length encoding and bit packing, used for levels and dictionary codes. Parquet format,
// Encodings.md, "Run Length Encoding / Bit-Packing Hybrid".

import { type Workspace, workspace } from '../wasm/workspace.js';
import type { Sink } from './sink.js';

export function bitWidth(max: number): number {
  return 32 - Math.clz32(max);
}

/** The address of some values as words. */
function putWords(space: Workspace, values: Int32Array | Uint8Array): number {
  if (values instanceof Int32Array) return space.put(values);
  const words = space.reserve(4 * values.length);
  space.loops.widenBytes(space.put(values), values.length, words);
  return words;
}

/** One bit for each flag, lowest first, with no header. */
export function writeBits(sink: Sink, flags: Uint8Array): void {
  const [space, groups] = [workspace(), (flags.length + 7) >> 3];
  const [words, out] = [putWords(space, flags), space.reserve(groups)];
  space.words(words + 4 * flags.length, 8).fill(0);
  space.loops.packBits(words, groups, 1, out);
  sink.append(space.bytes(out, groups));
}

export function writeRun(sink: Sink, value: number, length: number, width: number): void {
  sink.varint(2 * length);
  for (let shift = 0; shift < width; shift += 8) sink.byte(value >>> shift);
}

export function writeHybrid(
  sink: Sink,
  values: Int32Array | Uint8Array,
  start: number,
  end: number,
  width: number,
): void {
  const space = workspace();
  // At worst, each group of eight values has a header of its own.
  const [words, out] = [
    putWords(space, values.subarray(start, end)),
    space.reserve(((end - start + 7) >> 3) * (width + 6)),
  ];
  sink.append(space.bytes(out, space.loops.writeHybrid(words, end - start, width, out) - out));
}
