// Arrays in WebAssembly memory, each given by its address. This folder is AssemblyScript, which `npm run build` compiles.
// Its loops may read and write up to 64 bytes past the end of any array, for which ../workspace.ts leaves room.

export function wordAt(array: usize, index: i32): i32 {
  return load<i32>(array + (index << 2));
}

export function setWord(array: usize, index: i32, value: i32): void {
  store<i32>(array + (index << 2), value);
}

export function longAt(array: usize, index: i32): i64 {
  return load<i64>(array + (index << 3));
}

export function setLong(array: usize, index: i32, value: i64): void {
  store<i64>(array + (index << 3), value);
}

/** It may copy up to 16 bytes too many, so values must be copied in the order of their places. */
export function copyAhead(to: usize, from: usize, length: i32): void {
  v128.store(to, v128.load(from));
  for (let done = 16; done < length; done += 16) v128.store(to + done, v128.load(from + done));
}

/** Copies no byte too many, in two or more pieces that may overlap. */
export function copyExactly(to: usize, from: usize, length: i32): void {
  if (length >= 16) {
    for (let done = 0; done < length - 16; done += 16) v128.store(to + done, v128.load(from + done));
    v128.store(to + length - 16, v128.load(from + length - 16));
  } else if (length >= 8) {
    store<i64>(to, load<i64>(from));
    store<i64>(to + length - 8, load<i64>(from + length - 8));
  } else if (length >= 4) {
    store<i32>(to, load<i32>(from));
    store<i32>(to + length - 4, load<i32>(from + length - 4));
  } else if (length >= 2) {
    store<u16>(to, load<u16>(from));
    store<u8>(to + length - 1, load<u8>(from + length - 1));
  } else if (length === 1) store<u8>(to, load<u8>(from));
}

/** The first place at which two runs of bytes differ. It is `length` or more if they do not. */
export function firstDifference(a: usize, b: usize, length: i32): i32 {
  for (let done = 0; done < length; done += 16) {
    const differences = i8x16.bitmask(i8x16.ne(v128.load(a + done), v128.load(b + done)));
    if (differences !== 0) return done + ctz(differences);
  }
  return length;
}

export function widenBytes(bytes: usize, count: i32, out: usize): void {
  for (let i = 0; i < count; i += 4)
    v128.store(out + (i << 2), i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(bytes + i))));
}

/** For values below 256. */
export function narrowWords(words: usize, count: i32, out: usize): void {
  for (let i = 0; i < count; i += 8) {
    const halves = i16x8.narrow_i32x4_u(v128.load(words + (i << 2)), v128.load(words + (i << 2), 16));
    store<i64>(out + i, i64x2.extract_lane(i8x16.narrow_i16x8_u(halves, halves), 0));
  }
}

export function isSorted(words: usize, count: i32): bool {
  for (let i = 1; i < count; i++) if (wordAt(words, i) < wordAt(words, i - 1)) return false;
  return true;
}

/** Whether every `stride`th word is `step` above the one before it. */
export function risesEvenly(words: usize, count: i32, stride: i32, step: i32): bool {
  for (let i = 0, expected = wordAt(words, 0); i < count; i += stride, expected += step)
    if (wordAt(words, i) !== expected) return false;
  return true;
}

/**
 * Whole periods of `size` microseconds from 1970 to each timestamp plus `offset`. It gives up on a value more than 142
 * years from 1970, below which a division of doubles never rounds up to the next whole number.
 */
export function periodsSince1970(micros: usize, count: i32, size: f64, offset: f64, out: usize): bool {
  for (let i = 0; i < count; i++) {
    const value = longAt(micros, i);
    if (u64(value + (i64(1) << 52)) >> 53 !== 0) return false;
    setWord(out, i, i32(floor((f64(value) + offset) / size)));
  }
  return true;
}
