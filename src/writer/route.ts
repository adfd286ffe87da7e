// Finding each row's partition.

import { type Batch, type Column, columnAt, type FlatColumn, nullColumn } from '../columns/column.js';
import { type Distinct, distinctSlots, distinctWords, MAX_DISTINCT } from '../columns/distinct.js';
import { readerOf } from '../columns/value-reader.js';
import { ChronopartError } from '../errors.js';
import type { TableState } from '../iceberg/table-state.js';
import { tupleKey, type Value } from '../schema/values.js';
import { quoted } from '../text.js';
import type { Applied, PartitionField } from '../transforms/partition-spec.js';

/** The rows of a batch in groups that share a partition. Two groups may have the same one. */
export interface Groups extends Distinct {
  /** The batch with its derived columns. */
  readonly batch: Batch;
  partitionOf(group: number): Value[];
}

function cannotWrite(field: PartitionField): ChronopartError {
  const { origin } = field;
  const reason = !origin
    ? `the transform ${quoted(field.transform)}, which is not supported`
    : origin.applied.entry
      ? `${field.sql}, whose time zone or transform does not apply in this process`
      : `the custom transform ${quoted(origin.transform)}, which this process has not registered. Call transforms.register first`;
  return new ChronopartError('UNSUPPORTED', `This table can be read but not written: it is partitioned by ${reason}.`);
}

export function checkWritable({ spec }: TableState): void {
  const blocked = spec.fields.find(
    (field) => !field.applied.transform || (field.origin && !field.origin.applied.transform),
  );
  if (blocked) throw cannotWrite(blocked);
}

function transformed(
  { path, transform }: Applied,
  batch: Batch,
  state: TableState,
  derived: boolean,
): Column | undefined {
  const fields = derived ? state.fields : state.visible;
  if (!path || !transform || !fields.some((field) => field.id === path[0].id)) return undefined;
  return transform.applyColumn(columnAt(batch, fields, path));
}

/** Derived columns of earlier specs are still filled, since other engines' queries may filter on them. */
export function withDerived(batch: Batch, state: TableState): Batch {
  if (state.visible.length === state.fields.length) return batch;
  const columns = state.fields.map((field) => {
    const given = state.visible.indexOf(field);
    if (given >= 0) return batch.columns[given];
    const applied = state.derivations.get(field.id)?.applied;
    const results = applied && transformed(applied, batch, state, false);
    return (results && applied.entry?.carrier?.store(results)) ?? nullColumn(field.type, batch.length);
  });
  return { length: batch.length, columns };
}

/** Splits groups further by a second code for each row. */
function refine(groups: Distinct | undefined, codes: ArrayLike<number>, length: number): Distinct {
  const pairs = new Int32Array(2 * length);
  for (let row = 0; row < length; row++) {
    pairs[2 * row] = groups ? groups.codes[row] : 0;
    pairs[2 * row + 1] = codes[row];
  }
  return distinctWords(pairs, 2, new Int32Array(length), Infinity) as Distinct;
}

/** Reused, since fresh arrays of this size keep the garbage collector busy. */
const CODES = new Int32Array(MAX_DISTINCT);

/** `input` has the table's visible columns and at most `MAX_DISTINCT` rows. The result is good until the next call. */
export function groupRows(input: Batch, state: TableState): Groups {
  const batch = withDerived(input, state);
  const { length } = batch;
  const { fields } = state.spec;
  const results = fields.map(
    ({ applied, resultType }) =>
      (transformed(applied, batch, state, true) ?? nullColumn(resultType, length)) as FlatColumn,
  );
  let groups: Distinct | undefined;
  for (const column of results) {
    const own = distinctSlots(
      column,
      results.length === 1 ? CODES.subarray(0, length) : new Int32Array(length),
      Infinity,
    ) as Distinct;
    // The slot of a null row may hold anything, a real value too.
    if (column.valid) for (let row = 0; row < length; row++) if (column.valid[row] === 0) own.codes[row] = -1;
    groups = groups || column.valid ? refine(groups, own.codes, length) : own;
  }
  const { codes, firsts } = groups ?? { codes: new Int32Array(length), firsts: new Int32Array(1) };
  const readers = results.map((column, i) => readerOf(column, fields[i].resultType));
  // Bytes are copied, as they outlive the caller's buffer.
  const own = (value: Value) => (value instanceof Uint8Array ? new Uint8Array(value) : value);
  return { batch, codes, firsts, partitionOf: (group) => readers.map((read) => own(read(firsts[group]))) };
}

export function partitionKey(values: readonly Value[]): Value {
  const [only] = values;
  return values.length === 1 && typeof only === 'number' && only !== 0 ? only : tupleKey(values);
}
