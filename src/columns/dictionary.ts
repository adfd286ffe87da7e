// Working on dictionary columns, and turning them into plain ones for code that needs each row's own bytes.

import { type Batch, type Column, type DictionaryColumn, type FlatColumn, isLeaf, type LeafColumn } from './column.js';
import { distinctSlots } from './distinct.js';
import { takeColumn } from './take.js';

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

/** For each entry its new code plus one, or 0. It is all zeros between calls. */
let newCodes = new Int32Array(0);
let usedEntries = new Int32Array(0);

function renumber(codes: Int32Array, out: Int32Array, first: number, table: Int32Array, used: Int32Array): number {
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    const old = codes[row];
    if (table[old] === 0) {
      used[count] = old;
      table[old] = ++count;
    }
    out[row] = (table[old] + first - 1) | 0;
  }
  return count;
}

/** Gives the entries that rows use, in order of first use, and puts each row's position among them, plus `first`, in `out`. */
export function usedEntriesOf({ codes, entries }: DictionaryColumn, out: Int32Array, first = 0): FlatColumn {
  if (newCodes.length < entries.length)
    [newCodes, usedEntries] = [new Int32Array(entries.length), new Int32Array(entries.length)];
  const used = usedEntries.subarray(0, renumber(codes, out, first, newCodes, usedEntries));
  for (const entry of used) newCodes[entry] = 0;
  return takeColumn(entries, used) as FlatColumn;
}

/** The same rows with no unused entry, and none twice. Only entries are hashed. `codes` receives the new codes. */
export function compactDictionary(column: DictionaryColumn, codes: Int32Array): DictionaryColumn {
  const used = usedEntriesOf(column, codes);
  const distinct = distinctSlots(used, new Int32Array(used.length), Infinity);
  if (!distinct || distinct.firsts.length === used.length) return { ...column, codes, entries: used };
  replaceCodes(codes, distinct.codes);
  return { ...column, codes, entries: takeColumn(used, distinct.firsts) as FlatColumn };
}

export function replaceCodes(codes: Int32Array, replacements: Int32Array): void {
  for (let row = 0; row < codes.length; row++) codes[row] = replacements[codes[row]];
}
