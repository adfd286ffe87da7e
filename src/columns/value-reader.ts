// Reading single values from a column.

import type { NestedType, PrimitiveType, Type } from '../schema/types.js';
import { asBuffer, uuidText, type Value } from '../schema/values.js';
import { type Column, type FixedColumn, viewAs, wordsOf } from './column.js';

export type ValueReader = (row: number) => Value;

function fixedReader({ bytes, width }: FixedColumn, type: PrimitiveType): ValueReader {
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

function slotReader(column: Column, type: Type): ValueReader {
  if (column.layout === 'fixed') return fixedReader(column, type as PrimitiveType);
  if (column.layout === 'dictionary') {
    const [{ codes }, entry] = [column, slotReader(column.entries, type)];
    return (row) => entry(codes[row]);
  }
  if (column.layout === 'bytes') {
    const { offsets } = column;
    const buffer = asBuffer(column.bytes);
    if (type.kind === 'string') return (row) => buffer.toString('utf8', offsets[row], offsets[row + 1]);
    return (row) => buffer.subarray(offsets[row], offsets[row + 1]);
  }
  const children = (type as NestedType).fields.map((field, i) => valueReader(column.children[i], field.type));
  const tuple: ValueReader = (row) => children.map((read) => read(row));
  if (column.layout === 'struct') return tuple;
  const { offsets } = column;
  const item = type.kind === 'list' ? children[0] : tuple;
  return (row) => Array.from({ length: offsets[row + 1] - offsets[row] }, (_, i) => item(offsets[row] + i));
}

export function valueReader(column: Column, type: Type): ValueReader {
  const read = slotReader(column, type);
  const { valid } = column;
  return valid ? (row) => (valid[row] ? read(row) : null) : read;
}
