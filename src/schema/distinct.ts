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

/** Open addressing: each slot holds a code plus one. Only the first `2 ** bits` slots are in use. */
const SLOTS = new Int32Array(4 * MAX_DISTINCT);
const KEYS = new Int32Array(2 * MAX_DISTINCT);
const FIRSTS = new Int32Array(MAX_DISTINCT);
const MAX_BITS = Math.log2(SLOTS.length);

/** Strings are reduced to keys this many at a time, so that the keys stay in the cache. */
const BLOCK = 2048;
const BLOCK_KEYS = new Int32Array(2 * BLOCK);

let bits = 0;
let count = 0;

function home(low: number, high: number, shift: number): number {
  return Math.imul(low ^ (low >>> 17) ^ Math.imul(high, 0x85ebca6b), 0x9e3779b1) >>> shift;
}

function resize(newBits: number): void {
  bits = newBits;
  SLOTS.fill(0, 0, 1 << bits);
  for (let code = 0; code < count; code++) {
    let at = home(KEYS[2 * code], KEYS[2 * code + 1], 32 - bits);
    while (SLOTS[at] !== 0) at = (at + 1) & ((1 << bits) - 1);
    SLOTS[at] = code + 1;
  }
}

/** Numbers rows from `row` on, until it meets a new value with `room` already numbered. Returns the row reached. */
function scan(
  keys: Int32Array,
  stride: number,
  firstRow: number,
  codes: Int32Array,
  row: number,
  end: number,
  room: number,
): number {
  const shift = 32 - bits;
  const mask = (1 << bits) - 1;
  const highMask = 1 - stride;
  let found = count;
  for (let key = ((row - firstRow) * stride) | 0; row < end; row++, key = (key + stride) | 0) {
    const low = keys[key];
    const high = keys[(key + stride - 1) | 0] & highMask;
    let at = home(low, high, shift) | 0;
    let code = (SLOTS[at] - 1) | 0;
    while (code >= 0 && ((KEYS[code << 1] ^ low) | (KEYS[(code << 1) | 1] ^ high)) !== 0) {
      at = (at + 1) & mask;
      code = (SLOTS[at] - 1) | 0;
    }
    if (code < 0) {
      if (found >= room) break;
      code = found++;
      SLOTS[at] = found;
      KEYS[code << 1] = low;
      KEYS[(code << 1) | 1] = high;
      FIRSTS[code] = row;
    }
    codes[row] = code;
  }
  count = found;
  return row;
}

/** Numbers the rows from `start` to `end`, whose keys begin at `keys[0]`. False if there are more values than `limit`. */
function numberRows(
  keys: Int32Array,
  stride: number,
  codes: Int32Array,
  start: number,
  end: number,
  limit: number,
): boolean {
  for (let row = start; ; resize(Math.min(MAX_BITS, bits + 2))) {
    // A table at most an eighth full has few collisions, each of which costs a mispredicted branch.
    const room = bits === MAX_BITS ? MAX_DISTINCT : 1 << (bits - 3);
    row = scan(keys, stride, start, codes, row, end, Math.min(room, limit) | 0);
    if (row === end) return true;
    if (limit <= room || bits === MAX_BITS) return false;
  }
}

function begin(rows: number): void {
  count = 0;
  resize(rows > 4096 ? 14 : 10);
}

/** Values of one or two words. Gives up, with null, on finding more than `limit`. */
export function distinctWords(words: Int32Array, stride: 1 | 2, codes: Int32Array, limit: number): Distinct | null {
  begin(codes.length);
  return numberRows(words, stride, codes, 0, codes.length, limit) ? { codes, firsts: FIRSTS.slice(0, count) } : null;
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
    if (!numberRows(BLOCK_KEYS, 2, codes, from, to, limit)) return null;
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
