// The types of Iceberg format 2, and how SQL spells them. Iceberg spec, "Schemas and Data Types".
import { ChronopartError } from '../errors.js';
import { didYouMean, quoted } from '../text.js';

type SimpleKind =
  | 'boolean'
  | 'int'
  | 'long'
  | 'float'
  | 'double'
  | 'date'
  | 'time'
  | 'timestamptz'
  | 'timestamp_ntz'
  | 'string'
  | 'uuid'
  | 'binary';

export interface DecimalType {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
}

export type PrimitiveType =
  { readonly kind: SimpleKind } | DecimalType | { readonly kind: 'fixed'; readonly length: number };

/** A list's one field is its element; a map's two are its key and its value. */
export interface NestedType {
  readonly kind: 'struct' | 'list' | 'map';
  readonly fields: readonly Field[];
}

export type Type = PrimitiveType | NestedType;

export interface Field {
  /** Names change; files and manifests refer to a field by this id. */
  readonly id: number;
  readonly name: string;
  readonly type: Type;
  readonly required: boolean;
  /** Set if it is required only because an upsert has it in its key. */
  readonly isUpsertKey?: boolean;
  readonly doc?: string;
  /** Set if another engine gave the field a value for the files that lack it, which we cannot apply. */
  readonly hasInitialDefault?: boolean;
}

export const BOOLEAN: PrimitiveType = { kind: 'boolean' };
export const INT: PrimitiveType = { kind: 'int' };
export const LONG: PrimitiveType = { kind: 'long' };
export const FLOAT: PrimitiveType = { kind: 'float' };
export const DOUBLE: PrimitiveType = { kind: 'double' };
export const DATE: PrimitiveType = { kind: 'date' };
export const TIME: PrimitiveType = { kind: 'time' };
export const TIMESTAMP: PrimitiveType = { kind: 'timestamptz' };
export const TIMESTAMP_NTZ: PrimitiveType = { kind: 'timestamp_ntz' };
export const STRING: PrimitiveType = { kind: 'string' };
export const UUID: PrimitiveType = { kind: 'uuid' };
export const BINARY: PrimitiveType = { kind: 'binary' };

// Two types that Arrow and Parquet have and Iceberg lacks. Each is a type of ours in every way, and is told from it by
// identity alone.
/** A column that holds only nulls. */
export const UNTYPED: PrimitiveType = { kind: 'string' };
/** A length of time, in microseconds. */
export const DURATION: PrimitiveType = { kind: 'long' };

export const MAX_PRECISION = 38;
export const MAX_NESTING = 32;
export const MAX_COLUMNS = 10_000;

export function decimal(precision: number, scale: number): DecimalType {
  return { kind: 'decimal', precision, scale };
}

export function isNested(type: { readonly kind: string }): type is NestedType {
  return 'fields' in type;
}

export function isTimestamp(type: { readonly kind: string }): boolean {
  return type.kind === 'timestamptz' || type.kind === 'timestamp_ntz';
}

export function isFloating(type: { readonly kind: string }): boolean {
  return type.kind === 'float' || type.kind === 'double';
}

export function isTemporal(type: { readonly kind: string }): boolean {
  return type.kind === 'date' || isTimestamp(type);
}

export function isNumeric({ kind }: { readonly kind: string }): boolean {
  return kind === 'int' || kind === 'long' || kind === 'float' || kind === 'double' || kind === 'decimal';
}

export function optionalField(name: string, type: Type): Field {
  return { id: 0, name, type, required: false };
}

export function listOf(element: Type): NestedType {
  return { kind: 'list', fields: [optionalField('element', element)] };
}

export function mapOf(key: Type, value: Type): NestedType {
  return { kind: 'map', fields: [{ ...optionalField('key', key), required: true }, optionalField('value', value)] };
}

export function quoteName(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : `\`${name.replaceAll('`', '``')}\``;
}

export function quoteString(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r')}'`;
}

/** A column as CREATE TABLE spells it. */
export function fieldSql(field: Field, separator = ' '): string {
  const comment = field.doc === undefined ? '' : ` COMMENT ${quoteString(field.doc)}`;
  return `${quoteName(field.name)}${separator}${typeSql(field.type)}${field.required ? ' NOT NULL' : ''}${comment}`;
}

export function typeSql(type: Type): string {
  const member = ({ type, required }: Field) => typeSql(type) + (required ? ' NOT NULL' : '');
  switch (type.kind) {
    case 'long':
      return 'BIGINT';
    case 'timestamptz':
      return 'TIMESTAMP';
    case 'decimal':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'fixed':
      return `FIXED(${type.length})`;
    case 'struct':
      return `STRUCT<${type.fields.map((field) => fieldSql(field, ': ')).join(', ')}>`;
    case 'list':
      return `ARRAY<${member(type.fields[0])}>`;
    case 'map':
      return `MAP<${typeSql(type.fields[0].type)}, ${member(type.fields[1])}>`;
    default:
      return type.kind.toUpperCase();
  }
}

const NAMED_TYPES: Readonly<Record<string, PrimitiveType>> = {
  boolean: BOOLEAN,
  tinyint: INT,
  byte: INT,
  smallint: INT,
  short: INT,
  int: INT,
  integer: INT,
  bigint: LONG,
  long: LONG,
  float: FLOAT,
  real: FLOAT,
  double: DOUBLE,
  date: DATE,
  time: TIME,
  timestamp: TIMESTAMP,
  timestamp_ltz: TIMESTAMP,
  timestamptz: TIMESTAMP,
  timestamp_ntz: TIMESTAMP_NTZ,
  string: STRING,
  varchar: STRING,
  char: STRING,
  uuid: UUID,
  binary: BINARY,
};

/** The type that SQL calls `name(args)`. */
export function namedType(name: string, args: readonly number[]): PrimitiveType {
  const lower = name.toLowerCase();
  const refuse = (reason: string) => new ChronopartError('INVALID_DEFINITION', reason);
  if (lower === 'decimal' || lower === 'numeric' || lower === 'dec') {
    const [precision = 10, scale = 0] = args;
    if (precision >= 1 && precision <= MAX_PRECISION && scale <= precision) return decimal(precision, scale);
    throw refuse(`DECIMAL(${precision},${scale}) is not a type: use 1 to 38 digits, and a scale of at most that.`);
  }
  if (lower === 'fixed') {
    if (args.length === 1 && args[0] >= 1 && args[0] <= 2 ** 20) return { kind: 'fixed', length: args[0] };
    throw refuse('FIXED needs a length of 1 to 1048576 bytes, as in FIXED(16).');
  }
  if (!Object.hasOwn(NAMED_TYPES, lower)) {
    const known = [...Object.keys(NAMED_TYPES), 'decimal', 'fixed'].map((known) => known.toUpperCase());
    throw refuse(`Unknown type ${quoted(name)}.${didYouMean(name, known)}`);
  }
  if (args.length > 0 && !lower.endsWith('char')) throw refuse(`${name.toUpperCase()} takes no size.`);
  return NAMED_TYPES[lower];
}
