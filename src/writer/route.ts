// Finding each row's partition.

import { type Batch, type Column, columnAt, fixedColumn, type LeafColumn, nullColumn } from '../columns/column.js';
import { expandLeaf, mapEntries } from '../columns/dictionary.js';
import { type Distinct, distinctSlots, MAX_DISTINCT } from '../columns/distinct.js';
import { takeWords } from '../columns/take.js';
import { valueReader } from '../columns/value-reader.js';
import { ChronopartError } from '../errors.js';
import type { TableState } from '../iceberg/table-state.js';
import { tupleKey, type Value } from '../schema/values.js';
import { quoted } from '../text.js';
import type { BoundTransform, PartitionField } from '../transforms/partition-spec.js';

/**
 * A batch with a code for each row. Rows with the same code share a partition, and two codes may stand for the same
 * one.
 */
export interface RoutedBatch extends Distinct {
  /** The batch with its derived columns. */
  readonly batch: Batch;
  partitionOf(code: number): Value[];
}

function cannotWrite(field: PartitionField): ChronopartError {
  const { derivation } = field;
  const reason = !derivation
    ? `the transform ${quoted(field.transform)}, which is not supported`
    : derivation.bound.definition
      ? `${field.sql}, whose time zone or transform does not apply in this process`
      : `the custom transform ${quoted(derivation.transform)}, which this process has not registered. Call transforms.register first`;
  return new ChronopartError('UNSUPPORTED', `This table can be read but not written: it is partitioned by ${reason}.`);
}

export function checkWritable({ spec }: TableState): void {
  const blocked = spec.fields.find(
    (field) => !field.bound.transform || (field.derivation && !field.derivation.bound.transform),
  );
  if (blocked) throw cannotWrite(blocked);
}

function transformed(
  { path, transform }: BoundTransform,
  batch: Batch,
  state: TableState,
  derived: boolean,
): Column | undefined {
  const fields = derived ? state.fields : state.visible;
  if (!path || !transform || !fields.some((field) => field.id === path[0].id)) return undefined;
  return mapEntries(columnAt(batch, fields, path), transform.applyColumn);
}

/** Derived columns of earlier specs are still filled, since other engines' queries may filter on them. */
export function withDerived(batch: Batch, state: TableState): Batch {
  if (state.visible.length === state.fields.length) return batch;
  const columns = state.fields.map((field) => {
    const given = state.visible.indexOf(field);
    if (given >= 0) return batch.columns[given];
    const applied = state.derivations.get(field.id)?.bound;
    const results = applied && transformed(applied, batch, state, false);
    const derived = applied?.definition?.derivedColumn;
    return results && derived ? mapEntries(results, derived.store) : nullColumn(field.type, batch.length);
  });
  return { length: batch.length, columns };
}

/** Combines the codes so far with a second code for each row. */
function refine(combined: Distinct | undefined, codes: ArrayLike<number>, length: number): Distinct {
  const pairs = new Int32Array(2 * length);
  for (let row = 0; row < length; row++) {
    pairs[2 * row] = combined ? combined.codes[row] : 0;
    pairs[2 * row + 1] = codes[row];
  }
  return distinctSlots(fixedColumn(pairs, 8, null), new Int32Array(length), Infinity) as Distinct;
}

/** A dictionary's entries may repeat, as days do where its timestamps did not, so they are numbered first. */
function distinctValues(column: LeafColumn, codes: Int32Array): Distinct {
  if (column.layout !== 'dictionary') return distinctSlots(column, codes, Infinity) as Distinct;
  const ofEntries = distinctSlots(column.entries, new Int32Array(column.entries.length), Infinity);
  if (!ofEntries) return distinctValues(expandLeaf(column), codes);
  return distinctSlots(fixedColumn(takeWords(ofEntries.codes, column.codes), 4, null), codes, Infinity) as Distinct;
}

/** Reused, since fresh arrays of this size keep the garbage collector busy. */
const CODES = new Int32Array(MAX_DISTINCT);

/**
 * `input` has the table's visible columns and at most `MAX_DISTINCT` rows. The result's codes live in a shared buffer,
 * so they are valid only until the next call.
 */
export function routeRows(input: Batch, state: TableState): RoutedBatch {
  const batch = withDerived(input, state);
  const { length } = batch;
  const { fields } = state.spec;
  const results = fields.map(
    ({ bound, resultType }) => (transformed(bound, batch, state, true) ?? nullColumn(resultType, length)) as LeafColumn,
  );
  let combined: Distinct | undefined;
  for (const column of results) {
    const own = distinctValues(column, results.length === 1 ? CODES.subarray(0, length) : new Int32Array(length));
    // The slot of a null row may hold anything, a real value too.
    if (column.valid) for (let row = 0; row < length; row++) if (column.valid[row] === 0) own.codes[row] = -1;
    combined = combined || column.valid ? refine(combined, own.codes, length) : own;
  }
  const { codes, firsts } = combined ?? { codes: new Int32Array(length), firsts: new Int32Array(1) };
  const readers = results.map((column, i) => valueReader(column, fields[i].resultType));
  // Bytes are copied, as they outlive the caller's buffer.
  const own = (value: Value) => (value instanceof Uint8Array ? new Uint8Array(value) : value);
  return { batch, codes, firsts, partitionOf: (code) => readers.map((read) => own(read(firsts[code]))) };
}

export function partitionKey(values: readonly Value[]): Value {
  const [only] = values;
  return values.length === 1 && typeof only === 'number' && only !== 0 ? only : tupleKey(values);
}
