// Record assembly, the reverse of ../shred.ts: the levels of a column's leaves give back its nulls and its lists.

import { type Column, type LeafColumn, nullColumn } from '../../columns/column.js';
import { atLeast, countOnes, ranksOf } from '../../columns/masks.js';
import { takeColumn } from '../../columns/take.js';
import type { Entries } from './pages.js';
import { childrenOf, type StoredField } from './stored-fields.js';

interface Rows {
  readonly length: number;
  readonly valid: Uint8Array | null;
  /** For a list or a map. */
  readonly offsets?: Int32Array;
}

function withoutFullMask(rows: Rows): Rows {
  return rows.valid && countOnes(rows.valid) === rows.length ? { ...rows, valid: null } : rows;
}

/** A field's rows, from the entries of any one leaf at or under it. */
function rowsOf(field: StoredField, { length, repetition, definition }: Entries): Rows {
  if (!repetition) return withoutFullMask({ length, valid: definition && atLeast(definition, field.definition) });
  const { maxRepetition, minDefinition } = field.rows;
  const isList = field.type.kind === 'list' || field.type.kind === 'map';
  const [valid, offsets] = [new Uint8Array(length), new Int32Array(isList ? length + 1 : 0)];
  let [rows, items] = [0, 0];
  for (let i = 0; i < length; i++) {
    const level = definition ? definition[i] : 255;
    if (repetition[i] <= maxRepetition && level >= minDefinition) valid[rows++] = level >= field.definition ? 1 : 0;
    if (!isList) continue;
    if (repetition[i] <= maxRepetition + 1 && level > field.definition) items++;
    offsets[rows] = items;
  }
  if (isList && offsets[0] !== 0) throw new Error('a list has items that belong to no row');
  return withoutFullMask({ length: rows, valid: valid.subarray(0, rows), offsets: offsets.subarray(0, rows + 1) });
}

/** Gives the null rows their slots among the values. */
function spread(values: LeafColumn, { length, valid }: Rows, field: StoredField): Column {
  if (values.length !== (valid ? countOnes(valid) : length))
    throw new Error("a column's levels do not match its values");
  if (values.length === 0 || field.leaf?.form === 'nothing') return nullColumn(field.type, length);
  if (!valid) return values;
  if (values.layout !== 'bytes') return { ...takeColumn(values, ranksOf(valid)), valid };
  const offsets = new Int32Array(length + 1);
  offsets[0] = values.offsets[0];
  for (let row = 0, count = 0; row < length; row++) {
    count += valid[row];
    offsets[row + 1] = values.offsets[count];
  }
  return { layout: 'bytes', length, valid, offsets, bytes: values.bytes };
}

function firstLeaf(field: StoredField): StoredField {
  return field.leaf ? field : firstLeaf(childrenOf(field)[0]);
}

export function assemble(field: StoredField, entries: ReadonlyMap<StoredField, Entries>): Column {
  const first = entries.get(firstLeaf(field)) as Entries;
  const rows = rowsOf(field, first);
  if (field.leaf) return spread(first.values, rows, field);
  const { length, valid, offsets } = rows;
  const children = childrenOf(field).map((child) => assemble(child, entries));
  const isStruct = field.type.kind === 'struct';
  if (children.some((child) => child.length !== (isStruct ? length : offsets?.[length])))
    throw new Error('the parts of a nested column differ in length');
  return isStruct
    ? { layout: 'struct', length, valid, children }
    : { layout: 'list', length, valid, offsets: offsets as Int32Array, children };
}
