// Arrow arrays as columns, in the types that Arrow gives them.
import type { Data, Vector } from 'apache-arrow';
import {
  type Batch,
  bothValid,
  type Column,
  type FlatColumn,
  isLeaf,
  nullColumn,
  sliceColumn,
  wordsOf,
} from '../columns/column.js';
import { concatColumns } from '../columns/concat.js';
import { expandColumn } from '../columns/dictionary.js';
import { takeColumn } from '../columns/take.js';
import { type Field, isNested, type NestedType, TIMESTAMP, type Type } from '../schema/types.js';
import { UTC } from '../time/zone.js';
import { ARROW, arrowBytes, describeArrow, typeOfArrow } from './arrow-types.js';
import { fitColumn, inList, visibleItems } from './fit-rows.js';
import { importFlat, offsetsOf, validityOf } from './from-arrow-primitives.js';
import { inField, ValueError } from './value-error.js';

type Mask = Uint8Array | null;

/** Dictionaries are usually shared by many batches, so each is imported once. */
const dictionaries = new WeakMap<Vector, Column>();

/** A last, null entry gives null rows something to point at. */
function entriesOf(dictionary: Vector | undefined, type: Type): Column {
  if (!dictionary) return nullColumn(type, 1);
  const entries =
    dictionaries.get(dictionary) ??
    concatColumns([...dictionary.data.map((data) => importData(data, type, null)), nullColumn(type, 1)]);
  dictionaries.set(dictionary, entries);
  return entries;
}

function importDictionary(data: Data, type: Type, valid: Mask): Column {
  const entries = entriesOf(data.dictionary, type);
  const nullEntry = entries.length - 1;
  const staysOne = isLeaf(entries) && nullEntry > 0 && entries.valid?.indexOf(0) === nullEntry;
  const stride = data.values.BYTES_PER_ELEMENT === 8 ? 2 : 1;
  const keys: ArrayLike<number> = stride === 2 ? wordsOf(data.values) : data.values;
  const codes = new Int32Array(data.length);
  for (let row = 0; row < codes.length; row++) {
    const key = keys[row * stride];
    if (valid !== null && valid[row] === 0) codes[row] = staysOne ? 0 : nullEntry;
    else if (key >= 0 && key < nullEntry) codes[row] = key;
    else throw new ValueError(key, `is outside its Arrow dictionary of ${nullEntry} values.`, row);
  }
  if (!staysOne) return takeColumn(entries, codes);
  const values = sliceColumn({ ...entries, valid: null }, 0, nullEntry) as FlatColumn;
  return { layout: 'dictionary', length: data.length, valid, codes, entries: values };
}

function importChildren(children: readonly Data[], fields: readonly Field[], length: number, mask: Mask): Column[] {
  return fields.map(({ name, type }, i) =>
    inField(name, () =>
      importData(children[i].length > length ? children[i].slice(0, length) : children[i], type, mask),
    ),
  );
}

function importList(data: Data, type: NestedType, valid: Mask): Column {
  const { length } = data;
  const { typeId, listSize } = describeArrow(data.type);
  const given =
    typeId === ARROW.fixedList
      ? { offsets: Int32Array.from({ length: length + 1 }, (_, row) => row * listSize), base: 0 }
      : offsetsOf(data);
  const offsets = given.offsets.map((offset) => offset - given.offsets[0]);
  const items = data.children[0].slice(given.base + given.offsets[0], offsets[length]);
  const parts = type.kind === 'map' ? items.children : [items];
  const children = inList(offsets, () =>
    importChildren(parts, type.fields, offsets[length], visibleItems(offsets, valid)),
  );
  return { layout: 'list', length, valid, offsets, children };
}

/** `type` is the array's own. Rows that `mask` hides, being under a null parent, come out null and are not checked. */
function importData(data: Data, type: Type, mask: Mask): Column {
  const { length } = data;
  const { typeId } = describeArrow(data.type);
  if (typeId === ARROW.null || length === 0) return nullColumn(type, length);
  const valid = bothValid(validityOf(data), mask);
  if (typeId === ARROW.dictionary) return importDictionary(data, type, valid);
  if (!isNested(type)) return importFlat(data, type, valid);
  if (type.kind !== 'struct') return importList(data, type, valid);
  return { layout: 'struct', length, valid, children: importChildren(data.children, type.fields, length, valid) };
}

/** The rows of a record batch, given as its struct array. `fields` are what `fieldsOfArrow` makes of its own. */
export function importRows({ length, children }: Data, fields: readonly Field[]): Batch {
  return { length, columns: importChildren(children, fields, length, null) };
}

export const sliceData = (data: Data, start: number, end: number): Data => data.slice(start, end - start);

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
    const chunks = vector.data.map((data) =>
      fitColumn(importData(data, given, null), given, type, { zone: UTC, naiveZone: UTC }),
    );
    return { type, chunks: chunks.map(expandColumn) };
  } catch (error) {
    throw error instanceof ValueError ? error.at({ row: error.row + 1 }) : error;
  }
}
