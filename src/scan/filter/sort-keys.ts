// Placing a column's values among some sorted points. With n points there are 2n + 1 places: place 2i + 1 is point i
// itself, and the even places lie between the points.
//
// Numbers are compared as doubles. Rounding to a double keeps their order, so a place between points is always right.
// But past 2^53, a value that is placed on a point may only be near it.

import { type FixedColumn, type FlatColumn, offsetsOfValues, viewAs, wordsOf } from '../../columns/column.js';
import type { PrimitiveType } from '../../schema/types.js';

export const hasNumberKeys = ({ kind }: PrimitiveType) => !['string', 'binary', 'fixed', 'uuid'].includes(kind);

function longKeys(words: Int32Array, length: number): Float64Array {
  const keys = new Float64Array(length);
  for (let row = 0; row < length; row++) keys[row] = words[(row << 1) | 1] * 4294967296 + (words[row << 1] >>> 0);
  return keys;
}

function decimalKeys(words: Int32Array, length: number): Float64Array {
  const keys = new Float64Array(length);
  for (let row = 0, at = 0; row < length; row++, at += 4) {
    const sign = words[at + 1] >> 31;
    const fitsLong = words[at + 2] === sign && words[at + 3] === sign;
    keys[row] = fitsLong ? words[at + 1] * 4294967296 + (words[at] >>> 0) : Number.NaN;
  }
  return keys;
}

/** NaN stands for a value that has no key, and for NaN itself. */
export function numberKeys(column: FlatColumn, { kind }: PrimitiveType): Float64Array {
  const { bytes, width, length } = column as FixedColumn;
  if (kind === 'double') return viewAs(Float64Array, bytes);
  if (width === 8) return longKeys(wordsOf(bytes), length);
  if (width === 16) return decimalKeys(wordsOf(bytes), length);
  return new Float64Array(kind === 'float' ? viewAs(Float32Array, bytes) : width === 4 ? wordsOf(bytes) : bytes);
}

/** Up to this many points are all compared with each key, which needs no branch. */
const FEW_POINTS = 4;

function placeAmongFew(keys: Float64Array, points: Float64Array, places: Int32Array): void {
  for (const point of points)
    for (let row = 0; row < keys.length; row++) places[row] += +(keys[row] >= point) + +(keys[row] > point);
}

function placeBySearch(keys: Float64Array, points: Float64Array, places: Int32Array): void {
  // Times mostly come in order, so the last gap is tried first.
  let [below, above, gap] = [0, 0, 0];
  for (let row = 0; row < keys.length; row++) {
    const key = keys[row];
    if (!(key > below && key <= above)) {
      gap = 0;
      for (let high = points.length; gap < high; ) {
        const middle = (gap + high) >> 1;
        if (points[middle] < key) gap = middle + 1;
        else high = middle;
      }
      below = gap > 0 ? points[gap - 1] : -Infinity;
      above = gap < points.length ? points[gap] : Number.NaN;
    }
    places[row] = 2 * gap + +(key === above);
  }
}

/** A NaN gets the place after the last. */
export function placeNumbers(keys: Float64Array, points: Float64Array, mayHaveNans: boolean): Int32Array {
  const places = new Int32Array(keys.length);
  (points.length <= FEW_POINTS ? placeAmongFew : placeBySearch)(keys, points, places);
  if (mayHaveNans)
    for (let row = 0; row < keys.length; row++) if (Number.isNaN(keys[row])) places[row] = 2 * points.length + 1;
  return places;
}

export function compareBytes(
  a: Uint8Array,
  from: number,
  to: number,
  b: Uint8Array,
  start: number,
  end: number,
): number {
  const shared = Math.min(to - from, end - start);
  for (let k = 0; k < shared; k++) if (a[from + k] !== b[start + k]) return a[from + k] - b[start + k];
  return to - from - (end - start);
}

/** Text is in the order of its UTF-8 bytes. */
export function placeBytes(column: FlatColumn, points: readonly Uint8Array[]): Int32Array {
  const [{ bytes, length }, offsets] = [column, offsetsOfValues(column)];
  const places = new Int32Array(length);
  for (let row = 0; row < length; row++) {
    let low = 0;
    let order = 1;
    for (let high = points.length; low < high && order !== 0; ) {
      const middle = (low + high) >> 1;
      order = compareBytes(bytes, offsets[row], offsets[row + 1], points[middle], 0, points[middle].length);
      if (order < 0) high = middle;
      else low = middle + 1;
    }
    places[row] = order === 0 ? 2 * low - 1 : 2 * low;
  }
  return places;
}
