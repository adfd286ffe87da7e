// Finding and copying bytes, 16 at a time.

export const TAB = 9;
export const LF = 10;
export const CR = 13;
export const SPACE = 32;
export const QUOTE = 34;
export const HASH = 35;
export const PLUS = 43;
export const COMMA = 44;
export const MINUS = 45;
export const POINT = 46;
export const ZERO = 48;
export const COLON = 58;
export const BACKSLASH = 92;

export function byteAt(at: usize): i32 {
  return load<u8>(at);
}

/** The value of a decimal digit. Any other byte gives more than 9. */
export function digitAt(at: usize): u32 {
  return u32(load<u8>(at)) - ZERO;
}

/** The value of a hexadecimal digit, or -1. */
export function hexAt(at: usize): i32 {
  const letter = u32(byteAt(at) | 32) - 97;
  return digitAt(at) <= 9 ? digitAt(at) : letter < 6 ? letter + 10 : -1;
}

function lineEndsIn(block: v128): v128 {
  return v128.or(i8x16.eq(block, i8x16.splat(i8(LF))), i8x16.eq(block, i8x16.splat(i8(CR))));
}

/** The first place from `start` on with one of these two bytes or a line end. The input's padding ends any search. */
export function findEither(start: usize, first: i32, second: i32): usize {
  let at = start;
  while (true) {
    const block = v128.load(at);
    const hits = v128.or(i8x16.eq(block, i8x16.splat(i8(first))), i8x16.eq(block, i8x16.splat(i8(second))));
    const found = i8x16.bitmask(v128.or(hits, lineEndsIn(block)));
    if (found !== 0) return at + ctz(found);
    at += 16;
  }
}

/** The first quote, backslash or control character. */
export function findStringEnd(start: usize): usize {
  let at = start;
  while (true) {
    const block = v128.load(at);
    const hits = v128.or(i8x16.eq(block, i8x16.splat(i8(QUOTE))), i8x16.eq(block, i8x16.splat(i8(BACKSLASH))));
    const found = i8x16.bitmask(v128.or(hits, i8x16.lt_u(block, i8x16.splat(i8(SPACE)))));
    if (found !== 0) return at + ctz(found);
    at += 16;
  }
}

export function isLineEnd(byte: i32): bool {
  return byte === LF || byte === CR;
}

export function afterLineEnd(at: usize, limit: usize): usize {
  return at + (byteAt(at) === CR && at + 1 < limit && byteAt(at + 1) === LF ? 2 : 1);
}

/** At least as many as there are lines. */
export function countLineEnds(start: usize, end: usize): i32 {
  let count = 0;
  for (let at = start; at < end; at += 16) count += popcnt(i8x16.bitmask(lineEndsIn(v128.load(at))));
  return count;
}

/** It may copy up to 15 bytes too many. */
export function copyText(to: usize, start: usize, end: usize): void {
  for (let at = start; at < end; at += 16) v128.store(to + (at - start), v128.load(at));
}

export function areEqual(a: usize, b: usize, length: i32): bool {
  for (let done = 0; done < length; done += 16) {
    const differences = i8x16.bitmask(i8x16.ne(v128.load(a + done), v128.load(b + done)));
    if (differences !== 0) return done + ctz(differences) >= length;
  }
  return true;
}
