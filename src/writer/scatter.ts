// Counting sort by partition. Columns are read in input order and scattered: gathering rows by index is several times
// slower, because every read then misses the cache.

import { type BytesColumn, viewAs, viewOf, wordsOf } from '../columns/column.js';
import { MAX_DISTINCT } from '../columns/distinct.js';
import { copyBytes } from '../columns/take.js';
import { commonLength } from '../columns/uniform-strings.js';

/** Where each entry of a column goes. */
export interface SortOrder {
  /** Each entry's partition, as an index into `starts`. */
  readonly ranks: Int32Array;
  /** Where each partition's entries begin, and at the end their number. */
  readonly starts: Int32Array;
  /** Each entry's new position, unless they are already in order. */
  readonly targets: Int32Array | null;
}

export function isSorted(ranks: Int32Array): boolean {
  for (let i = 1; i < ranks.length; i++) if (ranks[i] < ranks[i - 1]) return false;
  return true;
}

function sortedStarts(ranks: Int32Array, partitions: number): Int32Array {
  return new Int32Array(partitions + 1).map((_, rank) => {
    let low = 0;
    for (let high = ranks.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (ranks[middle] < rank) low = middle + 1;
      else high = middle;
    }
    return low;
  });
}

/** These buffers are reused, because fresh arrays of their size would keep the garbage collector busy. */
const TARGETS = new Int32Array(MAX_DISTINCT);
let zeros = new Int32Array(0);

export function onePartition(rows: number): SortOrder {
  if (zeros.length < rows) zeros = new Int32Array(rows);
  return { ranks: zeros.subarray(0, rows), starts: Int32Array.of(0, rows), targets: null };
}

function accumulate(counts: Int32Array): void {
  for (let rank = 1; rank < counts.length; rank++) counts[rank] += counts[rank - 1];
}

function countRanks(ranks: Int32Array, counts: Int32Array): void {
  for (let i = 0; i < ranks.length; i++) counts[ranks[i]] = (counts[ranks[i]] + 1) | 0;
}

function assignTargets(ranks: Int32Array, next: Int32Array, targets: Int32Array): void {
  for (let i = 0; i < ranks.length; i++) {
    const rank = ranks[i];
    const target = next[rank];
    next[rank] = (target + 1) | 0;
    targets[i] = target;
  }
}

/**
 * With `reusesBuffer`, the result lives in a shared buffer, and is valid only until the next such call. That suits the
 * order of a batch's rows, which is used at once.
 */
export function sortOrderOf(ranks: Int32Array, partitions: number, reusesBuffer = false): SortOrder {
  if (isSorted(ranks)) return { ranks, starts: sortedStarts(ranks, partitions), targets: null };
  const starts = new Int32Array(partitions + 1);
  const targets = reusesBuffer ? TARGETS.subarray(0, ranks.length) : new Int32Array(ranks.length);
  countRanks(ranks, starts.subarray(1));
  accumulate(starts);
  assignTargets(ranks, starts.slice(), targets);
  return { ranks, starts, targets };
}

/** The order of a repeated leaf's entries, from that of the rows. A repetition level of 0 begins a row. */
export function entryOrder(rows: SortOrder, repetition: Uint8Array): SortOrder {
  const ranks = new Int32Array(repetition.length);
  for (let i = 0, row = -1; i < ranks.length; i++) ranks[i] = rows.ranks[repetition[i] === 0 ? ++row : row];
  return sortOrderOf(ranks, rows.starts.length - 1);
}

function scatterBytes(source: Uint8Array, targets: Int32Array, out: Uint8Array): void {
  for (let i = 0; i < targets.length; i++) out[targets[i]] = source[i];
}

function scatterWords(source: Int32Array, targets: Int32Array, out: Int32Array): void {
  for (let i = 0; i < targets.length; i++) out[targets[i]] = source[i];
}

/**
 * Moves 64-bit values as BigInts, which optimised code keeps in a register. Doubles would not do, because they can
 * change a NaN's bits.
 */
function scatterLongs(source: BigInt64Array, targets: Int32Array, out: BigInt64Array): void {
  for (let i = 0; i < targets.length; i++) out[targets[i]] = source[i];
}

