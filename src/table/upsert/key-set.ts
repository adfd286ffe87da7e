// The keys of some new rows: which row has each last, and which files' bounds can hold one.

import { lastOf } from '../../arrays.js';
import { type Batch, columnAt } from '../../columns/column.js';
import { valueReader } from '../../columns/value-reader.js';
import type { ColumnStats } from '../../planner/column-stats.js';
import type { Field } from '../../schema/types.js';
import { compare, type Scalar, tupleKey, type Value } from '../../schema/values.js';

/** The path to each column of the key. */
export type KeyColumns = readonly (readonly Field[])[];

/** Stands for a row's key in a Map. It is null if a part of the key is. */
export type Key = string | number | boolean | null;

/** How many keys are tried against one file's bounds before it is simply read. */
const MAX_TRIED = 10_000;

export interface KeyReader {
  keyAt(row: number): Key;
  valuesAt(row: number): Value[];
}

export function keyReader(batch: Batch, fields: readonly Field[], columns: KeyColumns): KeyReader {
  const readers = columns.map((path) => valueReader(columnAt(batch, fields, path), lastOf(path).type));
  const valuesAt = (row: number) => readers.map((read) => read(row));
  const keyOfOne = (row: number): Key => {
    const value = readers[0](row);
    if (typeof value !== 'bigint') return value instanceof Uint8Array ? tupleKey([value]) : (value as Key);
    // A Map finds a number much sooner than a bigint.
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  };
  const keyOfSeveral = (row: number): Key => {
    const values = valuesAt(row);
    return values.includes(null) ? null : tupleKey(values);
  };
  return { keyAt: readers.length === 1 ? keyOfOne : keyOfSeveral, valuesAt };
}

export function canHold({ mayHaveValues, min, max, mightContain }: ColumnStats, value: Scalar): boolean {
  return (
    mayHaveValues &&
    (min === undefined || compare(value, min) >= 0) &&
    (max === undefined || compare(value, max) <= 0) &&
    (mightContain?.(value) ?? true)
  );
}

export class KeySet {
  readonly #lastRows = new Map<Key, number>();
  readonly #tuples: (readonly Scalar[])[] = [];
  #isSorted = false;

  /** Records that the input's row number `position` has this key, and gives the row that had it before, if any did. */
  add(key: Key, position: number, values: () => Value[]): number | undefined {
    const earlier = this.#lastRows.get(key);
    this.#lastRows.set(key, position);
    if (earlier === undefined) this.#tuples.push(values() as Scalar[]);
    return earlier;
  }

  has(key: Key): boolean {
    return this.#lastRows.has(key);
  }

  /** `stats` has an entry for each column of the key. */
  mayOverlap(stats: readonly ColumnStats[]): boolean {
    const tuples = this.#tuples;
    if (!this.#isSorted) tuples.sort((a, b) => compare(a[0], b[0]));
    this.#isSorted = true;
    const { min, max } = stats[0];
    let first = 0;
    for (let end = min === undefined ? 0 : tuples.length; first < end; ) {
      const middle = (first + end) >> 1;
      if (compare(tuples[middle][0], min as Scalar) < 0) first = middle + 1;
      else end = middle;
    }
    for (let at = first; at < tuples.length && (max === undefined || compare(tuples[at][0], max) <= 0); at++)
      if (at - first >= MAX_TRIED || tuples[at].every((value, i) => canHold(stats[i], value))) return true;
    return false;
  }
}
