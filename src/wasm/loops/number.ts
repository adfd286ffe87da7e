// Numbering the distinct values of a column in order of first appearance, with a hash table and linear probing.
//
// Every value is reduced to a 64-bit key. A value of up to seven bytes is its own key, with its length. A longer string is
// hashed, and compared with the first row that had the same hash. A slot of the table holds a code plus one.

import { firstDifference, longAt, setLong, setWord, wordAt } from './arrays';

/** 2^64 divided by the golden ratio. Multiplying by it spreads neighbouring keys evenly, which is Fibonacci hashing. */
const GOLDEN: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
/** Set in the key of a hashed string. */
const HASHED: u64 = u64(1) << 63;

let table: usize = 0;
let keys: usize = 0;
let firsts: usize = 0;
/** The table has `2 ** bits` slots in use. */
let bits = 0;
let maxBits = 0;
let count = 0;
let limit = 0;

function homeOf(key: u64, size: i32): i32 {
  return i32(((key ^ (key >> 32)) * GOLDEN) >> (64 - size));
}

function resize(size: i32): void {
  bits = size;
  memory.fill(table, 0, 4 << size);
  for (let code = 0; code < count; code++) {
    let slot = homeOf(longAt(keys, code), size);
    while (wordAt(table, slot) !== 0) slot = (slot + 1) & ((1 << size) - 1);
    setWord(table, slot, code + 1);
  }
}

/** The table may grow to `2 ** tableBits` slots. There must be room for `most` keys and first rows. */
export function beginNumbering(tableAt: usize, tableBits: i32, keysAt: usize, firstsAt: usize, most: i32): void {
  table = tableAt;
  keys = keysAt;
  firsts = firstsAt;
  maxBits = tableBits;
  limit = most;
  count = 0;
  resize(min(tableBits, 12));
}

/** Gives the new code, or -1 if there are too many. */
function add(key: u64, slot: i32, row: i32): i32 {
  if (count >= limit) return -1;
  setLong(keys, count, key);
  setWord(firsts, count, row);
  setWord(table, slot, ++count);
  // In a table at most an eighth full, few keys are away from home.
  if (count > 1 << (bits - 3) && bits < maxBits) resize(min(maxBits, bits + 2));
  return count - 1;
}

function codeOf(key: u64, row: i32): i32 {
  let slot = homeOf(key, bits);
  let code = wordAt(table, slot) - 1;
  while (code >= 0 && u64(longAt(keys, code)) !== key) {
    slot = (slot + 1) & ((1 << bits) - 1);
    code = wordAt(table, slot) - 1;
  }
  return code >= 0 ? code : add(key, slot, row);
}

/** The hot loop. It numbers rows for as long as each key is in its home slot, and gives the row where it stopped. */
function numberSeenKeys(source: usize, width: i32, from: i32, rows: i32, codes: usize): i32 {
  // In locals, these stay in registers.
  const slots = table;
  const known = keys - 8;
  const size = bits;
  const mask = maskOf(width);
  let row = from;
  for (let at = source + from * width; row < rows; row++, at += width) {
    const key = load<u64>(at) & mask;
    const found = wordAt(slots, homeOf(key, size));
    if (found === 0 || u64(longAt(known, found)) !== key) break;
    setWord(codes, row, found - 1);
  }
  return row;
}

function maskOf(width: i32): u64 {
  return ~u64(0) >> (64 - 8 * width);
}

/** For values of one to eight bytes. Both functions give the number of distinct values, or -1 if there are too many. */
export function numberSlots(source: usize, width: i32, rows: i32, codes: usize): i32 {
  for (let row = 0; row < rows; row = numberSeenKeys(source, width, row + 1, rows, codes)) {
    const code = codeOf(load<u64>(source + row * width) & maskOf(width), row);
    if (code < 0) return -1;
    setWord(codes, row, code);
  }
  return count;
}

function hashOf(start: usize, length: i32): u64 {
  let hash = u64(length);
  for (let done = 0; done < length; done += 8) {
    hash = (hash ^ load<u64>(start + min(done, length - 8))) * GOLDEN;
    hash ^= hash >> 29;
  }
  return hash | HASHED;
}

function isSameString(text: usize, offsets: usize, a: i32, b: i32): bool {
  const length = wordAt(offsets, a + 1) - wordAt(offsets, a);
  if (length !== wordAt(offsets, b + 1) - wordAt(offsets, b)) return false;
  return firstDifference(text + wordAt(offsets, a), text + wordAt(offsets, b), length) >= length;
}

export function numberStrings(text: usize, offsets: usize, rows: i32, codes: usize): i32 {
  for (let row = 0; row < rows; row++) {
    const start = text + wordAt(offsets, row);
    const length = wordAt(offsets, row + 1) - wordAt(offsets, row);
    let key =
      length < 8 ? (load<u64>(start) & ((u64(1) << (8 * length)) - 1)) | (u64(length) << 56) : hashOf(start, length);
    let code = codeOf(key, row);
    // A string whose hash another one has goes by the next hash.
    while (length >= 8 && code >= 0 && !isSameString(text, offsets, wordAt(firsts, code), row)) {
      key = (key + 1) | HASHED;
      code = codeOf(key, row);
    }
    if (code < 0) return -1;
    setWord(codes, row, code);
  }
  return count;
}

/**
 * Numbers a dictionary's codes afresh from `first` on, in place. `used` receives the old code of each new one, and their
 * number is given. `newCodes` has a word for each entry.
 */
export function renumberCodes(codes: usize, rows: i32, entries: i32, first: i32, newCodes: usize, used: usize): i32 {
  memory.fill(newCodes, 0xff, 4 * entries);
  let found = 0;
  for (let row = 0; row < rows; row++) {
    const old = wordAt(codes, row);
    let code = wordAt(newCodes, old);
    if (code < 0) {
      code = first + found;
      setWord(newCodes, old, code);
      setWord(used, found++, old);
    }
    setWord(codes, row, code);
  }
  return found;
}
