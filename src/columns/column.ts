// Columns in memory. The layouts follow Arrow's, so that a column can often be a view of the caller's buffers; only
// validity differs, with a byte for each row. A column is never changed in place.

import { type Field, isNested, type NestedType, type PrimitiveType, type Type } from '../schema/types.js';
import { uniformOffsets } from './uniform-strings.js';

interface ColumnBase {
  readonly length: number;
  /**
   * One byte for each row: 0 if it is null, and 1 otherwise. The array itself is null when no row is. The slot of a
   * null row may hold anything.
   */
  readonly valid: Uint8Array | null;
}

/**
 * A column whose values each fill a little-endian slot of `width` bytes. A boolean takes one byte and a decimal
 * sixteen. UUIDs and fixed values are stored as their own bytes.
 */
export interface FixedColumn extends ColumnBase {
  readonly layout: 'fixed';
  readonly width: number;
  readonly bytes: Uint8Array;
}

/** Row i is `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`. The first offset need not be 0. */
export interface BytesColumn extends ColumnBase {
  readonly layout: 'bytes';
  /** The length of every row, where that is known to be the same. */
  readonly uniformLength?: number;
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
}

export interface StructColumn extends ColumnBase {
  readonly layout: 'struct';
  readonly children: readonly Column[];
}

/** A list, or a map: its children are then the keys and the values. Offsets index the children's rows. */
export interface ListColumn extends ColumnBase {
  readonly layout: 'list';
  readonly offsets: Int32Array;
  readonly children: readonly Column[];
}

export type FlatColumn = FixedColumn | BytesColumn;

/** Row i is row `codes[i]` of `entries`, which has no nulls and may have unused rows. A null row has a code too. */
export interface DictionaryColumn extends ColumnBase {
  readonly layout: 'dictionary';
  readonly codes: Int32Array;
  readonly entries: FlatColumn;
}

/** A column of a primitive type. */
export type LeafColumn = FlatColumn | DictionaryColumn;
export type Column = LeafColumn | StructColumn | ListColumn;

export function isLeaf(column: Column): column is LeafColumn {
  return column.layout !== 'struct' && column.layout !== 'list';
}

/** Rows of a table: one column for each field of some schema. */
export interface Batch {
  readonly length: number;
  readonly columns: readonly Column[];
}

