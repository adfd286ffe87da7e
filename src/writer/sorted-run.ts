// A sorted run: one batch of rows sorted by partition, in one block of memory that describes itself. The same form is
// shared with workers and written to the spill file. A partition's rank is its position in the sorted order.
//
// The header is made of 32-bit words:
//   1 word             the number of partitions
//   7 for each leaf    the byte offsets of its arrays, or 0 for one that it lacks
//   1 per partition    the partitions' ids, ascending
//   1 per partition    the rank of each of those ids

import { bytesOf, type DictionaryColumn, type FlatColumn, widthOf, wordsOf } from '../columns/column.js';
import { concatColumns } from '../columns/concat.js';
import { fillUniformOffsets, uniformOffsets } from '../columns/uniform-strings.js';
import type { Leaf } from '../parquet/schema-layout.js';
import type { LeafValues } from '../parquet/shred.js';
import { copyInto, workspace } from '../wasm/workspace.js';
import { aligned } from './arena.js';
import { entriesSize, expandedStarts, joinDictionaries, readEntries, writeEntries } from './run-dictionary.js';
import { entryOrder, type SortOrder, scatterSlots, scatterStrings } from './scatter.js';

/**
 * A leaf's seven arrays: where each rank's entries start, where its string bytes start, the two kinds of level, the
 * slots, the string bytes and a dictionary. The slots of strings hold their lengths, so that slices can be joined by
 * copying, and are left out if all lengths are equal. With a dictionary, the slots hold codes.
 */
const [STARTS, BYTE_STARTS, REPETITION, DEFINITION, SLOTS, BYTES, DICTIONARY] = [0, 1, 2, 3, 4, 5, 6];
const ARRAYS = 7;

function textSize(slots: FlatColumn): number {
  return slots.layout === 'bytes' ? slots.offsets[slots.length] - slots.offsets[0] : 0;
}

export function runSize(leaves: readonly LeafValues[], partitions: number): number {
  const table = aligned(4 * (partitions + 1));
  let size = aligned(4 * (1 + ARRAYS * leaves.length + 2 * partitions)) + table;
  for (const { slots, repetition, definition } of leaves) {
    if (slots.layout === 'fixed') size += aligned(slots.bytes.length);
    else
      size +=
        table +
        aligned(4 * slots.length) +
        aligned(slots.layout === 'bytes' ? textSize(slots) : entriesSize(slots.entries));
    size += (repetition ? table + aligned(slots.length) : 0) + (definition ? aligned(slots.length) : 0);
  }
  return size;
}

/** `out` is 8-byte aligned and `runSize` long. `ids` has the partition of each rank. Returns the bytes used. */
export function writeRun(out: Uint8Array, leaves: readonly LeafValues[], ids: Int32Array, rows: SortOrder): number {
  const words = wordsOf(out);
  const idsAt = 1 + ARRAYS * leaves.length;
  const ranks = Float64Array.from(ids, (id, rank) => id * ids.length + rank).sort();
  words.fill(0, 0, idsAt);
  ranks.forEach((key, i) => {
    words[idsAt + i] = Math.floor(key / ids.length);
    words[idsAt + ids.length + i] = key % ids.length;
  });
  words[0] = ids.length;
  let end = aligned(4 * (idsAt + 2 * ids.length));
  const place = (word: number, size: number) => {
    words[word] = end;
    end += aligned(size);
    return out.subarray(words[word], words[word] + size);
  };
  const rowStartsAt = end;
  place(1 + STARTS, rows.starts.byteLength).set(bytesOf(rows.starts));
  leaves.forEach(({ slots, repetition, definition }, leaf) => {
    const base = 1 + ARRAYS * leaf;
    const order = repetition ? entryOrder(rows, repetition) : rows;
    words[base + STARTS] = rowStartsAt;
    if (repetition) {
      place(base + STARTS, order.starts.byteLength).set(bytesOf(order.starts));
      scatterSlots(repetition, 1, order, place(base + REPETITION, slots.length));
    }
    if (definition) scatterSlots(definition, 1, order, place(base + DEFINITION, slots.length));
    if (slots.layout === 'fixed')
      scatterSlots(slots.bytes, slots.width, order, place(base + SLOTS, slots.bytes.length));
    else if (slots.layout === 'dictionary') {
      const { codes, entries } = slots;
      scatterSlots(bytesOf(codes), 4, order, place(base + SLOTS, codes.byteLength));
      writeEntries(place(base + DICTIONARY, entriesSize(entries)), entries);
      if (entries.layout === 'bytes')
        place(base + BYTE_STARTS, order.starts.byteLength).set(bytesOf(expandedStarts(codes, entries.offsets, order)));
    } else {
      const lengths = () => place(base + SLOTS, 4 * slots.length);
      const starts = scatterStrings(slots, order, place(base + BYTES, textSize(slots)), lengths);
      place(base + BYTE_STARTS, starts.byteLength).set(bytesOf(starts));
    }
  });
  return end;
}

export class SortedRun {
  readonly #bytes: Uint8Array;
  readonly #words: Int32Array;
  readonly #leaves: readonly Leaf[];

  /** `bytes` begin where the run does, and may go on past its end. */
  constructor(bytes: Uint8Array, leaves: readonly Leaf[]) {
    this.#bytes = bytes;
    this.#words = wordsOf(bytes);
    this.#leaves = leaves;
  }

  /** The position of a partition among this run's, or -1. */
  rankOf(id: number): number {
    const first = 1 + ARRAYS * this.#leaves.length;
    for (let low = 0, high = this.#words[0]; low < high; ) {
      const middle = (low + high) >> 1;
      const found = this.#words[first + middle];
      if (found === id) return this.#words[first + this.#words[0] + middle];
      if (found < id) low = middle + 1;
      else high = middle;
    }
    return -1;
  }

