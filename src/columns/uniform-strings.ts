// Strings that all have one length, as codes and ids do. They need no offsets of their own.
import { workspace } from '../wasm/workspace.js';

/** The length that all the strings have, or -1. `stride` is 2 for 64-bit offsets. */
export function commonLength(offsets: Int32Array, stride = 1): number {
  const length = (offsets[stride] - offsets[0]) | 0;
  // Most columns of other strings show it in their first few.
  for (let i = 0; i < 4 * stride && i + stride < offsets.length; i += stride)
    if (offsets[i + stride] - offsets[i] !== length) return -1;
  const space = workspace();
  return space.loops.risesEvenly(space.put(offsets), offsets.length, stride, length) ? length : -1;
}

export function fillUniformOffsets(offsets: Int32Array, row: number, count: number, length: number): void {
  for (let i = row + 1, end = offsets[row]; i <= row + count; i++) {
    end = (end + length) | 0;
    offsets[i] = end;
  }
}

const MAX_CACHED = 4;
const cache = new Map<number, Int32Array>();

/** The offsets of `count` strings of one length. The array is shared between columns, so it must never be changed. */
export function uniformOffsets(length: number, count: number): Int32Array {
  let offsets = cache.get(length);
  if (!offsets || offsets.length <= count) {
    if (cache.size >= MAX_CACHED) cache.clear();
    offsets = new Int32Array(count + (count >> 2) + 1);
    fillUniformOffsets(offsets, 0, offsets.length - 1, length);
    cache.set(length, offsets);
  }
  return offsets.subarray(0, count + 1);
}
