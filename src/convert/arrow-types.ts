// Arrow's types as ours. Users' Arrow objects may come from another copy of the package, so they are read by their
// type ids alone, and the package is not loaded here.

import type { Field as ArrowField, Data, DataType, RecordBatch, Table, Vector } from 'apache-arrow';
import { ChronopartError } from '../errors.js';
import {
  BINARY,
  BOOLEAN,
  DATE,
  DOUBLE,
  DURATION,
  decimal,
  type Field,
  FLOAT,
  INT,
  LONG,
  listOf,
  MAX_PRECISION,
  mapOf,
  optionalField,
  type PrimitiveType,
  STRING,
  TIME,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  type Type,
  UNTYPED,
  UUID,
} from '../schema/types.js';
import { quoted } from '../text.js';

export const ARROW = {
  dictionary: -1,
  null: 1,
  int: 2,
  float: 3,
  binary: 4,
  utf8: 5,
  bool: 6,
  decimal: 7,
  date: 8,
  time: 9,
  timestamp: 10,
  list: 12,
  struct: 13,
  fixedBinary: 15,
  fixedList: 16,
  map: 17,
  duration: 18,
  largeBinary: 19,
  largeUtf8: 20,
  largeList: 21,
  binaryView: 23,
  utf8View: 24,
} as const;

/** Every property that some Arrow type has. */
export interface ArrowType {
  readonly typeId: number;
  readonly children: readonly ArrowField[];
  readonly bitWidth: number;
  readonly isSigned: boolean;
  readonly precision: number;
  readonly scale: number;
  readonly unit: number;
  readonly timezone?: string | null;
  readonly byteWidth: number;
  readonly listSize: number;
  readonly dictionary: DataType;
  readonly indices: DataType;
}

export function describeArrow(type: DataType): ArrowType {
  return type as unknown as ArrowType;
}

export function isArrowTable(input: unknown): input is Table {
  const table = input as Partial<Table> | null | undefined;
  return typeof table?.getChildAt === 'function' && Array.isArray(table.batches);
}

export function isRecordBatch(input: unknown): input is RecordBatch {
  const batch = input as Partial<RecordBatch> | null | undefined;
  return typeof batch?.getChildAt === 'function' && Array.isArray(batch.data?.children);
}

export function isVector(input: unknown): input is Vector {
  const vector = input as Partial<Vector> | null | undefined;
  return typeof vector?.type?.typeId === 'number' && Array.isArray(vector.data);
}

/** The type that holds every value of an Arrow type, if that is primitive and supported. */
function primitiveOfArrow(arrow: DataType): PrimitiveType | undefined {
  const type = describeArrow(arrow);
  switch (type.typeId) {
    case ARROW.dictionary:
      return primitiveOfArrow(type.dictionary);
    case ARROW.bool:
      return BOOLEAN;
    case ARROW.int: {
      const bits = type.bitWidth + (type.isSigned ? 0 : 1);
      return bits <= 32 ? INT : bits <= 64 ? LONG : decimal(20, 0);
    }
    case ARROW.float:
      return type.precision === 2 ? DOUBLE : FLOAT;
    case ARROW.decimal: {
      const scale = Math.min(Math.max(type.scale, 0), MAX_PRECISION);
      return decimal(Math.min(Math.max(type.precision - type.scale, 0) + scale, MAX_PRECISION), scale);
    }
    case ARROW.duration:
      return DURATION;
    case ARROW.date:
      return DATE;
    case ARROW.time:
      return TIME;
    case ARROW.timestamp:
      return type.timezone ? TIMESTAMP : TIMESTAMP_NTZ;
    case ARROW.null:
      return UNTYPED;
    case ARROW.utf8:
    case ARROW.largeUtf8:
    case ARROW.utf8View:
      return STRING;
    case ARROW.binary:
    case ARROW.largeBinary:
    case ARROW.binaryView:
      return BINARY;
    case ARROW.fixedBinary:
      return { kind: 'fixed', length: type.byteWidth };
    default:
      return undefined;
  }
}

export function typeOfArrow(arrow: DataType, column: string): Type {
  const type = describeArrow(arrow);
  switch (type.typeId) {
    case ARROW.dictionary:
      return typeOfArrow(type.dictionary, column);
    case ARROW.struct:
      return { kind: 'struct', fields: fieldsOfArrow(type.children) };
    case ARROW.list:
    case ARROW.largeList:
    case ARROW.fixedList:
      return listOf(typeOfField(type.children[0], column));
    case ARROW.map: {
      const [key, value] = describeArrow(type.children[0].type).children;
      return mapOf(typeOfField(key, column), typeOfField(value, column));
    }
  }
  const primitive = primitiveOfArrow(arrow);
  if (primitive) return primitive;
  const message = `Column ${quoted(column)} has the Arrow type ${arrow}, which an Iceberg table cannot hold.`;
  throw new ChronopartError('UNSUPPORTED', message, { column });
}

function typeOfField(field: ArrowField, column: string): Type {
  return field.metadata?.get('ARROW:extension:name') === 'arrow.uuid' ? UUID : typeOfArrow(field.type, column);
}

/** Unnumbered, and all optional: later files need not share this one's lack of nulls. */
export function fieldsOfArrow(fields: readonly ArrowField[]): Field[] {
  return fields.map((field) => optionalField(field.name, typeOfField(field, field.name)));
}

/** Roughly the bytes that the rows take once dictionaries are expanded. */
export function arrowBytes(data: Data): number {
  const { length, valueOffsets, children, dictionary } = data;
  if (length === 0) return 0;
  const perRow = (parts: readonly Data[], rows: number) =>
    parts.reduce((sum, part) => sum + arrowBytes(part), 0) / Math.max(rows, 1);
  if (dictionary) return length * perRow(dictionary.data, dictionary.length);
  if (!valueOffsets)
    return children.length > 0 ? perRow(children, 1) : length * data.stride * (data.values?.BYTES_PER_ELEMENT ?? 1);
  const items = Number(valueOffsets[length]) - Number(valueOffsets[0]);
  return 4 * length + items * (children.length > 0 ? perRow(children, children[0].length) : 1);
}