/** Moves values of two or three bytes: first half a word, then the last byte, which may overlap it. */
function scatterShort(source: DataView, width: number, targets: Int32Array, out: DataView): void {
  const last = width - 1;
  for (let i = 0, from = 0; i < targets.length; i++, from = (from + width) | 0) {
    const to = Math.imul(targets[i], width);
    out.setInt16(to, source.getInt16(from, true), true);
    out.setInt8((to + last) | 0, source.getInt8((from + last) | 0));
  }
}

function scatterWide(source: DataView, width: number, targets: Int32Array, out: DataView): void {
  for (let i = 0; i < targets.length; i++) copyWords(source, i * width, width, out, targets[i] * width);
}

/** Copies four bytes or more. */
function copyWords(source: DataView, from: number, length: number, out: DataView, to: number): void {
  const last = length - 4;
  for (let k = 0; k < last; k += 4) out.setInt32(to + k, source.getInt32(from + k, true), true);
  out.setInt32(to + last, source.getInt32(from + last, true), true);
}

/** Up to this length, copying by words beats making a view to copy from. */
const SHORT = 96;

/** A plain memcpy. With shared memory on either side, `set` copies a word or even a byte at a time. */
export function copyInto(out: Uint8Array, at: number, source: Uint8Array): void {
  if (source.length < 512) out.set(source, at);
  else Buffer.prototype.fill.call(out, source, at, at + source.length);
}

export function scatterSlots(source: Uint8Array, width: number, { targets }: SortOrder, out: Uint8Array): void {
  if (!targets || width === 0) copyInto(out, 0, source);
  else if (width === 1) scatterBytes(source, targets, out);
  else if (width === 4) scatterWords(wordsOf(source), targets, wordsOf(out));
  else if (width === 8) scatterLongs(viewAs(BigInt64Array, source), targets, viewAs(BigInt64Array, out));
  else if (width <= SHORT) (width < 4 ? scatterShort : scatterWide)(viewOf(source), width, targets, viewOf(out));
  else for (let i = 0; i < targets.length; i++) copyBytes(source, i * width, width, out, targets[i] * width);
}

function scatterLengths(
  offsets: Int32Array,
  ranks: Int32Array,
  targets: Int32Array,
  lengths: Int32Array,
  totals: Int32Array,
): void {
  for (let i = 0; i < targets.length; i++) {
    const length = offsets[i + 1] - offsets[i];
    lengths[targets[i]] = length;
    totals[ranks[i] + 1] += length;
  }
}

function scatterText({ bytes, offsets }: BytesColumn, ranks: Int32Array, next: Int32Array, out: Uint8Array): void {
  const [source, target] = [viewOf(bytes), viewOf(out)];
  for (let i = 0; i < ranks.length; i++) {
    const length = offsets[i + 1] - offsets[i];
    const to = next[ranks[i]];
    next[ranks[i]] = to + length;
    if (length >= 4 && length <= SHORT) copyWords(source, offsets[i], length, target, to);
    else copyBytes(bytes, offsets[i], length, out, to);
  }
}

/** Fills `out`, and an array of lengths if they differ. Returns where each partition's bytes begin. */
export function scatterStrings(
  column: BytesColumn,
  order: SortOrder,
  out: Uint8Array,
  makeLengths: () => Int32Array,
): Int32Array {
  const { offsets, length } = column;
  const { ranks, starts, targets } = order;
  const text = column.bytes.subarray(offsets[0], offsets[length]);
  const width = column.uniformLength ?? commonLength(offsets);
  if (width >= 0) {
    scatterSlots(text, width, order, out);
    return starts.map((start) => start * width);
  }
  const lengths = makeLengths();
  if (!targets) {
    for (let i = 0; i < length; i++) lengths[i] = offsets[i + 1] - offsets[i];
    copyInto(out, 0, text);
    return starts.map((start) => offsets[start] - offsets[0]);
  }
  const byteStarts = new Int32Array(starts.length);
  scatterLengths(offsets, ranks, targets, lengths, byteStarts);
  accumulate(byteStarts);
  scatterText(column, ranks, byteStarts.slice(), out);
  return byteStarts;
}
