// The partition tuple of a manifest entry. Iceberg spec, Appendix A, "Avro".
import type { PrimitiveType } from '../schema/types.js';
import {
  asBuffer,
  decimalBytes,
  fromTwosComplement,
  toTwosComplement,
  uuidBytes,
  uuidText,
  type Value,
} from '../schema/values.js';
import type { PartitionSpec } from '../transforms/partition-spec.js';
import { optional, partitionFieldKey, record } from './avro.js';

function avroType(type: PrimitiveType, id: number): unknown {
  const fixed = (size: number) => ({ type: 'fixed', name: `fixed_${id}`, size });
  switch (type.kind) {
    case 'date':
      return { type: 'int', logicalType: 'date' };
    case 'time':
      return { type: 'long', logicalType: 'time-micros' };
    case 'timestamptz':
    case 'timestamp_ntz':
      return { type: 'long', logicalType: 'timestamp-micros', 'adjust-to-utc': type.kind === 'timestamptz' };
    case 'binary':
      return 'bytes';
    case 'fixed':
      return fixed(type.length);
    case 'uuid':
      return { ...fixed(16), logicalType: 'uuid' };
    case 'decimal':
      return {
        ...fixed(decimalBytes(type.precision)),
        logicalType: 'decimal',
        precision: type.precision,
        scale: type.scale,
      };
    default:
      return type.kind;
  }
}

/** Avro allows only letters, digits and underscores; the rest are escaped as Iceberg's Java library does. */
function avroName(name: string): string {
  return name
    .replace(/^\d/, '_$&')
    .replace(/\W/g, (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function partitionSchema(spec: PartitionSpec): object {
  return record(
    'r102',
    spec.fields.map((field) => optional(field.id, avroName(field.name), avroType(field.resultType, field.id))),
  );
}

function toAvro(value: Value, type: PrimitiveType): unknown {
  if (value === null) return null;
  // The Avro library takes bytes only as a Buffer.
  if (type.kind === 'decimal') return asBuffer(toTwosComplement(value as bigint, decimalBytes(type.precision)));
  if (type.kind === 'uuid') return asBuffer(uuidBytes(value as string));
  return value instanceof Uint8Array ? asBuffer(value) : value;
}

export function partitionToAvro(values: readonly Value[], spec: PartitionSpec): object {
  return Object.fromEntries(spec.fields.map((field, i) => [partitionFieldKey(i), toAvro(values[i], field.resultType)]));
}

function fromAvro(value: Value, type: PrimitiveType): Value {
  if (value instanceof Uint8Array)
    return type.kind === 'decimal' ? fromTwosComplement(value) : type.kind === 'uuid' ? uuidText(value) : value;
  // The column may have been widened since the manifest was written.
  return type.kind === 'long' && typeof value === 'number' ? BigInt(value) : value;
}

/** By position: a manifest has one spec, whose fields may since have been renamed but never reordered. */
export function partitionFromAvro(tuple: object, spec: PartitionSpec): Value[] {
  const values = Object.values(tuple) as Value[];
  if (values.length !== spec.fields.length) throw new Error('its partitions do not match their spec');
  return spec.fields.map((field, i) => fromAvro(values[i], field.resultType));
}
