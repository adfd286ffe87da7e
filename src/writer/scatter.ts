// Counting sort by partition. Columns are read in input order and scattered: gathering rows by index is several times
// slower, because every read then misses the cache.

import { type BytesColumn, bytesOf, bytesOfValues } from '../columns/column.js';
import { MAX_DISTINCT } from '../columns/distinct.js';
import { commonLength } from '../columns/uniform-strings.js';
import { copyInto, workspace } from '../wasm/workspace.js';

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
  const space = workspace();
  return space.loops.isSorted(space.put(ranks), ranks.length) === 1;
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

/**
 * With `reusesBuffer`, the result lives in a shared buffer, and is valid only until the next such call. That suits the
 * order of a batch's rows, which is used at once.
 */
export function sortOrderOf(ranks: Int32Array, partitions: number, reusesBuffer = false): SortOrder {
  if (isSorted(ranks)) return { ranks, starts: sortedStarts(ranks, partitions), targets: null };
  const [space, { length }] = [workspace(), ranks];
  const [starts, next, out] = [partitions + 1, partitions + 1, length].map((count) => space.reserve(4 * count));
  space.loops.placeByRank(space.put(ranks), length, partitions, starts, next, out);
  const targets = reusesBuffer ? TARGETS.subarray(0, length) : new Int32Array(length);
  targets.set(space.words(out, length));
  return { ranks, starts: space.words(starts, partitions + 1).slice(), targets };
}

/** The order of a repeated leaf's entries, from that of the rows. A repetition level of 0 begins a row. */
export function entryOrder(rows: SortOrder, repetition: Uint8Array): SortOrder {
  const ranks = new Int32Array(repetition.length);
  for (let i = 0, row = -1; i < ranks.length; i++) ranks[i] = rows.ranks[repetition[i] === 0 ? ++row : row];
  return sortOrderOf(ranks, rows.starts.length - 1);
}

export function scatterSlots(source: Uint8Array, width: number, { targets }: SortOrder, out: Uint8Array): void {
  if (!targets || width === 0) {
    copyInto(out, 0, source);
    return;
  }
  const space = workspace();
  const sorted = space.reserve(source.length);
  space.loops.scatterSlots(space.put(source), width, space.put(targets), targets.length, sorted);
  copyInto(out, 0, space.bytes(sorted, source.length));
}

/** Where each partition's text begins, for strings of these lengths. */
export function textStarts(lengths: Int32Array, { ranks, starts }: SortOrder): Int32Array {
  const space = workspace();
  const out = space.reserve(starts.byteLength);
  space.loops.textStarts(space.put(lengths), space.put(ranks), ranks.length, starts.length - 1, out);
  return space.words(out, starts.length).slice();
}

export function lengthsOf(offsets: Int32Array): Int32Array {
  const space = workspace();
  const out = space.reserve(offsets.byteLength);
  space.loops.lengthsOf(space.put(offsets), offsets.length - 1, out);
  return space.words(out, offsets.length - 1).slice();
}

/** Fills `out`, and an array of lengths if they differ. Returns where each partition's bytes begin. */
export function scatterStrings(
  column: BytesColumn,
  order: SortOrder,
  out: Uint8Array,
  roomForLengths: () => Uint8Array,
): Int32Array {
  const { offsets, length } = column;
  const { ranks, starts, targets } = order;
  const text = bytesOfValues(column);
  const width = column.uniformLength ?? commonLength(offsets);
  if (width >= 0) {
    scatterSlots(text, width, order, out);
    return starts.map((start) => start * width);
  }
  const lengths = lengthsOf(offsets);
  scatterSlots(bytesOf(lengths), 4, order, roomForLengths());
  if (!targets) {
    copyInto(out, 0, text);
    return starts.map((start) => offsets[start] - offsets[0]);
  }
  const byteStarts = textStarts(lengths, order);
  const space = workspace();
  const sorted = space.reserve(text.length);
  space.loops.scatterText(space.put(text), space.put(lengths), space.put(ranks), length, space.put(byteStarts), sorted);
  copyInto(out, 0, space.bytes(sorted, text.length));
  return byteStarts;
}
