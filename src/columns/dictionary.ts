// Working on dictionary columns, and turning them into plain ones for code that needs each row's own bytes.

import { workspace } from '../wasm/workspace.js';
import { type Batch, type Column, type DictionaryColumn, type FlatColumn, isLeaf, type LeafColumn } from './column.js';
import { distinctSlots } from './distinct.js';
import { takeColumn, takeWords } from './take.js';

function codesWithoutNulls({ codes, valid, entries }: DictionaryColumn): Int32Array {
  // A null row must not get a copy of its entry, which may be long.
  return valid && entries.layout === 'bytes' ? codes.map((code, row) => code | (valid[row] - 1)) : codes;
}

export function expandLeaf(column: LeafColumn): FlatColumn {
  if (column.layout !== 'dictionary') return column;
  const values = takeColumn(column.entries, codesWithoutNulls(column)) as FlatColumn;
  return column.valid ? { ...values, valid: column.valid } : values;
}

/** The same rows, with no dictionary at any depth. */
export function expandColumn(column: Column): Column {
  return isLeaf(column) ? expandLeaf(column) : { ...column, children: column.children.map(expandColumn) };
}

export function expandBatch({ length, columns }: Batch): Batch {
  return { length, columns: columns.map(expandColumn) };
}

/**
 * Applies a function of single values to a column, once for each entry if it is a dictionary. The function may be given
 * entries that no row uses, so if it throws or gives a null there, it is applied to the rows themselves.
 */
export function mapEntries(column: Column, apply: (values: Column) => Column): Column {
  if (column.layout !== 'dictionary') return apply(column);
  if (column.entries.length > 4 * column.length) return apply(expandLeaf(column));
  try {
    const entries = apply(column.entries);
    if (entries === column.entries) return column;
    if (!entries.valid?.includes(0)) return { ...column, entries: { ...(entries as FlatColumn), valid: null } };
  } catch {
    // If a row has the value, the error comes again, with that row's number.
  }
  return apply(expandLeaf(column));
}

/** Gives the entries that rows use, in order of first use, and puts each row's position among them, plus `first`, in `out`. */
export function usedEntriesOf({ codes, entries, length }: DictionaryColumn, out: Int32Array, first = 0): FlatColumn {
  const space = workspace();
  const [renumbered, used] = [space.put(codes), space.reserve(4 * entries.length)];
  const count = space.loops.renumberCodes(
    renumbered,
    length,
    entries.length,
    first,
    space.reserve(4 * entries.length),
    used,
  );
  out.set(space.words(renumbered, length));
  return takeColumn(entries, space.words(used, count).slice()) as FlatColumn;
}

/** The same rows with no unused entry, and none twice. Only entries are hashed. `codes` is room for the new codes. */
export function compactDictionary(column: DictionaryColumn, codes: Int32Array): DictionaryColumn {
  const used = usedEntriesOf(column, codes);
  const distinct = distinctSlots(used, new Int32Array(used.length), Infinity);
  if (!distinct || distinct.firsts.length === used.length) return { ...column, codes, entries: used };
  return {
    ...column,
    codes: takeWords(distinct.codes, codes),
    entries: takeColumn(used, distinct.firsts) as FlatColumn,
  };
}
