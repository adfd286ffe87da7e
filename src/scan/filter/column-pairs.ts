// Comparing two columns with each other.

import { fixedColumn, type LeafColumn, offsetsOfValues, viewAs } from '../../columns/column.js';
import { expandLeaf } from '../../columns/dictionary.js';
import type { PrimitiveType } from '../../schema/types.js';
import { workspace } from '../../wasm/workspace.js';
import { compareBytes, hasNumberKeys, numberKeys } from './sort-keys.js';

/** The order of a pair that its keys cannot tell. The others are 0 for less, 1 for equal and 2 for greater. */
export const UNORDERED = 3;

function numberOrders(left: Float64Array, right: Float64Array): Int32Array {
  const space = workspace();
  const out = space.reserve(4 * left.length);
  space.loops.compareKeys(space.put(left), space.put(right), left.length, out);
  return space.words(out, left.length).slice();
}

function keysOf(column: LeafColumn, type: PrimitiveType): Float64Array {
  if (column.layout !== 'dictionary') return numberKeys(column, type);
  const entries = fixedColumn(numberKeys(column.entries, type), 8, null);
  return viewAs(Float64Array, expandLeaf({ ...column, entries }).bytes);
}

/** The bytes of each row, without expanding a dictionary of long values. */
function bytesReader(column: LeafColumn) {
  const values = column.layout === 'dictionary' ? column.entries : column;
  return {
    bytes: values.bytes,
    offsets: offsetsOfValues(values),
    codes: column.layout === 'dictionary' ? column.codes : null,
  };
}

/** For each row, how the left value compares with the right. What it says of a null means nothing. */
export function ordersOf(left: LeafColumn, right: LeafColumn, types: readonly PrimitiveType[]): Int32Array {
  if (hasNumberKeys(types[0])) return numberOrders(keysOf(left, types[0]), keysOf(right, types[1]));
  const [a, b, orders] = [bytesReader(left), bytesReader(right), new Int32Array(left.length)];
  for (let row = 0; row < orders.length; row++) {
    const i = a.codes ? a.codes[row] : row;
    const j = b.codes ? b.codes[row] : row;
    orders[row] =
      1 + Math.sign(compareBytes(a.bytes, a.offsets[i], a.offsets[i + 1], b.bytes, b.offsets[j], b.offsets[j + 1]));
  }
  return orders;
}
