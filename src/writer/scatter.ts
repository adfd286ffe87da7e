// Counting sort by partition. Columns are read in input order and scattered: gathering rows by index is several times
// slower, because every read then misses the cache.
import { type BytesColumn, wordsOf } from '../schema/column.js';
import { copyBytes } from '../schema/take.js';

/** Where each entry of a column goes. */
export interface Order {
  /** Each entry's partition, as an index into `starts`. */
  readonly ranks: Int32Array;
  /** Where each partition's entries begin, and at the end their number. */
  readonly starts: Int32Array;
  /** Each entry's new position, unless they are already in order. */
  readonly targets: Int32Array | null;
}

/** The start of each rank's stretch, or null if `ranks` ever steps back. */
function sortedStarts(ranks: Int32Array, partitions: number): Int32Array | null {
  const starts = new Int32Array(partitions + 1).fill(ranks.length);
  let current = -1;
  for (let i = 0; i < ranks.length; i++) {
    if (ranks[i] === current) continue;
    if (ranks[i] < current) return null;
    starts.fill(i, current + 1, ranks[i] + 1);
    current = ranks[i];
  }
  return starts;
}

function accumulate(counts: Int32Array): void {
  for (let rank = 1; rank < counts.length; rank++) counts[rank] += counts[rank - 1];
}

export function orderOf(ranks: Int32Array, partitions: number): Order {
  const sorted = sortedStarts(ranks, partitions);
  if (sorted) return { ranks, starts: sorted, targets: null };
  const starts = new Int32Array(partitions + 1);
  for (let i = 0; i < ranks.length; i++) starts[ranks[i] + 1]++;
  accumulate(starts);
  const next = starts.slice();
  const targets = new Int32Array(ranks.length);
  for (let i = 0; i < ranks.length; i++) targets[i] = next[ranks[i]]++;
  return { ranks, starts, targets };
}

/** The order of a repeated leaf's entries, from that of the rows. A repetition level of 0 begins a row. */
export function entryOrder(rows: Order, repetition: Uint8Array): Order {
  const ranks = new Int32Array(repetition.length);
  for (let i = 0, row = -1; i < ranks.length; i++) ranks[i] = rows.ranks[repetition[i] === 0 ? ++row : row];
  return orderOf(ranks, rows.starts.length - 1);
}

function scatterBytes(source: Uint8Array, targets: Int32Array, out: Uint8Array): void {
  for (let i = 0; i < targets.length; i++) out[targets[i]] = source[i];
}

function scatterWords(source: Int32Array, targets: Int32Array, out: Int32Array): void {
  for (let i = 0; i < targets.length; i++) out[targets[i]] = source[i];
}

function scatterPairs(source: Int32Array, targets: Int32Array, out: Int32Array): void {
  for (let i = 0; i < targets.length; i++) {
    const to = 2 * targets[i];
    out[to] = source[2 * i];
    out[to + 1] = source[2 * i + 1];
  }
}

export function scatterSlots(source: Uint8Array, width: number, { targets }: Order, out: Uint8Array): void {
  if (!targets) out.set(source);
  else if (width === 1) scatterBytes(source, targets, out);
  else if (width === 4) scatterWords(wordsOf(source), targets, wordsOf(out));
  else if (width === 8) scatterPairs(wordsOf(source), targets, wordsOf(out));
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
  for (let i = 0; i < ranks.length; i++) {
    const length = offsets[i + 1] - offsets[i];
    const to = next[ranks[i]];
    next[ranks[i]] = to + length;
    copyBytes(bytes, offsets[i], length, out, to);
  }
}

/** Fills `lengths` and `out`, and returns where each partition's bytes begin. */
export function scatterStrings(
  column: BytesColumn,
  { ranks, starts, targets }: Order,
  lengths: Int32Array,
  out: Uint8Array,
): Int32Array {
  const { offsets, length } = column;
  if (!targets) {
    for (let i = 0; i < length; i++) lengths[i] = offsets[i + 1] - offsets[i];
    out.set(column.bytes.subarray(offsets[0], offsets[length]));
    return starts.map((start) => offsets[start] - offsets[0]);
  }
  const byteStarts = new Int32Array(starts.length);
  scatterLengths(offsets, ranks, targets, lengths, byteStarts);
  accumulate(byteStarts);
  scatterText(column, ranks, byteStarts.slice(), out);
  return byteStarts;
}