  /** Where a partition begins in a leaf, in entries or in bytes of text. */
  #start(leaf: number, table: number, rank: number): number {
    const at = this.#words[1 + ARRAYS * leaf + table];
    return at === 0 ? 0 : this.#words[at / 4 + rank];
  }

  #count(leaf: number, table: number, rank: number): number {
    return this.#start(leaf, table, rank + 1) - this.#start(leaf, table, rank);
  }

  #array(leaf: number, array: number, rank: number, width: number): Uint8Array | null {
    const at = this.#words[1 + ARRAYS * leaf + array];
    const table = array === BYTES ? BYTE_STARTS : STARTS;
    return at === 0
      ? null
      : this.#bytes.subarray(
          at + width * this.#start(leaf, table, rank),
          at + width * this.#start(leaf, table, rank + 1),
        );
  }

  /** A partition's slice of a leaf that has a dictionary. */
  #codes(leaf: number, rank: number): DictionaryColumn {
    const codes = wordsOf(this.#array(leaf, SLOTS, rank, 4) as Uint8Array);
    const stored = this.#bytes.subarray(this.#words[1 + ARRAYS * leaf + DICTIONARY]);
    const entries = readEntries(stored, widthOf(this.#leaves[leaf].type));
    return { layout: 'dictionary', length: codes.length, valid: null, codes, entries };
  }

  /** The bytes that a partition's values take, with any dictionary expanded. */
  sizeOf(rank: number): number {
    let size = 0;
    for (let leaf = 0; leaf < this.#leaves.length; leaf++) {
      size +=
        this.#count(leaf, STARTS, rank) * (widthOf(this.#leaves[leaf].type) || 4) +
        this.#count(leaf, BYTE_STARTS, rank);
    }
    return size;
  }

  /** Joins one partition's slices of a leaf. `allocate` gives 8-byte aligned memory. */
  static gather(
    pieces: readonly RunSlice[],
    index: number,
    leaf: Leaf,
    allocate: (size: number) => Uint8Array,
  ): LeafValues {
    const sum = (table: number) => pieces.reduce((total, { run, rank }) => total + run.#count(index, table, rank), 0);
    const length = sum(STARTS);
    const has = (run: SortedRun, array: number) => run.#words[1 + ARRAYS * index + array] !== 0;
    const join = (array: number, width: number, size: number): Uint8Array => {
      if (pieces.length === 1) return pieces[0].run.#array(index, array, pieces[0].rank, width) as Uint8Array;
      const out = allocate(size);
      let at = 0;
      for (const { run, rank } of pieces) {
        const part = run.#array(index, array, rank, width);
        const end = at + (part?.length ?? run.#count(index, STARTS, rank));
        if (part) copyInto(out, at, part);
        else out.fill(leaf.maxDefinition, at, end);
        at = end;
      }
      return out;
    };
    const hasNulls = pieces.some(({ run }) => has(run, DEFINITION));
    const levels = {
      repetition: leaf.maxRepetition > 0 ? join(REPETITION, 1, length) : null,
      definition: hasNulls ? join(DEFINITION, 1, length) : null,
    };
    if (pieces.every(({ run }) => has(run, DICTIONARY))) {
      const parts = pieces.map(({ run, rank }) => run.#codes(index, rank));
      return {
        ...levels,
        slots: parts.length === 1 ? parts[0] : joinDictionaries(parts, wordsOf(allocate(4 * length))),
      };
    }
    if (pieces.some(({ run }) => has(run, DICTIONARY))) {
      const parts = pieces.map((piece) => SortedRun.gather([piece], index, leaf, allocate).slots);
      return { ...levels, slots: concatColumns(parts) as FlatColumn };
    }
    const width = widthOf(leaf.type);
    if (width > 0)
      return {
        ...levels,
        slots: { layout: 'fixed', length, valid: null, width, bytes: join(SLOTS, width, length * width) },
      };
    const text = { layout: 'bytes', length, valid: null, bytes: join(BYTES, 1, sum(BYTE_STARTS)) } as const;
    const uniformLength = text.bytes.length / length;
    const isUniform = ({ run, rank }: RunSlice) =>
      !has(run, SLOTS) && run.#count(index, BYTE_STARTS, rank) === uniformLength * run.#count(index, STARTS, rank);
    if (pieces.every(isUniform))
      return { ...levels, slots: { ...text, uniformLength, offsets: uniformOffsets(uniformLength, length) } };
    const offsets = wordsOf(allocate(4 * (length + 1)));
    let row = 0;
    offsets[0] = 0;
    for (const { run, rank } of pieces) {
      const [count, lengths] = [run.#count(index, STARTS, rank), run.#array(index, SLOTS, rank, 4)];
      if (lengths) addOffsets(offsets, row, wordsOf(lengths));
      else fillUniformOffsets(offsets, row, count, run.#count(index, BYTE_STARTS, rank) / count);
      row += count;
    }
    return {
      ...levels,
      slots: { ...text, offsets },
    };
  }
}

function addOffsets(offsets: Int32Array, row: number, lengths: Int32Array): void {
  const space = workspace();
  const out = space.reserve(lengths.byteLength + 4);
  space.loops.offsetsOf(space.put(lengths), lengths.length, offsets[row], out);
  offsets.set(space.words(out, lengths.length + 1), row);
}

/** One partition's rows in one run. */
export interface RunSlice {
  readonly run: SortedRun;
  readonly rank: number;
}
