// Bringing batches from the schema that they were made for to a later one.

import { type Batch, type Column, type ListColumn, nullColumn } from '../columns/column.js';
import { type Field, isNested, type Type } from '../schema/types.js';
import { UTC } from '../time/zone.js';
import { convertColumn, wrongType } from './between-types.js';
import { inField } from './value-error.js';

/** Batches, and the fields of their columns. */
export interface TypedBatches {
  readonly fields: readonly Field[];
  readonly batches: readonly Batch[];
}

function conformColumn(column: Column, from: Type, to: Type): Column {
  if (from === to) return column;
  if (!isNested(from) && !isNested(to))
    return convertColumn(column, from, to, { zone: UTC, naiveZone: UTC, trusted: from.kind === to.kind });
  if (isNested(from) && isNested(to) && from.kind === to.kind) {
    const nested = column as ListColumn;
    const length = to.kind === 'struct' ? nested.length : nested.children[0].length;
    return { ...nested, children: conform({ length, columns: nested.children }, from.fields, to.fields).columns };
  }
  const valueError = wrongType(column, from, to);
  if (valueError) throw valueError;
  return nullColumn(to, column.length);
}

/** Fields are matched by id, and one that the batch lacks is null. A value that its new type cannot hold is a ValueError. */
export function conform(batch: Batch, from: readonly Field[], to: readonly Field[]): Batch {
  if (from === to) return batch;
  const positions = new Map(from.map(({ id }, i) => [id, i]));
  const columns = to.map(({ id, name, type }) => {
    const at = positions.get(id);
    return at === undefined
      ? nullColumn(type, batch.length)
      : inField(name, () => conformColumn(batch.columns[at], from[at].type, type));
  });
  return { length: batch.length, columns };
}
