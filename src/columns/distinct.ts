// Giving each distinct value of a column a code, which both routing and dictionary encoding need.
//
// Integers that lie close together index a table directly. Any other value is reduced to a 64-bit key, and looked up in
// a hash table with linear probing. A string of up to seven bytes is its own key; a longer one is hashed, and checked
// against the first string that had the same hash. The tables are constants of the module, because V8 then compiles
// their addresses into the loops.
import { type FlatColumn, viewOf, wordsOf } from './column.js';

export interface Distinct {
  /** For each row, the number of its value, counted in order of first appearance. */
  readonly codes: Int32Array;
  /** For each value, the first row that holds it. */
  readonly firsts: Int32Array;
}

/** The most distinct values that can be numbered. */
export const MAX_DISTINCT = 1 << 18;

/** Open addressing. A slot is four words: the key's two, then its code plus one. Only `2 ** bits` slots are in use. */
const MAX_BITS = 19;
const SLOTS = new Int32Array(4 << MAX_BITS);
const KEYS = new Int32Array(2 * MAX_DISTINCT);
const FIRSTS = new Int32Array(MAX_DISTINCT);

/** The direct table: each integer's code plus one, by its distance from the column's first value. */
const DIRECT_BITS = 16;
const DIRECT_CODES = new Int32Array(1 << DIRECT_BITS);
/** The column's first value stands in the middle of that table. */
const DIRECT_MIDDLE = 1 << (DIRECT_BITS - 1);
/** How many codes that table has given out. It is in an array so that the loops need no closure for it. */
const DIRECT_COUNT = new Int32Array(1);

/** Strings are reduced to keys this many at a time, so that the keys stay in the cache. */
const BLOCK = 2048;
const BLOCK_KEYS = new Int32Array(2 * BLOCK);

/** Odd multipliers that spread bits well. The first is 2^32 divided by the golden ratio, as in Fibonacci hashing. */
const GOLDEN_RATIO = 0x9e3779b1;
const MIX_HIGH = 0x85ebca6b;
const MIX_STRING = 0x2c1b3c6d;
/** Set in the key of a hashed string, so that it differs from every key that holds a short string's length. */
const HASHED_FLAG = 0x80;
/** Timestamps are often whole minutes or whole seconds. These are their steps in microseconds. */
const TIMESTAMP_STEPS = [60_000_000, 1_000_000];
/** The hash table starts small for few rows, because it has to be cleared for each column. */
const SMALL_START_BITS = 10;
const LARGE_START_BITS = 12;

/** The size of the hash table in use, as a power of two, and the number of codes given out. */
let bits = 0;
let count = 0;

function homeSlot(low: number, high: number, shift: number): number {
  return (Math.imul(low ^ (low >>> 17) ^ Math.imul(high, MIX_HIGH), GOLDEN_RATIO) >>> shift) << 2;
}

/** The slot that holds the key, or else the empty one where it belongs. */
function slotFor(low: number, high: number): number {
  let at = homeSlot(low, high, 32 - bits);
  while (SLOTS[at | 2] !== 0 && (SLOTS[at] !== low || SLOTS[at | 1] !== high)) at = (at + 4) & ((4 << bits) - 1);
  return at;
}

function place(code: number): void {
  const at = slotFor(KEYS[2 * code], KEYS[2 * code + 1]);
  SLOTS[at] = KEYS[2 * code];
  SLOTS[at | 1] = KEYS[2 * code + 1];
  SLOTS[at | 2] = code + 1;
}

function resize(newBits: number): void {
  bits = newBits;
  SLOTS.fill(0, 0, 4 << bits);
  for (let code = 0; code < count; code++) place(code);
}

/**
 * The hot loop. It numbers rows for as long as each key is found in its home slot, and returns the row where it
 * stopped. It calls nothing and does not change the table, so V8 compiles it tightly.
 */
function numberSeenKeys(
  keys: Int32Array,
  start: number,
  codes: Int32Array,
  from: number,
  end: number,
  shift: number,
): number {
  let row = from;
  for (; row < end; row++) {
    const low = keys[(row - start) << 1];
    const high = keys[((row - start) << 1) | 1];
    const at = homeSlot(low, high, shift);
    if (((SLOTS[at] ^ low) | (SLOTS[at | 1] ^ high)) !== 0 || SLOTS[at | 2] === 0) break;
    codes[row] = (SLOTS[at | 2] - 1) | 0;
  }
  return row;
}

/** Numbers the rows from `start` to `end`, whose keys begin at `keys[0]`. False if there are more values than `limit`. */
function numberRows(keys: Int32Array, codes: Int32Array, start: number, end: number, limit: number): boolean {
  for (
    let row = numberSeenKeys(keys, start, codes, start, end, 32 - bits);
    row < end;
    row = numberSeenKeys(keys, start, codes, row + 1, end, 32 - bits)
  ) {
    const low = keys[2 * (row - start)];
    const high = keys[2 * (row - start) + 1];
    codes[row] = SLOTS[slotFor(low, high) | 2] - 1;
    if (codes[row] >= 0) continue;
    if (count >= limit || count === MAX_DISTINCT) return false;
    KEYS[2 * count] = low;
    KEYS[2 * count + 1] = high;
    FIRSTS[count] = row;
    codes[row] = count;
    place(count++);
    // In a table at most an eighth full, few keys are away from home.
    if (count > 1 << (bits - 3) && bits < MAX_BITS) resize(Math.min(MAX_BITS, bits + 2));
  }
  return true;
}

