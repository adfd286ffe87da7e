// Between columns and single values.
import {
  type BytesColumn,
  type Column,
  type FixedColumn,
  fixedColumn,
  nestedColumn,
  viewAs,
  widthOf,
  wordsOf,
} from './column.js';
import { isNested, type NestedType, type PrimitiveType, type Type } from './types.js';
import { asBuffer, uuidBytes, uuidText, type Value } from './values.js';

export type Reader = (row: number) => Value;

function fixedReader({ bytes, width }: FixedColumn, type: PrimitiveType): Reader {
  const indexed = (values: ArrayLike<Value>) => (row: number) => values[row];
  const slot = (row: number) => bytes.subarray(row * width, (row + 1) * width);
  switch (type.kind) {
    case 'boolean':
      return (row) => bytes[row] !== 0;
    case 'int':
    case 'date':
      return indexed(wordsOf(bytes));
    case 'float':
      return indexed(viewAs(Float32Array, bytes));
    case 'double':
      return indexed(viewAs(Float64Array, bytes));
    case 'uuid':
      return (row) => uuidText(slot(row));
    case 'fixed':
      return slot;
    case 'decimal': {
      const halves = viewAs(BigInt64Array, bytes);
      return (row) => (halves[2 * row + 1] << 64n) + BigInt.asUintN(64, halves[2 * row]);
    }
    default:
      return indexed(viewAs(BigInt64Array, bytes));
  }
}

function slotReader(column: Column, type: Type): Reader {
  if (column.layout === 'fixed') return fixedReader(column, type as PrimitiveType);
  if (column.layout === 'bytes') {
    const { offsets } = column;
    const buffer = asBuffer(column.bytes);
    if (type.kind === 'string') return (row) => buffer.toString('utf8', offsets[row], offsets[row + 1]);
    return (row) => buffer.subarray(offsets[row], offsets[row + 1]);
  }
  const children = (type as NestedType).fields.map((field, i) => readerOf(column.children[i], field.type));
  const tuple: Reader = (row) => children.map((read) => read(row));
  if (column.layout === 'struct') return tuple;
  const { offsets } = column;
  const item = type.kind === 'list' ? children[0] : tuple;
  return (row) => Array.from({ length: offsets[row + 1] - offsets[row] }, (_, i) => item(offsets[row] + i));
}

export function readerOf(column: Column, type: Type): Reader {
  const read = slotReader(column, type);
  const { valid } = column;
  return valid ? (row) => (valid[row] ? read(row) : null) : read;
}

function numbersOf(values: readonly Value[], out: Int32Array | Float32Array | Float64Array | Uint8Array) {
  for (let i = 0; i < values.length; i++) out[i] = Number(values[i]);
  return out;
}

function fixedValues(values: readonly Value[], type: PrimitiveType): ArrayBufferView {
  const { length } = values;
  if (type.kind === 'boolean') return numbersOf(values, new Uint8Array(length));
  if (type.kind === 'int' || type.kind === 'date') return numbersOf(values, new Int32Array(length));
  if (type.kind === 'float') return numbersOf(values, new Float32Array(length));
  if (type.kind === 'double') return numbersOf(values, new Float64Array(length));
  if (type.kind === 'uuid' || type.kind === 'fixed') {
    const width = widthOf(type);
    const bytes = new Uint8Array(length * width);
    values.forEach((value, i) => {
      if (value !== null) bytes.set(typeof value === 'string' ? uuidBytes(value) : (value as Uint8Array), i * width);
    });
    return bytes;
  }
  const wide = type.kind === 'decimal';
  const longs = new BigInt64Array(wide ? 2 * length : length);
  for (let i = 0; i < length; i++) {
    const value = (values[i] ?? 0n) as bigint;
    longs[wide ? 2 * i : i] = value;
    if (wide) longs[2 * i + 1] = value >> 64n;
  }
  return longs;
}

/** Writes short ASCII by hand, since a native call costs more than the text does. Returns the end. */
function writeText(text: string, buffer: Buffer, at: number): number {
  if (text.length > 24) return at + buffer.write(text, at);
  for (let k = 0; k < text.length; k++) {
    const code = text.charCodeAt(k);
    if (code > 0x7f) return at + buffer.write(text, at);
    buffer[at + k] = code;
  }
  return at + text.length;
}

function bytesColumn(values: readonly Value[], valid: Uint8Array | null): BytesColumn {
  let room = 0;
  for (const value of values) {
    if (typeof value === 'string') room += value.length > 1024 ? Buffer.byteLength(value) : 3 * value.length;
    else if (value !== null) room += (value as Uint8Array).length;
  }
  const buffer = Buffer.allocUnsafeSlow(room);
  const offsets = new Int32Array(values.length + 1);
  for (let i = 0, at = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value === 'string') at = writeText(value, buffer, at);
    else if (value !== null) at += asBuffer(value as Uint8Array).copy(buffer, at);
    offsets[i + 1] = at;
  }
  const bytes = new Uint8Array(buffer.buffer, 0, offsets[values.length]);
  return { layout: 'bytes', length: values.length, valid, offsets, bytes };
}

export function columnOf(values: readonly Value[], type: Type): Column {
  const { length } = values;
  let valid: Uint8Array | null = null;
  if (values.includes(null)) {
    valid = new Uint8Array(length);
    for (let i = 0; i < length; i++) valid[i] = values[i] === null ? 0 : 1;
  }
  if (!isNested(type)) {
    const width = widthOf(type);
    return width > 0 ? fixedColumn(fixedValues(values, type), width, valid) : bytesColumn(values, valid);
  }
  const rows = values as readonly (readonly Value[] | null)[];
  const offsets = new Int32Array(length + 1);
  for (let i = 0; i < length; i++) offsets[i + 1] = offsets[i] + (rows[i]?.length ?? 0);
  const items = type.kind === 'struct' ? rows : rows.flatMap((row) => row ?? []);
  const children = type.fields.map((field, f) => {
    const members =
      type.kind === 'list' ? items : items.map((tuple) => (tuple as readonly Value[] | null)?.[f] ?? null);
    return columnOf(members, field.type);
  });
  return nestedColumn(type, { length, valid }, offsets, children);
}
