// Numbering the distinct values of a column, which both routing and dictionary encoding need. Every value is reduced to
// a 64-bit key. The tables are constants of the module, because V8 then compiles their addresses into the loops.
import { type FlatColumn, wordsOf } from './column.js';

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

/** For small integers: the code plus one, by distance from the column's first value. */
const NEARBY = new Int32Array(1 << 16);

/** Strings are reduced to keys this many at a time, so that the keys stay in the cache. */
const BLOCK = 2048;
const BLOCK_KEYS = new Int32Array(2 * BLOCK);

let bits = 0;
let count = 0;

function home(low: number, high: number, shift: number): number {
  return (Math.imul(low ^ (low >>> 17) ^ Math.imul(high, 0x85ebca6b), 0x9e3779b1) >>> shift) << 2;
}

/** The slot that holds the key, or else the empty one where it belongs. */
function slotFor(low: number, high: number): number {
  let at = home(low, high, 32 - bits);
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

/** The hot loop, with no call and no store to the table: numbers rows for as long as each key is in its home slot. */
function numberKnown(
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
    const at = home(low, high, shift);
    if (((SLOTS[at] ^ low) | (SLOTS[at | 1] ^ high)) !== 0 || SLOTS[at | 2] === 0) break;
    codes[row] = (SLOTS[at | 2] - 1) | 0;
  }
  return row;
}

/** Numbers the rows from `start` to `end`, whose keys begin at `keys[0]`. False if there are more values than `limit`. */
function numberRows(keys: Int32Array, codes: Int32Array, start: number, end: number, limit: number): boolean {
  for (
    let row = numberKnown(keys, start, codes, start, end, 32 - bits);
    row < end;
    row = numberKnown(keys, start, codes, row + 1, end, 32 - bits)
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
  resize(rows > 4096 ? 12 : 10);
}

/** Needs no hashing. False if a value is too far from the first, or there are more than `limit`. */
function numberNearby(words: Int32Array, wide: number, codes: Int32Array, limit: number): boolean {
  const base = (words[0] - NEARBY.length / 2) | 0;
  let found = 0;
  let row = 0;
  for (; row < codes.length; row++) {
    const low = words[row << wide];
    const at = (low - base) | 0;
    if (at >>> 16 !== 0 || (wide !== 0 && words[(row << 1) | 1] !== low >> 31)) break;
    let code = NEARBY[at];
    if (code === 0) {
      if (found >= limit) break;
      KEYS[found] = at;
      FIRSTS[found] = row;
      code = ++found;
      NEARBY[at] = code;
    }
    codes[row] = (code - 1) | 0;
  }
  for (let code = 0; code < found; code++) NEARBY[KEYS[code]] = 0;
  count = found;
  return row === codes.length;
}

/** Values of one or two words. Gives up, with null, on finding more than `limit`. */
export function distinctWords(words: Int32Array, stride: 1 | 2, codes: Int32Array, limit: number): Distinct | null {
  const most = Math.min(limit, MAX_DISTINCT) | 0;
  if (!numberNearby(words, stride - 1, codes, most)) {
    if (count >= most) return null;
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
        low = Math.imul(low ^ word, 0x9e3779b1);
        low ^= low >>> 15;
        high = (Math.imul(high, 0x2c1b3c6d) + low) | 0;
      }
      high |= 0x80;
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

function distinctBytes(
  bytes: Uint8Array,
  offsets: Int32Array,
  codes: Int32Array,
  limit: number,
  seed = 0,
): Distinct | null {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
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
  if (column.layout === 'bytes') return distinctBytes(column.bytes, column.offsets, codes, limit);
  const { width, bytes } = column;
  if (width === 4 || width === 8) return distinctWords(wordsOf(bytes), width === 4 ? 1 : 2, codes, limit);
  const offsets = new Int32Array(column.length + 1);
  for (let row = 0; row < offsets.length; row++) offsets[row] = row * width;
  return distinctBytes(bytes, offsets, codes, limit);
}
