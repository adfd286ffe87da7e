// How a table's schema is laid out in Parquet. Iceberg spec, Appendix A, "Parquet"; Parquet format, LogicalTypes.md.
import { widthOf } from '../columns/column.js';
import { type Field, isNested, type PrimitiveType } from '../schema/types.js';
import { decimalBytes } from '../schema/values.js';
import { CONVERTED, PHYSICAL, REPETITION, UUID_LOGICAL_TYPE } from './thrift.js';

/** A primitive field, which Parquet stores as one column. */
export interface Leaf {
  readonly id: number;
  readonly path: readonly string[];
  readonly type: PrimitiveType;
  readonly maxDefinition: number;
  readonly maxRepetition: number;
}

const WRAPPERS = { list: 'list', map: 'key_value' };

export function leavesOf(
  fields: readonly Field[],
  path: readonly string[] = [],
  definition = 0,
  repetition = 0,
): Leaf[] {
  return fields.flatMap(({ id, name, type, required }) => {
    const maxDefinition = definition + (required ? 0 : 1);
    if (!isNested(type)) return [{ id, path: [...path, name], type, maxDefinition, maxRepetition: repetition }];
    if (type.kind === 'struct') return leavesOf(type.fields, [...path, name], maxDefinition, repetition);
    return leavesOf(type.fields, [...path, name, WRAPPERS[type.kind]], maxDefinition + 1, repetition + 1);
  });
}

export function physicalOf(type: PrimitiveType): number {
  switch (type.kind) {
    case 'boolean':
    case 'float':
    case 'double':
      return PHYSICAL[type.kind];
    case 'decimal':
      return type.precision <= 9 ? PHYSICAL.int32 : type.precision <= 18 ? PHYSICAL.int64 : PHYSICAL.fixed;
    case 'uuid':
    case 'fixed':
      return PHYSICAL.fixed;
    default:
      return widthOf(type) === 0 ? PHYSICAL.bytes : widthOf(type) === 4 ? PHYSICAL.int32 : PHYSICAL.int64;
  }
}

function annotationOf(type: PrimitiveType): object {
  const micros = { isAdjustedToUTC: type.kind === 'timestamptz', unit: { MICROS: {} } };
  switch (type.kind) {
    case 'string':
      return { converted_type: CONVERTED.utf8, logicalType: { STRING: {} } };
    case 'date':
      return { converted_type: CONVERTED.date, logicalType: { DATE: {} } };
    case 'time':
      return { logicalType: { TIME: micros } };
    case 'timestamp_ntz':
      return { logicalType: { TIMESTAMP: micros } };
    case 'timestamptz':
      return { converted_type: CONVERTED.timestampMicros, logicalType: { TIMESTAMP: micros } };
    case 'uuid':
      return { type_length: 16, logicalType: UUID_LOGICAL_TYPE };
    case 'fixed':
      return { type_length: type.length };
    case 'decimal': {
      const { precision, scale } = type;
      const type_length = precision > 18 ? decimalBytes(precision) : undefined;
      return {
        type_length,
        converted_type: CONVERTED.decimal,
        precision,
        scale,
        logicalType: { DECIMAL: { precision, scale } },
      };
    }
    default:
      return {};
  }
}

function elementsOf({ id, name, type, required }: Field): object[] {
  const own = { name, field_id: id, repetition_type: required ? REPETITION.required : REPETITION.optional };
  if (!isNested(type)) return [{ ...own, type: physicalOf(type), ...annotationOf(type) }];
  const children = type.fields.flatMap(elementsOf);
  const num_children = type.fields.length;
  if (type.kind === 'struct') return [{ ...own, num_children }, ...children];
  return [
    { ...own, num_children: 1, converted_type: CONVERTED[type.kind], logicalType: { [type.kind.toUpperCase()]: {} } },
    { name: WRAPPERS[type.kind], repetition_type: REPETITION.repeated, num_children },
    ...children,
  ];
}

export function schemaElements(fields: readonly Field[]): object[] {
  return [{ name: 'table', num_children: fields.length }, ...fields.flatMap(elementsOf)];
}
