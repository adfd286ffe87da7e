// Giving each distinct value of a column a code, which both routing and dictionary encoding need.

import { workspace } from '../wasm/workspace.js';
import { bytesOfValues, type FlatColumn, offsetsOfValues } from './column.js';

export interface Distinct {
  /** For each row, the number of its value, counted in order of first appearance. */
  readonly codes: Int32Array;
  /** For each value, the first row that holds it. */
  readonly firsts: Int32Array;
}

/** The most distinct values that can be numbered. */
export const MAX_DISTINCT = 1 << 18;
/** The hash table grows to eight slots for each value, up to this size as a power of two. */
const MAX_TABLE_BITS = 20;

/** Numbers the slots of a column, whether or not their rows are null. Null if there are more than `limit` values. */
export function distinctSlots(column: FlatColumn, codes: Int32Array, limit: number): Distinct | null {
  const { length, bytes } = column;
  const most = Math.floor(Math.min(limit, length, MAX_DISTINCT));
  const tableBits = Math.min(MAX_TABLE_BITS, 35 - Math.clz32(most));
  const space = workspace();
  const { loops } = space;
  const [firsts, out] = [space.reserve(4 * most), space.reserve(4 * length)];
  loops.beginNumbering(space.reserve(4 << tableBits), tableBits, space.reserve(8 * most), firsts, most);
  const width = column.layout === 'fixed' ? column.width : (column.uniformLength ?? 0);
  let count: number;
  if (width >= 1 && width <= 8) {
    count = loops.numberSlots(space.put(bytesOfValues(column)), width, length, out);
  } else {
    const offsets = offsetsOfValues(column);
    count = loops.numberStrings(space.putText(bytes, offsets), space.put(offsets), length, out);
  }
  if (count < 0) return null;
  codes.set(space.words(out, length));
  return { codes, firsts: space.words(firsts, count).slice() };
}