function begin(rows: number): void {
  count = 0;
  resize(rows > 1 << LARGE_START_BITS ? LARGE_START_BITS : SMALL_START_BITS);
}

function numberLongs(words: Int32Array, codes: Int32Array, base: number): number {
  let row = 0;
  for (; row < codes.length; row++) {
    const low = words[row << 1];
    const at = (low - base) | 0;
    if (((at >>> DIRECT_BITS) | (words[(row << 1) | 1] ^ (low >> 31))) !== 0) break;
    let code = DIRECT_CODES[at];
    if (code === 0) code = addDirectCode(at, row);
    codes[row] = (code - 1) | 0;
  }
  return row;
}

function addDirectCode(at: number, row: number): number {
  const code = DIRECT_COUNT[0]++;
  KEYS[code] = at;
  FIRSTS[code] = row;
  DIRECT_CODES[at] = code + 1;
  return code + 1;
}

function numberInts(words: Int32Array, codes: Int32Array, base: number): number {
  let row = 0;
  for (; row < codes.length; row++) {
    const at = (words[row] - base) | 0;
    if (at >>> DIRECT_BITS !== 0) break;
    let code = DIRECT_CODES[at];
    if (code === 0) code = addDirectCode(at, row);
    codes[row] = (code - 1) | 0;
  }
  return row;
}

/**
 * For int64s that are whole steps apart, as timestamps of whole seconds or minutes are. The number of steps is guessed
 * from the top bits of the distance, then checked against its low word, so no value becomes a double.
 */
function numberSteps(words: Int32Array, codes: Int32Array, step: number): number {
  const [low, high, perUnit] = [words[0], words[1], 4096 / step];
  let row = 0;
  for (; row < codes.length; row++) {
    // The distance from the first value, in units of 4,096. It fits a word if the high words differ by under 1,024.
    const highs = (words[(row << 1) | 1] - high) | 0;
    const units = ((highs << 20) + (words[row << 1] >>> 12) - (low >>> 12)) | 0;
    const at = (units * perUnit + DIRECT_MIDDLE + 0.5) | 0;
    if (
      ((at >>> DIRECT_BITS) |
        ((highs + 1024) >>> 11) |
        (Math.imul(at - DIRECT_MIDDLE, step) ^ (words[row << 1] - low))) !==
      0
    )
      break;
    let code = DIRECT_CODES[at];
    if (code === 0) code = addDirectCode(at, row);
    codes[row] = (code - 1) | 0;
  }
  return row;
}

/** Tries a way of numbering that needs no hashing. It fails at the first value too far from the first. */
function tryDirect(codes: Int32Array, number: () => number): boolean {
  DIRECT_COUNT[0] = 0;
  const reached = number();
  count = DIRECT_COUNT[0];
  for (let code = 0; code < count; code++) DIRECT_CODES[KEYS[code]] = 0;
  return reached === codes.length;
}

function numberDirectly(words: Int32Array, stride: number, codes: Int32Array): boolean {
  const base = (words[0] - DIRECT_MIDDLE) | 0;
  if (stride === 1) return tryDirect(codes, () => numberInts(words, codes, base));
  return (
    tryDirect(codes, () => numberLongs(words, codes, base)) ||
    TIMESTAMP_STEPS.some((step) => tryDirect(codes, () => numberSteps(words, codes, step)))
  );
}

/** Numbers values of one or two 32-bit words. It gives up, and returns null, on finding more than `limit` of them. */
export function distinctWords(words: Int32Array, stride: 1 | 2, codes: Int32Array, limit: number): Distinct | null {
  const most = Math.min(limit, MAX_DISTINCT) | 0;
  if (numberDirectly(words, stride, codes)) {
    if (count > most) return null;
  } else {
    begin(codes.length);
    for (let from = 0; from < codes.length; from += BLOCK) {
      const to = Math.min(from + BLOCK, codes.length);
      for (let row = from; stride === 1 && row < to; row++) {
        BLOCK_KEYS[2 * (row - from)] = words[row];
        BLOCK_KEYS[2 * (row - from) + 1] = 0;
      }
      if (!numberRows(stride === 1 ? BLOCK_KEYS : words.subarray(2 * from), codes, from, to, most)) return null;
    }
  }
  return { codes, firsts: FIRSTS.slice(0, count) };
}

