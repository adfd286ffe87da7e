// Loops for filters, masks and levels. The last two have one byte for each row.

import { setWord } from './arrays';

export function countEqual(bytes: usize, count: i32, value: i32): i32 {
  let found = 0;
  for (let i = 0; i < count; i += 16) {
    const hits = i8x16.bitmask(i8x16.eq(v128.load(bytes + i), i8x16.splat(i8(value))));
    found += popcnt(count - i < 16 ? hits & ((1 << (count - i)) - 1) : hits);
  }
  return found;
}

/** Lists the rows that have this value, and gives their number. */
export function findEqual(bytes: usize, count: i32, value: i32, out: usize): i32 {
  let found = 0;
  for (let i = 0; i < count; i += 16) {
    let hits = i8x16.bitmask(i8x16.eq(v128.load(bytes + i), i8x16.splat(i8(value))));
    if (count - i < 16) hits &= (1 << (count - i)) - 1;
    for (; hits !== 0; hits &= hits - 1) setWord(out, found++, i + ctz(hits));
  }
  return found;
}

export function markAtLeast(levels: usize, count: i32, level: i32, out: usize): void {
  for (let i = 0; i < count; i += 16)
    v128.store(out + i, v128.and(i8x16.ge_u(v128.load(levels + i), i8x16.splat(i8(level))), i8x16.splat(1)));
}

export function rankOnes(mask: usize, count: i32, out: usize): void {
  for (let i = 0, rank = 0; i < count; i++) {
    const flag = i32(load<u8>(mask + i));
    setWord(out, i, rank | (flag - 1));
    rank += flag;
  }
}

/** A byte for each bit, lowest first. */
export function spreadBits(bits: usize, byteCount: i32, out: usize): void {
  for (let i = 0; i < byteCount; i++) {
    const picked =
      (u64(load<u8>(bits + i)) * 0x01010101 * ((u64(1) << 32) + 1)) & ((u64(0x80402010) << 32) | 0x08040201);
    v128.store(out + (i << 3), i8x16.min_u(i64x2.splat(picked), i8x16.splat(1)));
  }
}

/** For each pair of doubles: 0 if the first is less, 1 if they are equal and below 2^53, 2 if it is greater, else 3. */
export function compareKeys(left: usize, right: usize, count: i32, out: usize): void {
  for (let i = 0; i < count; i++) {
    const a = load<f64>(left + (i << 3));
    const b = load<f64>(right + (i << 3));
    setWord(out, i, 3 - 3 * i32(a < b) - i32(a > b) - 2 * (i32(a === b) & i32(abs(a) <= f64.MAX_SAFE_INTEGER)));
  }
}

/** Sets `mask` to `((mask ^ flipMask) & (other ^ flipOther)) ^ flipMask`, which covers AND, OR and AND NOT. */
export function combineMasks(mask: usize, other: usize, count: i32, flipMask: i8, flipOther: i8): void {
  for (let i = 0; i < count; i += 16) {
    const both = v128.and(
      v128.xor(v128.load(mask + i), i8x16.splat(flipMask)),
      v128.xor(v128.load(other + i), i8x16.splat(flipOther)),
    );
    v128.store(mask + i, v128.xor(both, i8x16.splat(flipMask)));
  }
}
