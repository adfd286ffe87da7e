// Masks: one byte for each row, which is 1 if the row is chosen and 0 if not. A column's validity is one too.
import { workspace } from '../wasm/workspace.js';

export function countEqual(bytes: Uint8Array, value: number): number {
  const space = workspace();
  return space.loops.countEqual(space.put(bytes), bytes.length, value);
}

export const countOnes = (mask: Uint8Array) => countEqual(mask, 1);

/** The rows that have this value, which by default are the chosen ones. */
export function rowsOf(bytes: Uint8Array, value = 1): Int32Array {
  const space = workspace();
  const out = space.reserve(4 * bytes.length);
  return space.words(out, space.loops.findEqual(space.put(bytes), bytes.length, value, out)).slice();
}

/** For each row, its position among the chosen rows, or -1 if it is not chosen. */
export function ranksOf(mask: Uint8Array): Int32Array {
  const space = workspace();
  const out = space.reserve(4 * mask.length);
  space.loops.rankOnes(space.put(mask), mask.length, out);
  return space.words(out, mask.length).slice();
}

/** The mask of the rows whose byte is at least this. */
export function atLeast(bytes: Uint8Array, value: number): Uint8Array {
  const space = workspace();
  const out = space.reserve(bytes.length);
  space.loops.markAtLeast(space.put(bytes), bytes.length, value, out);
  return space.bytes(out, bytes.length).slice();
}

/** The mask of some bits, each byte's lowest first. */
export function maskOfBits(bits: Uint8Array, offset: number, length: number): Uint8Array {
  const [space, used] = [workspace(), bits.subarray(offset >> 3, (offset + length + 7) >> 3)];
  const out = space.reserve(length + 16);
  space.loops.spreadBits(space.put(used), used.length, out);
  return space.bytes(out + (offset & 7), length).slice();
}

function combine(mask: Uint8Array, other: Uint8Array, flipMask: 0 | 1, flipOther: 0 | 1): Uint8Array {
  const space = workspace();
  const out = space.put(mask);
  space.loops.combineMasks(out, space.put(other), mask.length, flipMask, flipOther);
  mask.set(space.bytes(out, mask.length));
  return mask;
}

// These three change their first argument, and return it.
export const keepCommon = (mask: Uint8Array, other: Uint8Array) => combine(mask, other, 0, 0);
export const addRows = (mask: Uint8Array, other: Uint8Array) => combine(mask, other, 1, 1);
export const removeRows = (mask: Uint8Array, other: Uint8Array) => combine(mask, other, 0, 1);

export function allRows(length: number): Uint8Array {
  return new Uint8Array(length).fill(1);
}
