// The transforms on one JavaScript value at a time.

import { converterFor, dayNumberOf } from '../convert/from-js.js';
import { isDate } from '../convert/js-values.js';
import { ValueError } from '../convert/value-error.js';
import { ChronopartError } from '../errors.js';
import { formatDecimal } from '../schema/decimal.js';
import {
  BINARY,
  BOOLEAN,
  DATE,
  DOUBLE,
  INT,
  LONG,
  namedType,
  type PrimitiveType,
  STRING,
  TIMESTAMP,
} from '../schema/types.js';
import type { Scalar } from '../schema/values.js';
import { parseWhole } from '../sql/cursor.js';
import { readType } from '../sql/definition-parser.js';
import type { Zone } from '../time/zone.js';
import { getZone } from '../time/zone-ids.js';
import { createTransform, getTransform, type TransformDefinition, transformNames } from './registry.js';

/** One value for a transform. For a time transform, a number is days since 1970 and a bigint microseconds. */
export type TransformInput = Scalar | Date | null | undefined;

/** How a transform reads its input. */
export interface TransformOptions {
  /** The zone whose clocks a time transform follows. By default UTC, as in Iceberg. */
  readonly timeZone?: string;
  /** The SQL type of a single value, such as `'DECIMAL(9,2)'` or `'UUID'`, where JavaScript's own type does not say. */
  readonly type?: string;
}

function typeOfValue(definition: TransformDefinition, input: NonNullable<TransformInput>): PrimitiveType {
  if (definition.zoned) return typeof input === 'number' ? DATE : TIMESTAMP;
  if (typeof input === 'number') return (input | 0) === input ? INT : Number.isSafeInteger(input) ? LONG : DOUBLE;
  if (typeof input === 'object') return isDate(input) ? TIMESTAMP : BINARY;
  return typeof input === 'bigint' ? LONG : typeof input === 'string' ? STRING : BOOLEAN;
}

export function readValue(input: unknown, type: PrimitiveType, zone: Zone): Scalar {
  try {
    return converterFor(
      type,
      zone,
    )(type.kind === 'date' && typeof input === 'number' ? dayNumberOf(input) : input) as Scalar;
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw new ChronopartError('INVALID_ARGUMENT', `${error.shown} ${error.message}`, { value: error.shown });
  }
}

export function applyToValue(
  name: string,
  size: number | undefined,
  input: TransformInput,
  options: TransformOptions = {},
): Scalar | null {
  const [definition, zone] = [getTransform(name), getZone(options.timeZone)];
  if (input === null || input === undefined) return null;
  const declared = options.type === undefined ? undefined : parseWhole(options.type, readType);
  const type = declared ? namedType(declared.name, declared.args) : typeOfValue(definition, input);
  const { apply, resultType } = createTransform(definition, type, { size, zone }, 'the value');
  const result = apply(readValue(input, type, zone));
  return result !== null && resultType.kind === 'decimal' ? formatDecimal(result as bigint, resultType.scale) : result;
}

/** A transform of one value. */
export type ValueTransform<Result = Scalar> = (value: TransformInput, options?: TransformOptions) => Result | null;

/** A transform of one value that also takes a size, as `bucket` and `truncate` do. */
export type SizedValueTransform<Result = Scalar> = (
  size: number,
  value: TransformInput,
  options?: TransformOptions,
) => Result | null;

const unsized = <Result>(name: string) => applyToValue.bind(null, name, undefined) as ValueTransform<Result>;
const sized = <Result>(name: string) => applyToValue.bind(null, name) as SizedValueTransform<Result>;

/**
 * The partition transforms. A time transform takes a `Date`, text, days since 1970 (a number) or microseconds since 1970
 * (a bigint). Null gives null, and values before 1970 floor.
 *
 * @example
 * transforms.days('2024-03-15 02:00:00Z', { timeZone: 'America/New_York' }); // 19796
 */
export const transforms = Object.freeze({
  /** Years since 1970. */
  years: unsized<number>('years'),
  /** Quarters since January 1970. */
  quarters: unsized<number>('quarters'),
  /** Months since January 1970. */
  months: unsized<number>('months'),
  /** The week's Monday, as days since 1970-01-01. */
  weeks: unsized<number>('weeks'),
  /** Days since 1970-01-01. */
  days: unsized<number>('days'),
  /** Hours since 1970-01-01 00:00. */
  hours: unsized<number>('hours'),
  /** The value itself. */
  identity: unsized<Scalar>('identity'),
  /** Always null. */
  void: unsized<never>('void'),
  /** The bucket, from 0 to `size - 1`, that the value hashes to. */
  bucket: sized<number>('bucket'),
  /** A number floored to a multiple of `size`, or the first `size` characters or bytes. */
  truncate: sized<Scalar>('truncate'),
  /** A registered transform that takes no size, by name. */
  get: (name: string): ValueTransform => unsized(getTransform(name).name),
  /** The names of all transforms in the registry. */
  names: (): string[] => transformNames(),
});
