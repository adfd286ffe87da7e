// Bringing rows from the types that their source gives them to those of a table, matching the fields of structs by name.

import {
  type Batch,
  type Column,
  type ListColumn,
  nullColumn,
  type StructColumn,
  sliceColumn,
} from '../columns/column.js';
import { valueReader } from '../columns/value-reader.js';
import { findField } from '../schema/fields.js';
import { type Field, isNested, type NestedType, type Type } from '../schema/types.js';
import { type Conversion, convertColumn, wrongType } from './between-types.js';
import { notNull, unknownColumn } from './from-js.js';
import { inField, ValueError } from './value-error.js';

export interface Fitting extends Conversion {
  readonly find?: typeof findField;
}

/** The rows that no null parent hides, unless that is all of them. Hidden rows are null, even in a required field. */
type Visible = Uint8Array | null;

function checkRequired(column: Column, field: Field, visible: Visible): Column {
  const row = field.required ? column.valid?.findIndex((flag, i) => flag === 0 && visible?.[i] !== 0) : undefined;
  if (row !== undefined && row >= 0) throw notNull(field, row);
  return column;
}

function fitStruct(
  struct: StructColumn,
  given: readonly Field[],
  fields: readonly Field[],
  how: Fitting,
): StructColumn {
  const { length, valid, children } = struct;
  const sources = new Map<Field, number>();
  for (const [i, { name, type }] of given.entries()) {
    const field = (how.find ?? findField)(fields, name);
    if (!field || sources.has(field)) {
      const first = length > 0 ? valueReader(children[i], type)(0) : null;
      throw field
        ? new ValueError(first, 'is a second value for the same column.').within(name)
        : unknownColumn(name, first, fields);
    }
    sources.set(field, i);
  }
  const fitted = fields.map((field) =>
    inField(field.name, () => {
      const i = sources.get(field);
      const column =
        i === undefined ? nullColumn(field.type, length) : fitColumn(children[i], given[i].type, field.type, how);
      return checkRequired(column, field, valid);
    }),
  );
  return { ...struct, children: fitted };
}

/** The items of the lists that are not null. A null list may still span some. */
export function visibleItems(offsets: Int32Array, valid: Uint8Array | null): Visible {
  const visible = valid && new Uint8Array(offsets[valid.length]);
  for (let row = 0; valid && row < valid.length; row++) visible?.fill(valid[row], offsets[row], offsets[row + 1]);
  return visible;
}

/** Runs a conversion of a list's items, turning the place of a bad item into that of its list. */
export function inList<T>(offsets: Int32Array, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    if (error instanceof ValueError) error.row = offsets.findLastIndex((offset) => offset <= error.row);
    throw error;
  }
}

function fitList(list: ListColumn, from: NestedType, to: NestedType, how: Fitting): ListColumn {
  const [start, end] = [list.offsets[0], list.offsets[list.length]];
  const offsets = start === 0 ? list.offsets : list.offsets.map((offset) => offset - start);
  const fitItems = (field: Field, i: number) => {
    const items = fitColumn(sliceColumn(list.children[i], start, end), from.fields[i].type, field.type, how);
    return field.required && items.valid ? checkRequired(items, field, visibleItems(offsets, list.valid)) : items;
  };
  const children = inList(offsets, () => to.fields.map((field, i) => inField(field.name, () => fitItems(field, i))));
  return { ...list, offsets, children };
}

/** A value that does not fit is a ValueError. */
export function fitColumn(column: Column, from: Type, to: Type, how: Fitting): Column {
  if (isNested(from) && isNested(to) && from.kind === to.kind) {
    if (column.layout === 'struct') return fitStruct(column, from.fields, to.fields, how);
    return fitList(column as ListColumn, from, to, how);
  }
  if (column.valid?.includes(1) === false) return nullColumn(to, column.length);
  if (!isNested(from) && !isNested(to)) return convertColumn(column, from, to, how);
  const valueError = wrongType(column, from, to);
  if (valueError) throw valueError;
  return nullColumn(to, column.length);
}

export function fitRows(
  { length, columns }: Batch,
  given: readonly Field[],
  fields: readonly Field[],
  how: Fitting,
): Batch {
  return {
    length,
    columns: fitStruct({ layout: 'struct', length, valid: null, children: columns }, given, fields, how).children,
  };
}

/** One row that could not be converted, and its index. */
export interface BadRow<Rows> {
  readonly error: ValueError;
  readonly row: Rows;
  readonly index: number;
}

/** Converts rows, narrowing any slice with a bad row down to that row, so that the others still go through in bulk. */
export function* siftRows<Rows extends { readonly length: number }>(
  rows: Rows,
  slice: (rows: Rows, start: number, end: number) => Rows,
  convert: (rows: Rows) => Batch,
  first = 0,
): Generator<Batch | BadRow<Rows>> {
  let result: Batch | BadRow<Rows> | undefined;
  try {
    result = convert(rows);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    if (rows.length <= 1) result = { error, row: rows, index: first };
  }
  if (result) return yield result;
  const step = Math.ceil(rows.length / 16);
  for (let start = 0; start < rows.length; start += step)
    yield* siftRows(slice(rows, start, Math.min(start + step, rows.length)), slice, convert, first + start);
}
