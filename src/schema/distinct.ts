// Numbering the distinct values of a column, which both routing and dictionary encoding need.
import { type FlatColumn, wordsOf } from './column.js';

export interface Distinct {
  /** For each row, the number of its value, counted in order of first appearance. */
  readonly codes: Int32Array;
  /** For each value, the first row that holds it. */
  readonly firsts: Int32Array;
}

const GOLDEN = 0x9e3779b1 | 0;

/** Open addressing on 64-bit keys. A slot is four words: the key's two, then the code plus one. */
class KeyTable {
  slots = new Int32Array(4 << 10);
  shift = 22;
  firsts = new Int32Array(256);
  count = 0;

  /** Fills the empty slot at `at`, and keeps the table at most a quarter full. */
  add(at: number, low: number, high: number, row: number): number {
    this.slots[at] = low;
    this.slots[at + 1] = high;
    this.firsts[this.count++] = row;
    this.slots[at + 2] = this.count;
    if (this.count === this.firsts.length) this.#grow();
    return this.count;
  }

  #grow(): void {
    const { slots: old, firsts } = this;
    this.firsts = new Int32Array(4 * firsts.length);
    this.firsts.set(firsts);
    this.shift -= 2;
    const slots = new Int32Array(4 * old.length);
    for (let from = 0; from < old.length; from += 4) {
      if (old[from + 2] === 0) continue;
      let at = home(old[from], old[from + 1], this.shift);
      while (slots[at + 2] !== 0) at = (at + 4) & (slots.length - 1);
      slots[at] = old[from];
      slots[at + 1] = old[from + 1];
      slots[at + 2] = old[from + 2];
    }
    this.slots = slots;
  }
}

function home(low: number, high: number, shift: number): number {
  const mixed = Math.imul(low, GOLDEN) ^ high;
  return (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> shift) << 2;
}

/** Values of one or two words. Gives up, with null, on finding more than `limit`. */
export function distinctWords(words: Int32Array, stride: 1 | 2, codes: Int32Array, limit: number): Distinct | null {
  const table = new KeyTable();
  let { slots, shift } = table;
  for (let row = 0; row < codes.length; row++) {
    const low = words[row * stride];
    const high = stride === 2 ? words[2 * row + 1] : 0;
    let at = home(low, high, shift);
    let code = slots[at + 2];
    while (code !== 0 && (slots[at] !== low || slots[at + 1] !== high)) {
      at = (at + 4) & (slots.length - 1);
      code = slots[at + 2];
    }
    if (code === 0) {
      if (table.count >= limit) return null;
      code = table.add(at, low, high, row);
      slots = table.slots;
      shift = table.shift;
    }
    codes[row] = code - 1;
  }
  return { codes, firsts: table.firsts.subarray(0, table.count) };
}

function hashBytes(view: DataView, start: number, end: number): number {
  let hash = view.getInt32(end - 4, true);
  for (let at = start; at < end - 4; at += 4) {
    hash = Math.imul(hash, GOLDEN) ^ view.getInt32(at, true);
    hash ^= hash >>> 15;
  }
  return hash;
}

function sameBytes(view: DataView, a: number, b: number, length: number): boolean {
  for (let k = 0; k < length - 4; k += 4) if (view.getInt32(a + k) !== view.getInt32(b + k)) return false;
  return view.getInt32(a + length - 4) === view.getInt32(b + length - 4);
}

/** Byte strings. One of up to four bytes is its own key; a longer one is hashed, then compared. */
export function distinctBytes(
  bytes: Uint8Array,
  offsets: Int32Array,
  codes: Int32Array,
  limit: number,
): Distinct | null {
  const table = new KeyTable();
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const lastWord = bytes.length - 4;
  let { slots, shift } = table;
  for (let row = 0; row < codes.length; row++) {
    const start = offsets[row];
    const length = offsets[row + 1] - start;
    let key = 0;
    if (length > 4) key = hashBytes(view, start, start + length);
    else if (start <= lastWord && length > 0) key = view.getInt32(start, true) << (32 - 8 * length);
    else for (let k = 0; k < length; k++) key = (key >>> 8) | (bytes[start + k] << 24);
    let at = home(key, length, shift);
    let code = slots[at + 2];
    while (
      code !== 0 &&
      (slots[at] !== key ||
        slots[at + 1] !== length ||
        (length > 4 && !sameBytes(view, start, offsets[table.firsts[code - 1]], length)))
    ) {
      at = (at + 4) & (slots.length - 1);
      code = slots[at + 2];
    }
    if (code === 0) {
      if (table.count >= limit) return null;
      code = table.add(at, key, length, row);
      slots = table.slots;
      shift = table.shift;
    }
    codes[row] = code - 1;
  }
  return { codes, firsts: table.firsts.subarray(0, table.count) };
}

/** Numbers the slots of a column, whether or not their rows are null. */
export function distinctSlots(column: FlatColumn, codes: Int32Array, limit: number): Distinct | null {
  if (column.layout === 'bytes') return distinctBytes(column.bytes, column.offsets, codes, limit);
  const { width, bytes } = column;
  if (width === 4 || width === 8) return distinctWords(wordsOf(bytes), width === 4 ? 1 : 2, codes, limit);
  const offsets = new Int32Array(column.length + 1);
  for (let row = 0; row < offsets.length; row++) offsets[row] = row * width;
  return distinctBytes(bytes, offsets, codes, limit);
}