/** Up to seven bytes are their own key, with their length. Returns whether any string was longer, and so was hashed. */
function stringKeys(view: DataView, offsets: Int32Array, from: number, to: number, seed: number): boolean {
  const lastWord = view.byteLength - 4;
  let hashed = false;
  for (let row = from, key = 0; row < to; row++, key += 2) {
    const start = offsets[row];
    const end = offsets[row + 1];
    const length = (end - start) | 0;
    let low = 0;
    let high = length;
    if (length < 4) {
      if (start <= lastWord) low = view.getInt32(start, true) & ~(-1 << (length << 3));
      else for (let at = end - 1; at >= start; at--) low = (low << 8) | view.getUint8(at);
    } else if (length < 8) {
      low = view.getInt32(start, true);
      high |= view.getInt32(end - 4, true) & ~0xff;
    } else {
      hashed = true;
      low = seed;
      for (let at = start; at < end; at += 4) {
        const word = view.getInt32(Math.min(at, end - 4), true);
        low = Math.imul(low ^ word, GOLDEN_RATIO);
        low ^= low >>> 15;
        high = (Math.imul(high, MIX_STRING) + low) | 0;
      }
      high |= HASHED_FLAG;
    }
    BLOCK_KEYS[key] = low;
    BLOCK_KEYS[key + 1] = high;
  }
  return hashed;
}

/** Whether each long string equals the first one that had its hash. */
function matchesFirsts(view: DataView, offsets: Int32Array, codes: Int32Array, from: number, to: number): boolean {
  for (let row = from; row < to; row++) {
    const first = FIRSTS[codes[row]];
    const length = offsets[row + 1] - offsets[row];
    if (length < 8 || first === row) continue;
    if (length !== offsets[first + 1] - offsets[first]) return false;
    for (let k = 0; k < length; k += 4) {
      const at = Math.min(k, length - 4);
      if (view.getInt32(offsets[row] + at, true) !== view.getInt32(offsets[first] + at, true)) return false;
    }
  }
  return true;
}

/** Like `numberSeenKeys`, for strings that all have one length of up to three bytes, such as country codes. */
function numberSeenShortStrings(
  view: DataView,
  start: number,
  length: number,
  codes: Int32Array,
  from: number,
  end: number,
  shift: number,
): number {
  const mask = ~(-1 << (length << 3));
  let row = from;
  for (let offset = (start + Math.imul(from, length)) | 0; row < end; row++, offset = (offset + length) | 0) {
    const low = view.getInt32(offset, true) & mask;
    let at = homeSlot(low, length, shift);
    if (SLOTS[at] !== low) at = (at + 4) & (-1 >>> (shift - 2));
    if (SLOTS[at] !== low || SLOTS[at | 2] === 0) break;
    codes[row] = (SLOTS[at | 2] - 1) | 0;
  }
  return row;
}

function distinctShort(
  view: DataView,
  offsets: Int32Array,
  length: number,
  codes: Int32Array,
  limit: number,
): Distinct | null {
  begin(codes.length);
  // The last rows are left to the general path, since reading a whole word there would pass the end.
  for (let row = 0; row < codes.length; row++) {
    row = numberSeenShortStrings(view, offsets[0], length, codes, row, codes.length - 4, 32 - bits);
    stringKeys(view, offsets, row, row + 1, 0);
    if (!numberRows(BLOCK_KEYS, codes, row, row + 1, limit)) return null;
  }
  return { codes, firsts: FIRSTS.slice(0, count) };
}

function distinctBytes(
  bytes: Uint8Array,
  offsets: Int32Array,
  codes: Int32Array,
  limit: number,
  seed = 0,
): Distinct | null {
  const view = viewOf(bytes);
  begin(codes.length);
  for (let from = 0; from < codes.length; from += BLOCK) {
    const to = Math.min(from + BLOCK, codes.length);
    const hashed = stringKeys(view, offsets, from, to, seed);
    if (!numberRows(BLOCK_KEYS, codes, from, to, Math.min(limit, MAX_DISTINCT) | 0)) return null;
    if (hashed && !matchesFirsts(view, offsets, codes, from, to))
      return distinctBytes(bytes, offsets, codes, limit, (Math.random() * 2 ** 32) | 0);
  }
  return { codes, firsts: FIRSTS.slice(0, count) };
}

/** Numbers the slots of a column, whether or not their rows are null. Null if there are more than `limit` values. */
export function distinctSlots(column: FlatColumn, codes: Int32Array, limit: number): Distinct | null {
  if (column.layout === 'bytes') {
    const { bytes, offsets, uniformLength = 0 } = column;
    if (uniformLength < 1 || uniformLength > 3) return distinctBytes(bytes, offsets, codes, limit);
    return distinctShort(viewOf(bytes), offsets, uniformLength, codes, Math.min(limit, MAX_DISTINCT) | 0);
  }
  const { width, bytes } = column;
  if (width === 4 || width === 8) return distinctWords(wordsOf(bytes), width === 4 ? 1 : 2, codes, limit);
  const offsets = new Int32Array(column.length + 1);
  for (let row = 0; row < offsets.length; row++) offsets[row] = row * width;
  return distinctBytes(bytes, offsets, codes, limit);
}
