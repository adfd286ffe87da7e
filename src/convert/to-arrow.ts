// Columns as Arrow arrays.

import * as arrow from 'apache-arrow';
import { type Batch, type Column, viewAs } from '../columns/column.js';
import { expandLeaf } from '../columns/dictionary.js';
import { countOnes } from '../columns/masks.js';
import type { Field, Type } from '../schema/types.js';

export function arrowType(type: Type): arrow.DataType {
  switch (type.kind) {
    case 'boolean':
      return new arrow.Bool();
    case 'int':
      return new arrow.Int32();
    case 'long':
      return new arrow.Int64();
    case 'float':
      return new arrow.Float32();
    case 'double':
      return new arrow.Float64();
    case 'decimal':
      return new arrow.Decimal(type.scale, type.precision, 128);
    case 'date':
      return new arrow.DateDay();
    case 'time':
      return new arrow.TimeMicrosecond();
    case 'timestamptz':
      return new arrow.TimestampMicrosecond('UTC');
    case 'timestamp_ntz':
      return new arrow.TimestampMicrosecond();
    case 'string':
      return new arrow.Utf8();
    case 'binary':
      return new arrow.Binary();
    case 'uuid':
      return new arrow.FixedSizeBinary(16);
    case 'fixed':
      return new arrow.FixedSizeBinary(type.length);
    case 'struct':
      return new arrow.Struct(type.fields.map(arrowField));
    case 'list':
      return new arrow.List(arrowField(type.fields[0]));
    case 'map':
      return new arrow.Map_(arrowField({ id: 0, name: 'entries', type: { ...type, kind: 'struct' }, required: true }));
  }
}

function arrowField({ name, type, required }: Field): arrow.Field {
  const metadata = new Map(type.kind === 'uuid' ? [['ARROW:extension:name', 'arrow.uuid']] : []);
  return new arrow.Field(name, arrowType(type), !required, metadata);
}

export function arrowSchema(fields: readonly Field[]): arrow.Schema {
  return new arrow.Schema(fields.map(arrowField));
}

function packBits(flags: Uint8Array): Uint8Array {
  const bits = new Uint8Array(((flags.length + 63) >> 6) << 3);
  for (let i = 0; i < flags.length; i++) bits[i >> 3] |= flags[i] << (i & 7);
  return bits;
}

export function arrowData(column: Column, type: arrow.DataType): arrow.Data {
  if (column.layout === 'dictionary') return arrowData(expandLeaf(column), type);
  const { length, valid } = column;
  const nullCount = valid ? length - countOnes(valid) : 0;
  const bitmap = valid && nullCount > 0 ? packBits(valid) : new Uint8Array(0);
  const make = (offsets?: Int32Array, values?: ArrayBufferView, children?: arrow.Data[]) =>
    new arrow.Data(type, 0, length, nullCount, [offsets, values, bitmap] as never, children);
  if (column.layout === 'fixed') {
    return make(undefined, arrow.DataType.isBool(type) ? packBits(column.bytes) : viewAs(type.ArrayType, column.bytes));
  }
  if (column.layout === 'bytes')
    return make(column.uniformLength === undefined ? column.offsets : column.offsets.slice(), column.bytes);
  const owner = arrow.DataType.isMap(type) ? type.children[0].type : type;
  const children = column.children.map((child, i) => arrowData(child, owner.children[i].type));
  if (column.layout === 'struct') return make(undefined, undefined, children);
  const items = owner === type ? children : [new arrow.Data(owner, 0, children[0].length, 0, undefined, children)];
  return make(column.offsets, undefined, items);
}

export function arrowBatch({ length, columns }: Batch, schema: arrow.Schema): arrow.RecordBatch {
  const rows = arrowData({ layout: 'struct', length, valid: null, children: columns }, new arrow.Struct(schema.fields));
  return new arrow.RecordBatch(schema, rows as arrow.Data<arrow.Struct>);
}

export function arrowVector(chunks: readonly Column[], type: Type): arrow.Vector {
  const target = arrowType(type);
  return new arrow.Vector(
    chunks.length > 0 ? chunks.map((chunk) => arrowData(chunk, target)) : [arrow.makeData({ type: target })],
  );
}
