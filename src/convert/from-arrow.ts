// Arrow arrays as columns of a table's types, matching the fields of structs by name.
import type { Data, Vector } from 'apache-arrow';
import { type Batch, bothValid, type Column, nullColumn, type StructColumn, wordsOf } from '../columns/column.js';
import { concatColumns } from '../columns/concat.js';
import { takeColumn } from '../columns/take.js';
import { valueReader } from '../columns/value-reader.js';
import { findField } from '../schema/fields.js';
import { type Field, isNested, type NestedType, TIMESTAMP, type Type } from '../schema/types.js';
import { UTC } from '../time/zone.js';
import { ARROW, arrowBytes, describeArrow, primitiveOfArrow, typeOfArrow } from './arrow-types.js';
import { type Conversion, convertColumn, wrongType } from './between-types.js';
import { importFlat, offsetsOf, validityOf } from './from-arrow-primitives.js';
import { notNull, unknownColumn } from './from-js.js';
import { inField, ValueError } from './value-error.js';

export interface ArrowConversion extends Conversion {
  readonly find?: typeof findField;
  /** Passes over columns that the fields lack, instead of refusing them. */
  readonly ignoreUnknown?: boolean;
}

type Mask = Uint8Array | null;

/** Dictionaries are usually shared by many batches, so each is imported once. */
const dictionaries = new WeakMap<Vector, { readonly type: Type; readonly column: Column }>();

function dictionaryColumn(dictionary: Vector, type: Type, how: ArrowConversion): Column {
  const known = dictionaries.get(dictionary);
  if (known?.type === type) return known.column;
  // A last, null entry gives null rows something to point at.
  const parts = dictionary.data.map((data) => importData(data, type, null, { ...how, trusted: !isNested(type) }));
  const column = concatColumns([...parts, nullColumn(type, 1)]);
  dictionaries.set(dictionary, { type, column });
  return column;
}

function expandDictionary(data: Data, type: Type, valid: Mask, how: ArrowConversion): Column {
  const entries = data.dictionary ? dictionaryColumn(data.dictionary, type, how) : nullColumn(type, 1);
  const nullEntry = entries.length - 1;
  const stride = data.values.BYTES_PER_ELEMENT === 8 ? 2 : 1;
  const keys: ArrayLike<number> = stride === 2 ? wordsOf(data.values) : data.values;
  const rows = new Int32Array(data.length);
  for (let row = 0; row < rows.length; row++) {
    const key = keys[row * stride];
    if (valid !== null && valid[row] === 0) rows[row] = nullEntry;
    else if (key >= 0 && key < nullEntry) rows[row] = key;
    else throw new ValueError(key, `is outside its Arrow dictionary of ${nullEntry} values.`, row);
  }
  const hasNullEntries = entries.valid?.indexOf(0) !== nullEntry;
  return hasNullEntries ? takeColumn(entries, rows) : { ...takeColumn({ ...entries, valid: null }, rows), valid };
}

function importField(data: Data | undefined, field: Field, length: number, mask: Mask, how: ArrowConversion): Column {
  return inField(field.name, () => {
    const column = data ? importData(data, field.type, mask, how) : nullColumn(field.type, length);
    const row = field.required ? column.valid?.findIndex((flag, i) => flag === 0 && mask?.[i] !== 0) : undefined;
    if (row !== undefined && row >= 0) throw notNull(field, row);
    return column;
  });
}

/** The array in the type that Arrow gives it, for a message about a value that has no place in the table. */
function asGiven(data: Data, mask: Mask, how: ArrowConversion): [Column, Type] {
  const type = typeOfArrow(data.type, 'input');
  return [importData(data, type, mask, { ...how, trusted: true }), type];
}

function importStruct(data: Data, fields: readonly Field[], valid: Mask, how: ArrowConversion): StructColumn {
  const { length } = data;
  const sources = new Map<Field, Data>();
  describeArrow(data.type).children.forEach(({ name }, i) => {
    const field = (how.find ?? findField)(fields, name);
    const child = data.children[i].length > length ? data.children[i].slice(0, length) : data.children[i];
    if (field && !sources.has(field)) sources.set(field, child);
    else if (!how.ignoreUnknown) {
      const first = length > 0 ? valueReader(...asGiven(child.slice(0, 1), null, how))(0) : null;
      throw field
        ? new ValueError(first, 'is a second value for the same column.').within(name)
        : unknownColumn(name, first, fields);
    }
  });
  const children = fields.map((field) => importField(sources.get(field), field, length, valid, how));
  return { layout: 'struct', length, valid, children };
}

