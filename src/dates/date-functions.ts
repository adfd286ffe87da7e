// Spark's date functions as TypeScript functions. Each gives null for a null argument, and takes the session's zone and
// clock as a last, optional argument. Dates come back as days since 1970, and timestamps as microseconds in a bigint.

import type { Expr, Session } from '../expr/expr.js';
import { intervalLiteral, parameterLiteral } from '../expr/literals.js';
import { literal } from '../expr/nodes.js';
import type { TimeOptions } from '../expr/session.js';
import { STRING } from '../schema/types.js';
import type { Value } from '../schema/values.js';
import type { Unit } from '../time/truncate.js';
import { callFunction, type DateInput, dateArgument, type Nullable } from './arguments.js';

type When = Nullable<DateInput>;
type Text = Nullable<string>;
type Count = Nullable<number | bigint>;
type AnyCase<Word extends string> = Word | Uppercase<Word>;

/** `Required` arguments, then any of the `Optional` ones, then the options. */
type Signature<Required extends unknown[], Result, Optional extends unknown[] = []> = ((
  ...args: [...Required, ...Optional, options?: TimeOptions]
) => Result | null) &
  ((...args: [...Required, options?: TimeOptions]) => Result | null);

function isOptions(input: unknown): input is TimeOptions {
  return typeof input === 'object' && input !== null && Object.getPrototypeOf(input) === Object.prototype;
}

const KINDS = {
  d: dateArgument as (input: unknown, session: Session) => Expr,
  v: (input: unknown) =>
    parameterLiteral(
      typeof input === 'bigint' && Number.isSafeInteger(Number(input)) ? Number(input) : (input ?? null),
    ),
  i: (input: unknown) => (typeof input === 'string' ? intervalLiteral(input) : parameterLiteral(input ?? null)),
};

/** `kinds` has a letter for each argument: d for a date or a timestamp, i for an interval, v for any other value. */
function wrap<Wrapped>(name: string, kinds: string, required = kinds.length): Wrapped {
  return ((...inputs: unknown[]): Value => {
    const options = isOptions(inputs.at(-1)) ? (inputs.pop() as TimeOptions) : {};
    const given = [...kinds].filter((_, i) => i < required || inputs[i] !== undefined) as (keyof typeof KINDS)[];
    return callFunction(name, options, (session) => given.map((kind, i) => KINDS[kind](inputs[i], session)));
  }) as Wrapped;
}

type Part<Result = number> = Signature<[date: When], Result>;

export const currentDate: (options?: TimeOptions) => number = wrap('current_date', '');
export const currentTimestamp: (options?: TimeOptions) => bigint = wrap('current_timestamp', '');
export const now = currentTimestamp;

/** Keeps the day of the month, or takes the month's last day if it is too short. */
export const addMonths: Signature<[date: When, months: Count], number> = wrap('add_months', 'dv');
/** The first such weekday strictly after the date: `'Mo'`, `'Mon'` or `'Monday'`. */
export const nextDay: Signature<[date: When, weekday: Text], number> = wrap('next_day', 'dv');
export const lastDay: Part = wrap('last_day', 'd');
export const dateAdd: Signature<[date: When, days: Count], number> = wrap('date_add', 'dv');
export const dateSub: Signature<[date: When, days: Count], number> = wrap('date_sub', 'dv');
/** Days from `start` to `end`. */
export const dateDiff: Signature<[end: When, start: When], number> = wrap('datediff', 'dd');
export const timestampAdd: Signature<[unit: AnyCase<Unit>, count: Count, timestamp: When], bigint> = wrap(
  'timestampadd',
  'vvd',
);
/** Whole units from `start` to `end`, on the wall clock. */
export const timestampDiff: Signature<[unit: AnyCase<Unit>, start: When, end: When], bigint> = wrap(
  'timestampdiff',
  'vdd',
);
/** Rounded to 8 digits unless `roundOff` is false. */
export const monthsBetween: Signature<[end: When, start: When], number, [roundOff: boolean]> = wrap(
  'months_between',
  'ddv',
  2,
);

