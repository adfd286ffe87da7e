// The options that say how a program's rows are read, and the converters that follow from them.

import { ChronopartError } from '../errors.js';
import { isTimestamp, type PrimitiveType } from '../schema/types.js';
import { option } from '../text.js';
import { floorDiv } from '../time/micros.js';
import type { Zone } from '../time/zone.js';
import { type Converter, converterFor } from './from-js.js';
import { showValue } from './js-values.js';
import { ValueError } from './value-error.js';

/** Lets a write add columns to the table. */
export interface MergeSchemaOptions {
  /** Adds an optional column for each new key, nested ones too, and widens types, in the same commit as the rows. */
  readonly mergeSchema?: boolean;
  /** The most columns that `mergeSchema` may add in one write, or in the life of a writer. By default 500. */
  readonly maxNewColumns?: number;
}

/** How the objects and Arrow batches that a program writes are read. */
export interface RowOptions extends MergeSchemaOptions {
  /** What a number or a bigint in a timestamp column counts. By default a number is milliseconds, a bigint microseconds. */
  readonly epochUnit?: 's' | 'ms' | 'us' | 'ns';
  /** Stores an object or an array that is given for a `STRING` column as its JSON. */
  readonly objectsAsJson?: boolean;
  /** Receives each row that does not fit, which then does not fail the write. A promise from it is awaited before the commit. */
  readonly onReject?: (row: unknown, error: ChronopartError) => unknown;
}

export const MERGE_OPTIONS = ['mergeSchema', 'maxNewColumns'];
export const ROW_OPTIONS = [...MERGE_OPTIONS, 'epochUnit', 'objectsAsJson', 'onReject'];

const NANOS = { s: 1_000_000_000n, ms: 1_000_000n, us: 1000n, ns: 1n };

export function newColumnLimit({ maxNewColumns = 500 }: MergeSchemaOptions): number {
  if (maxNewColumns >= 0) return maxNewColumns;
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    `${option('maxNewColumns')} must be a number of at least 0, but is ${showValue(maxNewColumns)}.`,
  );
}

export function checkRowOptions(options: RowOptions): void {
  const { epochUnit, onReject } = options;
  newColumnLimit(options);
  if (epochUnit !== undefined && !Object.hasOwn(NANOS, epochUnit))
    throw new ChronopartError('INVALID_ARGUMENT', `epochUnit must be s, ms, us or ns, but is ${showValue(epochUnit)}.`);
  if (onReject !== undefined && typeof onReject !== 'function')
    throw new ChronopartError('INVALID_ARGUMENT', 'onReject must be a function.');
}

/** As seconds these are the years 2001 to 2286, and as milliseconds they all lie before May 1970. */
export const looksLikeSeconds = (value: number) => value >= 1e9 && value < 1e10;

function microsIn(unit: keyof typeof NANOS, input: unknown): unknown {
  if (typeof input === 'bigint') return floorDiv(input * NANOS[unit], 1000n);
  if (typeof input !== 'number' || !Number.isFinite(input)) return input;
  const whole = Math.floor(input);
  return (
    floorDiv(BigInt(whole) * NANOS[unit], 1000n) + BigInt(Math.round(((input - whole) * Number(NANOS[unit])) / 1000))
  );
}

/** Spells out the values that JSON.stringify would refuse or leave empty. */
function plain(_: string, value: unknown): unknown {
  if (typeof value === 'bigint' || value instanceof RegExp) return String(value);
  if (value instanceof Map) return Object.fromEntries(value);
  if (value instanceof Set) return [...value];
  if (!(value instanceof Error)) return value;
  const { name, message, stack, cause } = value;
  return { ...value, name, message, stack, cause };
}

function jsonOf(input: unknown): unknown {
  if (typeof input !== 'object') return input;
  if (input instanceof URL || input instanceof RegExp) return String(input);
  if (input instanceof Date && !Number.isNaN(input.getTime())) return input.toISOString();
  try {
    return JSON.stringify(input, plain);
  } catch {
    throw new ValueError(input, 'cannot be written as JSON.');
  }
}

const NANOS_TO_YEAR_10000 = 253_402_300_800e9;

/** `onDoubt` is told of a number that seems to count another unit than it is read in, with its field's id. */
export function leafConverters(
  { epochUnit, objectsAsJson }: RowOptions,
  zone: Zone,
  onDoubt: (id: number, value: number) => void,
): (type: PrimitiveType, id: number) => Converter {
  return (type, id) => {
    const convert = converterFor(type, zone);
    if (type.kind === 'string' && objectsAsJson) return (input) => convert(jsonOf(input));
    if (!isTimestamp(type)) return convert;
    const limit = epochUnit && NANOS_TO_YEAR_10000 / Number(NANOS[epochUnit]);
    return (input) => {
      const value = convert(epochUnit ? microsIn(epochUnit, input) : input);
      if (typeof input === 'number' && (limit ? input >= limit : looksLikeSeconds(input))) onDoubt(id, input);
      return value;
    };
  };
}