/** The number of bytes that each value takes, or 0 for a type whose values vary in length. */
export function widthOf(type: PrimitiveType): number {
  switch (type.kind) {
    case 'string':
    case 'binary':
      return 0;
    case 'boolean':
      return 1;
    case 'int':
    case 'date':
    case 'float':
      return 4;
    case 'decimal':
    case 'uuid':
      return 16;
    case 'fixed':
      return type.length;
    default:
      return 8;
  }
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

interface ViewType<T> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** The same memory as another kind of array. Copies only if it is misaligned. */
export function viewAs<T>(View: ViewType<T>, view: ArrayBufferView): T {
  const aligned = view.byteOffset % View.BYTES_PER_ELEMENT === 0 ? view : bytesOf(view).slice();
  return new View(aligned.buffer, aligned.byteOffset, Math.floor(aligned.byteLength / View.BYTES_PER_ELEMENT));
}

export function wordsOf(view: ArrayBufferView): Int32Array {
  return viewAs<Int32Array>(Int32Array, view);
}

export function fixedColumn(values: ArrayBufferView, width: number, valid: Uint8Array | null): FixedColumn {
  return { layout: 'fixed', length: values.byteLength / width, valid, width, bytes: bytesOf(values) };
}

/** Where each value's bytes begin, and at the end where the last one's end. */
export function offsetsOfValues(column: FlatColumn): Int32Array {
  return column.layout === 'bytes' ? column.offsets : uniformOffsets(column.width, column.length);
}

/** The bytes of a column's values, without any that lie outside its rows. */
export function bytesOfValues(column: FlatColumn): Uint8Array {
  return column.layout === 'bytes'
    ? column.bytes.subarray(column.offsets[0], column.offsets[column.length])
    : column.bytes;
}

export function nestedColumn(
  type: NestedType,
  rows: ColumnBase,
  offsets: Int32Array,
  children: readonly Column[],
): StructColumn | ListColumn {
  const { length, valid } = rows;
  if (type.kind === 'struct') return { layout: 'struct', length, valid, children };
  return { layout: 'list', length, valid, offsets, children };
}

export function nullColumn(type: Type, length: number): Column {
  const valid = new Uint8Array(length);
  if (isNested(type)) {
    const children = type.fields.map((field) => nullColumn(field.type, type.kind === 'struct' ? length : 0));
    return nestedColumn(type, { length, valid }, new Int32Array(length + 1), children);
  }
  const width = widthOf(type);
  if (width > 0) return fixedColumn(new Uint8Array(length * width), width, valid);
  return { layout: 'bytes', length, valid, offsets: new Int32Array(length + 1), bytes: new Uint8Array(0) };
}

export function sliceColumn(column: Column, start: number, end: number): Column {
  const rows = { length: end - start, valid: column.valid?.subarray(start, end) ?? null };
  switch (column.layout) {
    case 'fixed':
      return { ...column, ...rows, bytes: column.bytes.subarray(start * column.width, end * column.width) };
    case 'dictionary':
      return { ...column, ...rows, codes: column.codes.subarray(start, end) };
    case 'struct':
      return { ...column, ...rows, children: column.children.map((child) => sliceColumn(child, start, end)) };
    default:
      return { ...column, ...rows, offsets: column.offsets.subarray(start, end + 1) };
  }
}

export function sliceBatch(batch: Batch, start: number, end: number): Batch {
  if (start === 0 && end >= batch.length) return batch;
  const stop = Math.min(end, batch.length);
  return { length: stop - start, columns: batch.columns.map((column) => sliceColumn(column, start, stop)) };
}

/** While no entry is longer than this, their average is a safe guess at the size of any rows. */
const SHORT_ENTRY = 64;

function expandedSize({ codes, entries, length, valid }: DictionaryColumn): number {
  if (entries.layout === 'fixed') return length * entries.width;
  const { offsets } = entries;
  let isShort = entries.length <= length;
  for (let i = 0; isShort && i < entries.length; i++) isShort = offsets[i + 1] - offsets[i] <= SHORT_ENTRY;
  if (isShort) return Math.ceil((length * byteSize(entries)) / entries.length);
  let size = 4 * length;
  for (let row = 0; row < length; row++)
    if (!valid || valid[row]) size += offsets[codes[row] + 1] - offsets[codes[row]];
  return size;
}

/** Roughly the memory that the column's rows take, once any dictionary is expanded. */
export function byteSize(column: Column): number {
  if (column.layout === 'fixed') return column.bytes.length;
  if (column.layout === 'dictionary') return expandedSize(column);
  if (column.layout === 'struct') return column.children.reduce((sum, child) => sum + byteSize(child), 0);
  const [start, end] = [column.offsets[0], column.offsets[column.length]];
  if (column.layout === 'bytes') return 4 * column.length + end - start;
  return column.children.reduce((sum, child) => sum + byteSize(sliceColumn(child, start, end)), 4 * column.length);
}

export function batchSize({ columns }: Batch): number {
  return columns.reduce((sum, column) => sum + byteSize(column), 0);
}

/** Halves a batch until each part takes at most about `bytes`, or is one row. */
export function* slicesWithin(batch: Batch, bytes: number): Generator<Batch> {
  if (batch.length <= 1 || batchSize(batch) <= bytes) return yield batch;
  yield* slicesWithin(sliceBatch(batch, 0, batch.length >> 1), bytes);
  yield* slicesWithin(sliceBatch(batch, batch.length >> 1, batch.length), bytes);
}

export function bothValid(a: Uint8Array | null, b: Uint8Array | null): Uint8Array | null {
  if (!a || !b || a === b) return a ?? b;
  const valid = new Uint8Array(a.length);
  for (let row = 0; row < valid.length; row++) valid[row] = a[row] & b[row];
  return valid;
}

/** The column at the end of a path through structs. It is null wherever a struct above it is. */
export function columnAt(batch: Batch, fields: readonly Field[], path: readonly Field[]): Column {
  let at = fields.findIndex((field) => field.id === path[0].id);
  let [column, siblings] = [batch.columns[at], fields];
  for (let depth = 1; depth < path.length; depth++) {
    siblings = (siblings[at].type as NestedType).fields;
    at = siblings.findIndex((field) => field.id === path[depth].id);
    const child = (column as StructColumn).children[at];
    column = { ...child, valid: bothValid(column.valid, child.valid) };
  }
  return column;
}
