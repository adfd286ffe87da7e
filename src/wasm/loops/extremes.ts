// Finding the rows with a column's least and greatest values. Each function stores the two at `out`.

import { firstDifference, longAt, setWord, wordAt } from './arrays';

/** For signed integers of four or eight bytes. */
export function findIntegerExtremes(values: usize, width: i32, count: i32, out: usize): void {
  let low = i64.MAX_VALUE;
  let high = i64.MIN_VALUE;
  store<i64>(out, 0);
  for (let row = 0; row < count; row++) {
    const value = width === 4 ? i64(wordAt(values, row)) : longAt(values, row);
    if (value < low) {
      low = value;
      setWord(out, 0, row);
    }
    if (value > high) {
      high = value;
      setWord(out, 1, row);
    }
  }
}

function compareRows(text: usize, offsets: usize, a: i32, b: i32, signBit: i32): i32 {
  const left = text + wordAt(offsets, a);
  const right = text + wordAt(offsets, b);
  const leftLength = wordAt(offsets, a + 1) - wordAt(offsets, a);
  const rightLength = wordAt(offsets, b + 1) - wordAt(offsets, b);
  const at = firstDifference(left, right, min(leftLength, rightLength));
  if (at >= min(leftLength, rightLength)) return leftLength - rightLength;
  const flip = at === 0 ? signBit : 0;
  return (i32(load<u8>(left + at)) ^ flip) - (i32(load<u8>(right + at)) ^ flip);
}

/** In unsigned byte order. `signBit` flips the first byte's, for two's complement numbers. */
export function findBytesExtremes(text: usize, offsets: usize, count: i32, signBit: i32, out: usize): void {
  let least = 0;
  let most = 0;
  for (let row = 1; row < count; row++) {
    if (compareRows(text, offsets, row, most, signBit) > 0) most = row;
    else if (compareRows(text, offsets, row, least, signBit) < 0) least = row;
  }
  setWord(out, 0, least);
  setWord(out, 1, most);
}