function importList(data: Data, type: NestedType, valid: Mask, how: ArrowConversion): Column {
  const { length } = data;
  const { typeId, listSize } = describeArrow(data.type);
  const given =
    typeId === ARROW.fixedList
      ? { offsets: Int32Array.from({ length: length + 1 }, (_, row) => row * listSize), base: 0 }
      : offsetsOf(data);
  const offsets = given.offsets.map((offset) => offset - given.offsets[0]);
  const count = offsets[length];
  const items = data.children[0].slice(given.base + given.offsets[0], count);
  // A null list may still span items, which must not be checked.
  const mask = valid && new Uint8Array(count);
  if (mask) for (let row = 0; row < length; row++) mask.fill(valid[row], offsets[row], offsets[row + 1]);
  try {
    const parts = type.kind === 'map' ? items.children : [items];
    const children = type.fields.map((field, i) => importField(parts[i], field, count, mask, how));
    return { layout: 'list', length, valid, offsets, children };
  } catch (error) {
    if (error instanceof ValueError) error.row = offsets.findLastIndex((offset) => offset <= error.row);
    throw error;
  }
}

const NESTED_IDS: Readonly<Record<NestedType['kind'], readonly number[]>> = {
  struct: [ARROW.struct],
  list: [ARROW.list, ARROW.largeList, ARROW.fixedList],
  map: [ARROW.map],
};

/** Rows that `mask` hides, being under a null parent, come out null and are not checked. */
export function importData(data: Data, type: Type, mask: Mask, how: ArrowConversion): Column {
  const { typeId } = describeArrow(data.type);
  if (typeId === ARROW.null || data.length === 0) return nullColumn(type, data.length);
  const valid = bothValid(validityOf(data), mask);
  const given = primitiveOfArrow(data.type);
  if (given && !isNested(type)) {
    const column =
      typeId === ARROW.dictionary ? expandDictionary(data, given, valid, how) : importFlat(data, given, valid);
    return convertColumn(column, given, type, how);
  }
  if (isNested(type) && !given) {
    if (typeId === ARROW.dictionary) return expandDictionary(data, type, valid, how);
    if (NESTED_IDS[type.kind].includes(typeId)) {
      return type.kind === 'struct' ? importStruct(data, type.fields, valid, how) : importList(data, type, valid, how);
    }
  }
  const valueError = wrongType(...asGiven(data, mask, how), type);
  if (valueError) throw valueError;
  return nullColumn(type, data.length);
}

/** Converts the rows of a record batch, given as its struct array. */
export function importRows(rows: Data, fields: readonly Field[], how: ArrowConversion): Batch {
  return { length: rows.length, columns: importStruct(rows, fields, null, how).children };
}

const SLICE_BYTES = 4 << 20;
const SLICE_ROWS = 1 << 17;

/** Cuts a record batch into pieces that each take a few milliseconds to convert. */
export function* slicesOf({ data }: { readonly data: Data }): Generator<Data> {
  const rows = Math.min(SLICE_ROWS, Math.ceil((SLICE_BYTES * data.length) / Math.max(arrowBytes(data), 1)));
  const step = Math.ceil(data.length / Math.ceil(data.length / rows));
  for (let start = 0; start < data.length; start += step) {
    yield step === data.length ? data : data.slice(start, Math.min(step, data.length - start));
  }
}

/** A vector's chunks in its own type. Timestamps are instants whatever their zone tag, since a `Date` gets none. */
export function importVector(vector: Vector): { readonly type: Type; readonly chunks: Column[] } {
  const given = typeOfArrow(vector.type, 'input');
  const type = given.kind === 'timestamp_ntz' ? TIMESTAMP : given;
  try {
    return { type, chunks: vector.data.map((data) => importData(data, type, null, { zone: UTC, naiveZone: UTC })) };
  } catch (error) {
    throw error instanceof ValueError ? error.at({ row: error.row + 1 }) : error;
  }
}

/** Converts Arrow rows, narrowing any slice with a bad row down to that row, so that the others still go through in bulk. */
export function* siftRows(
  rows: Data,
  convert: (rows: Data) => Batch,
  onBadRow: (error: ValueError, row: Data, index: number) => void,
  first = 0,
): Generator<Batch> {
  let batch: Batch | undefined;
  try {
    batch = convert(rows);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    if (rows.length <= 1) return onBadRow(error, rows, first);
  }
  if (batch) return yield batch;
  const step = Math.ceil(rows.length / 16);
  for (let start = 0; start < rows.length; start += step)
    yield* siftRows(rows.slice(start, Math.min(step, rows.length - start)), convert, onBadRow, first + start);
}
