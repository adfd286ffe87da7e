// The registry as users call it: each transform on one value or on a whole Arrow column.

import type { Vector } from 'apache-arrow';
import { columnOf } from '../columns/column-builder.js';
import { valueReader } from '../columns/value-reader.js';
import { isVector } from '../convert/arrow-types.js';
import { importVector } from '../convert/from-arrow.js';
import { arrowVector } from '../convert/to-arrow.js';
import { ChronopartError } from '../errors.js';
import { isNested, STRING, TIMESTAMP } from '../schema/types.js';
import type { Scalar } from '../schema/values.js';
import type { Zone } from '../time/zone.js';
import { getZone } from '../time/zone-ids.js';
import {
  type CustomTransform,
  type CustomTransformOutput,
  type CustomTransformValues,
  register,
} from './custom-transforms.js';
import { createTransform, getTransform, type TransformDefinition, transformNames } from './registry.js';
import { applyToValue, readValue, type TransformInput, type TransformOptions } from './single-values.js';

/** A transform, applied to one value or to a whole Arrow column. */
export interface TransformFunction<Result = Scalar> {
  (column: Vector, options?: TransformOptions): Vector;
  (value: TransformInput, options?: TransformOptions): Result | null;
}

/** A transform that also takes a size, as `bucket` and `truncate` do. */
export interface SizedTransformFunction<Result = Scalar> {
  (size: number, column: Vector, options?: TransformOptions): Vector;
  (size: number, value: TransformInput, options?: TransformOptions): Result | null;
}

function applyToVector(definition: TransformDefinition, size: number | undefined, vector: Vector, zone: Zone): Vector {
  let { type, chunks } = importVector(vector);
  if (isNested(type))
    throw new ChronopartError('INVALID_ARGUMENT', `${definition.name} cannot be applied to a nested column.`);
  if (definition.zoned && type.kind === 'string') {
    type = TIMESTAMP;
    chunks = chunks.map((chunk) => {
      const texts = Array.from({ length: chunk.length }, (_, row) => row).map(valueReader(chunk, STRING));
      return columnOf(
        texts.map((text) => (text === null ? null : readValue(text, TIMESTAMP, zone))),
        TIMESTAMP,
      );
    });
  }
  const transform = createTransform(definition, type, { size, zone }, 'the column');
  return arrowVector(chunks.map(transform.applyColumn), transform.resultType);
}

function apply(name: string, size: number | undefined, input: Vector | TransformInput, options: TransformOptions = {}) {
  return isVector(input)
    ? applyToVector(getTransform(name), size, input, getZone(options.timeZone))
    : applyToValue(name, size, input, options);
}

function unsized<Result>(name: string): TransformFunction<Result> {
  return apply.bind(null, name, undefined) as TransformFunction<Result>;
}

function sized<Result>(name: string): SizedTransformFunction<Result> {
  return apply.bind(null, name) as SizedTransformFunction<Result>;
}

/**
 * The partition transforms. A time transform takes a `Date`, text, days since 1970 (a number), microseconds since 1970
 * (a bigint) or an Arrow column. Null gives null, and values before 1970 floor.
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
  /**
   * Adds a transform for this process to use in PARTITIONED BY.
   *
   * @throws `INVALID_ARGUMENT` if its definition is incomplete, and `ALREADY_EXISTS` if its name is taken.
   */
  register: <Input extends keyof CustomTransformValues, Output extends CustomTransformOutput>(
    transform: CustomTransform<Input, Output>,
  ): void => register(transform),
  /** A registered transform that takes no size, by name. */
  get: (name: string): TransformFunction => unsized(getTransform(name).name),
  /** The names of all transforms in the registry. */
  names: (): string[] => transformNames(),
});