export const toDate: Signature<[value: When], number, [pattern: Text]> = wrap('to_date', 'dv', 1);
export const toTimestamp: Signature<[value: When], bigint, [pattern: Text]> = wrap('to_timestamp', 'dv', 1);
/** Seconds since 1970. Text follows `yyyy-MM-dd HH:mm:ss` unless a pattern is given. */
export const unixTimestamp: Signature<[value: When], bigint, [pattern: Text]> = wrap('unix_timestamp', 'dv', 0);
export const toUnixTimestamp: Signature<[value: When], bigint, [pattern: Text]> = wrap('to_unix_timestamp', 'dv', 1);
export const fromUnixtime: Signature<[seconds: Count], string, [pattern: Text]> = wrap('from_unixtime', 'vv', 1);
export const dateFormat: Signature<[timestamp: When, pattern: Text], string> = wrap('date_format', 'dv');
export const fromUtcTimestamp: Signature<[timestamp: When, zone: Text], bigint> = wrap('from_utc_timestamp', 'dv');
export const toUtcTimestamp: Signature<[timestamp: When, zone: Text], bigint> = wrap('to_utc_timestamp', 'dv');

export const year: Part = wrap('year', 'd');
export const quarter: Part = wrap('quarter', 'd');
export const month: Part = wrap('month', 'd');
export const day: Part = wrap('day', 'd');
export const dayOfMonth = day;
export const hour: Part = wrap('hour', 'd');
export const minute: Part = wrap('minute', 'd');
export const second: Part = wrap('second', 'd');
/** The ISO week. */
export const weekOfYear: Part = wrap('weekofyear', 'd');
export const dayOfYear: Part = wrap('dayofyear', 'd');
/** Sunday is 1 and Saturday 7. */
export const dayOfWeek: Part = wrap('dayofweek', 'd');
/** Monday is 0 and Sunday 6. */
export const weekday: Part = wrap('weekday', 'd');
export const dayName: Part<string> = wrap('dayname', 'd');
export const monthName: Part<string> = wrap('monthname', 'd');

/** A field such as `'YEAR'` or `'DOY'`. `'SECOND'` keeps its fraction. */
export function extract(field: string, value: When, options: TimeOptions = {}): number | null {
  const part = callFunction('extract', options, (session) => [literal(STRING, field), dateArgument(value, session)]);
  return typeof part === 'bigint' ? Number(part) / 1e6 : (part as number | null);
}
export const datePart = extract;

export const makeDate: Signature<[year: Count, month: Count, day: Count], number> = wrap('make_date', 'vvv');
export const makeTimestamp: Signature<
  [year: Count, month: Count, day: Count, hour: Count, minute: Count, second: Count],
  bigint,
  [zone: Text]
> = wrap('make_timestamp', 'vvvvvvv', 6);

export const unixDate: Part = wrap('unix_date', 'd');
export const dateFromUnixDate: Signature<[days: Count], number> = wrap('date_from_unix_date', 'v');
export const unixSeconds: Part<bigint> = wrap('unix_seconds', 'd');
export const unixMillis: Part<bigint> = wrap('unix_millis', 'd');
export const unixMicros: Part<bigint> = wrap('unix_micros', 'd');
export const timestampSeconds: Signature<[seconds: Count], bigint> = wrap('timestamp_seconds', 'v');
export const timestampMillis: Signature<[millis: Count], bigint> = wrap('timestamp_millis', 'v');
export const timestampMicros: Signature<[micros: Count], bigint> = wrap('timestamp_micros', 'v');

/** From `start` to `stop` inclusive, by an interval such as `'1 month'`; by default a day. Dates give dates. */
export const sequence: Signature<[start: number | null, stop: number | null], number[], [step: string]> &
  Signature<[start: Date | bigint | null, stop: Date | bigint | null], bigint[], [step: string]> = wrap(
  'sequence',
  'ddi',
  2,
);
