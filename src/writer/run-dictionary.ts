// Dictionary columns in sorted runs. The rows are sorted as codes, and the entries are stored beside them:
//   2 words               the number of entries, and the size of their bytes
//   1 word per entry + 1  their offsets, for strings only
//   their bytes, from the next multiple of 8

import { bytesOfValues, type DictionaryColumn, type FlatColumn, fixedColumn, wordsOf } from '../columns/column.js';
import { concatColumns } from '../columns/concat.js';
import { expandLeaf, usedEntriesOf } from '../columns/dictionary.js';
import { takeWords } from '../columns/take.js';
import { commonLength } from '../columns/uniform-strings.js';
import type { Leaf } from '../parquet/schema-layout.js';
import type { LeafValues } from '../parquet/shred.js';
import { copyInto } from '../wasm/workspace.js';
import { aligned } from './arena.js';
import { lengthsOf, type SortOrder, textStarts } from './scatter.js';

/** Below this many rows for each partition, handling a dictionary for each costs more than hashing the rows. */
const MIN_PIECE_ROWS = 256;
/** Sizes in a run are 32-bit, and count a null row as if it had the first entry. */
const MAX_EXPANDED_BYTES = 1 << 28;

function isWorthKeeping({ entries, length }: DictionaryColumn, partitions: number, isSorted: boolean): boolean {
  const firstEntry = entries.layout === 'bytes' ? entries.offsets[1] - entries.offsets[0] : 0;
  if (length < MIN_PIECE_ROWS * partitions || firstEntry * length > MAX_EXPANDED_BYTES) return false;
  // In sorted rows, each partition tends to have entries of its own.
  return entries.length * (isSorted ? 1 : partitions / 2) <= length;
}

/** Expands a dictionary, unless each partition can be expected to use its entries many times. */
export function withUsefulDictionary(
  values: LeafValues,
  leaf: Leaf,
  partitions: number,
  isSorted: boolean,
): LeafValues {
  const { slots, definition } = values;
  if (slots.layout !== 'dictionary' || isWorthKeeping(slots, partitions, isSorted)) return values;
  const valid = definition?.map((level) => Number(level === leaf.maxDefinition)) ?? null;
  return { ...values, slots: expandLeaf({ ...slots, valid }) };
}

function bytesStart(count: number, isText: boolean): number {
  return aligned(8 + (isText ? 4 * (count + 1) : 0));
}

export function entriesSize(entries: FlatColumn): number {
  return bytesStart(entries.length, entries.layout === 'bytes') + bytesOfValues(entries).length;
}

/** `out` is `entriesSize` long. */
export function writeEntries(out: Uint8Array, entries: FlatColumn): void {
  const [words, text] = [wordsOf(out), bytesOfValues(entries)];
  words.set([entries.length, text.length]);
  if (entries.layout === 'bytes')
    for (let i = 0; i <= entries.length; i++) words[2 + i] = entries.offsets[i] - entries.offsets[0];
  copyInto(out, out.length - text.length, text);
}

/** `width` is 0 for strings. */
export function readEntries(from: Uint8Array, width: number): FlatColumn {
  const words = wordsOf(from);
  const [length, start] = [words[0], bytesStart(words[0], width === 0)];
  const bytes = from.subarray(start, start + words[1]);
  if (width > 0) return fixedColumn(bytes, width, null);
  return { layout: 'bytes', length, valid: null, offsets: words.subarray(2, 3 + length), bytes };
}

/** Where each partition's text would begin if the dictionary were expanded. Partitions are sized by this. */
export function expandedStarts(codes: Int32Array, offsets: Int32Array, order: SortOrder): Int32Array {
  const width = commonLength(offsets);
  return width >= 0
    ? order.starts.map((start) => start * width)
    : textStarts(takeWords(lengthsOf(offsets), codes), order);
}

/** Joins columns that each have a dictionary of their own, keeping the entries that they use. `codes` receives the codes. */
export function joinDictionaries(parts: readonly DictionaryColumn[], codes: Int32Array): DictionaryColumn {
  let [row, count] = [0, 0];
  const entries = parts.map((part) => {
    const used = usedEntriesOf(part, codes.subarray(row, row + part.length), count);
    row += part.length;
    count += used.length;
    return used;
  });
  return { layout: 'dictionary', length: row, valid: null, codes, entries: concatColumns(entries) as FlatColumn };
}
