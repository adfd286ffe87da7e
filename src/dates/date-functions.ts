// Spark's date functions as TypeScript functions. Each gives null for a null argument or for text that does not parse,
// and takes the session's zone and clock as a last, optional argument.

import { applyFunction } from '../expr/functions/function-table.js';
import type { TimeOptions } from '../expr/session.js';
import {
  callFunction,
  type DateInput,
  dateArgument,
  intervalArgument,
  type Nullable,
  unitArgument,
  valueArgument,
} from './arguments.js';
import { fromSql } from './from-sql.js';
import type { DateField, TimeUnit, Weekday } from './keywords.js';

/** Today in the session zone, which is UTC by default, as days since 1970. */
export const currentDate: (options?: TimeOptions) => number = fromSql('current_date', []);

/** The time now, as microseconds since 1970. */
export const currentTimestamp: (options?: TimeOptions) => bigint = fromSql('current_timestamp', []);

/** The time now, as microseconds since 1970. It is another name for `currentTimestamp`. */
export const now: (options?: TimeOptions) => bigint = currentTimestamp;

/**
 * The date so many months later, on the same day of the month, or on the month's last day if it is too short. The
 * result is days since 1970. `toJsDate` makes a `Date` of it.
 *
 * @example
 * toJsDate(addMonths('2024-01-31', 1)); // 2024-02-29T00:00:00.000Z
 */
export const addMonths: (
  date: Nullable<DateInput>,
  months: Nullable<number | bigint>,
  options?: TimeOptions,
) => number | null = fromSql('add_months', [dateArgument, valueArgument]);

/**
 * The first such weekday strictly after the date, or null for an unknown weekday. `'Mo'`, `'Mon'` and `'Monday'` all
 * work. The result is days since 1970.
 */
export const nextDay: (
  date: Nullable<DateInput>,
  weekday: Nullable<Weekday | (string & {})>,
  options?: TimeOptions,
) => number | null = fromSql('next_day', [dateArgument, valueArgument]);

/** The last day of the date's month, as days since 1970. */
export const lastDay: (date: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('last_day', [
  dateArgument,
]);

/** The date so many days later, as days since 1970. */
export const dateAdd: (
  date: Nullable<DateInput>,
  days: Nullable<number | bigint>,
  options?: TimeOptions,
) => number | null = fromSql('date_add', [dateArgument, valueArgument]);

/** The date so many days earlier, as days since 1970. */
export const dateSub: (
  date: Nullable<DateInput>,
  days: Nullable<number | bigint>,
  options?: TimeOptions,
) => number | null = fromSql('date_sub', [dateArgument, valueArgument]);

/** The number of days from `start` to `end`. The end comes first, as in Spark. */
export const dateDiff: (end: Nullable<DateInput>, start: Nullable<DateInput>, options?: TimeOptions) => number | null =
  fromSql('datediff', [dateArgument, dateArgument]);

/**
 * The time so many units later. The result is microseconds since 1970.
 *
 * @throws `OVERFLOW` if the result does not fit a timestamp.
 */
export const timestampAdd: (
  unit: TimeUnit | Uppercase<TimeUnit>,
  count: Nullable<number | bigint>,
  timestamp: Nullable<DateInput>,
  options?: TimeOptions,
) => bigint | null = fromSql('timestampadd', [valueArgument, valueArgument, dateArgument]);

/** The number of whole units from `start` to `end`, on the session zone's clock. */
export const timestampDiff: (
  unit: TimeUnit | Uppercase<TimeUnit>,
  start: Nullable<DateInput>,
  end: Nullable<DateInput>,
  options?: TimeOptions,
) => bigint | null = fromSql('timestampdiff', [valueArgument, dateArgument, dateArgument]);

/** The months from `start` to `end`, with a fraction that is rounded to 8 digits unless `roundOff` is false. */
export const monthsBetween: {
  (end: Nullable<DateInput>, start: Nullable<DateInput>, roundOff: boolean, options?: TimeOptions): number | null;
  (end: Nullable<DateInput>, start: Nullable<DateInput>, options?: TimeOptions): number | null;
} = fromSql('months_between', [dateArgument, dateArgument], [valueArgument]);

/**
 * The date of a timestamp or of text, which may follow a pattern such as `'dd/MM/yyyy'`. The result is days since
 * 1970.
 *
 * @throws `INVALID_EXPRESSION` for a pattern that Spark does not accept.
 */
export const toDate: {
  (value: Nullable<DateInput>, pattern: Nullable<string>, options?: TimeOptions): number | null;
  (value: Nullable<DateInput>, options?: TimeOptions): number | null;
} = fromSql('to_date', [dateArgument], [valueArgument]);

/**
 * The timestamp of a date or of text, which is read in the session zone unless it names one. The result is
 * microseconds since 1970.
 *
 * @throws `INVALID_EXPRESSION` for a pattern that Spark does not accept.
 */
export const toTimestamp: {
  (value: Nullable<DateInput>, pattern: Nullable<string>, options?: TimeOptions): bigint | null;
  (value: Nullable<DateInput>, options?: TimeOptions): bigint | null;
} = fromSql('to_timestamp', [dateArgument], [valueArgument]);

/**
 * Seconds since 1970. Text follows `yyyy-MM-dd HH:mm:ss` unless a pattern is given.
 *
 * @throws `INVALID_EXPRESSION` for a pattern that Spark does not accept.
 */
export const unixTimestamp: {
  (value: Nullable<DateInput>, pattern: Nullable<string>, options?: TimeOptions): bigint | null;
  (value: Nullable<DateInput>, options?: TimeOptions): bigint | null;
} = fromSql('unix_timestamp', [], [dateArgument, valueArgument]);

/**
 * Seconds since 1970, as `unixTimestamp` gives them.
 *
 * @throws `INVALID_EXPRESSION` for a pattern that Spark does not accept.
 */
export const toUnixTimestamp: {
  (value: Nullable<DateInput>, pattern: Nullable<string>, options?: TimeOptions): bigint | null;
  (value: Nullable<DateInput>, options?: TimeOptions): bigint | null;
} = fromSql('to_unix_timestamp', [dateArgument], [valueArgument]);

/**
 * Seconds since 1970 as text in the session zone, by default as `yyyy-MM-dd HH:mm:ss`.
 *
 * @throws `INVALID_EXPRESSION` for a pattern that Spark does not accept.
 */
export const fromUnixtime: {
  (seconds: Nullable<number | bigint>, pattern: Nullable<string>, options?: TimeOptions): string | null;
  (seconds: Nullable<number | bigint>, options?: TimeOptions): string | null;
} = fromSql('from_unixtime', [valueArgument], [valueArgument]);

/**
 * A date or a timestamp as English text in the session zone.
 *
 * @throws `INVALID_EXPRESSION` for a pattern that Spark does not accept.
 * @example
 * dateFormat('2024-03-15', 'EEE d MMM yyyy'); // 'Fri 15 Mar 2024'
 */
export const dateFormat: (
  timestamp: Nullable<DateInput>,
  pattern: Nullable<string>,
  options?: TimeOptions,
) => string | null = fromSql('date_format', [dateArgument, valueArgument]);

/**
 * Moves a timestamp by the zone's offset, so that in UTC it reads as that zone's clock did. The result is microseconds
 * since 1970.
 *
 * @throws `UNKNOWN_TIME_ZONE` if no zone has that name.
 */
export const fromUtcTimestamp: (
  timestamp: Nullable<DateInput>,
  zone: Nullable<string>,
  options?: TimeOptions,
) => bigint | null = fromSql('from_utc_timestamp', [dateArgument, valueArgument]);

/**
 * The instant at which the zone's clock reads as this timestamp does in UTC. The result is microseconds since 1970.
 *
 * @throws `UNKNOWN_TIME_ZONE` if no zone has that name.
 */
export const toUtcTimestamp: (
  timestamp: Nullable<DateInput>,
  zone: Nullable<string>,
  options?: TimeOptions,
) => bigint | null = fromSql('to_utc_timestamp', [dateArgument, valueArgument]);

/** The year. A timestamp is read in the session zone. */
export const year: (date: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('year', [
  dateArgument,
]);

/** The quarter of the year, from 1 to 4. */
export const quarter: (date: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('quarter', [
  dateArgument,
]);

/** The month, from 1 for January to 12. */
export const month: (date: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('month', [
  dateArgument,
]);

/** The day of the month, from 1 to 31. */
export const day: (date: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('day', [dateArgument]);

/** The day of the month, from 1 to 31. It is another name for `day`. */
export const dayOfMonth: (date: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('day', [
  dateArgument,
]);

/** The hour in the session zone, from 0 to 23. */
export const hour: (timestamp: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('hour', [
  dateArgument,
]);

/** The minute in the session zone, from 0 to 59. */
export const minute: (timestamp: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('minute', [
  dateArgument,
]);

/** The whole second, from 0 to 59. */
export const second: (timestamp: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('second', [
  dateArgument,
]);

/** The ISO week, from 1 to 53. Weeks start on Monday, and the first one holds 4 January. */
export const weekOfYear: (date: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('weekofyear', [
  dateArgument,
]);

/** The day of the year, from 1 to 366. */
export const dayOfYear: (date: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('dayofyear', [
  dateArgument,
]);

/** The day of the week, from 1 for Sunday to 7 for Saturday. */
export const dayOfWeek: (date: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('dayofweek', [
  dateArgument,
]);

/** The day of the week, from 0 for Monday to 6 for Sunday. */
export const weekday: (date: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('weekday', [
  dateArgument,
]);

/** The weekday's English abbreviation, such as `'Fri'`. */
export const dayName: (date: Nullable<DateInput>, options?: TimeOptions) => string | null = fromSql('dayname', [
  dateArgument,
]);

/** The month's English abbreviation, such as `'Mar'`. */
export const monthName: (date: Nullable<DateInput>, options?: TimeOptions) => string | null = fromSql('monthname', [
  dateArgument,
]);

/**
 * One field of a date or a timestamp, such as `'year'` or `'doy'`. `'second'` keeps its fraction.
 *
 * @throws `INVALID_EXPRESSION` for an unknown field.
 */
export function extract(
  field: DateField | (string & {}),
  value: Nullable<DateInput>,
  options: TimeOptions = {},
): number | null {
  const part = callFunction(options, (session) =>
    applyFunction('extract', [unitArgument(field), dateArgument(value, session)], session),
  );
  return typeof part === 'bigint' ? Number(part) / 1e6 : (part as number | null);
}

/** One field of a date or a timestamp. It is another name for `extract`. */
export const datePart: typeof extract = extract;

/** That date as days since 1970, or null if there is none. Months count from 1. */
export const makeDate: (
  year: Nullable<number | bigint>,
  month: Nullable<number | bigint>,
  day: Nullable<number | bigint>,
  options?: TimeOptions,
) => number | null = fromSql('make_date', [valueArgument, valueArgument, valueArgument]);

/**
 * That time in `zone` or the session zone, or null if there is none. Months count from 1. The result is microseconds
 * since 1970.
 *
 * @throws `UNKNOWN_TIME_ZONE` if no zone has that name.
 */
export const makeTimestamp: {
  (
    year: Nullable<number | bigint>,
    month: Nullable<number | bigint>,
    day: Nullable<number | bigint>,
    hour: Nullable<number | bigint>,
    minute: Nullable<number | bigint>,
    second: Nullable<number | bigint>,
    zone: Nullable<string>,
    options?: TimeOptions,
  ): bigint | null;
  (
    year: Nullable<number | bigint>,
    month: Nullable<number | bigint>,
    day: Nullable<number | bigint>,
    hour: Nullable<number | bigint>,
    minute: Nullable<number | bigint>,
    second: Nullable<number | bigint>,
    options?: TimeOptions,
  ): bigint | null;
} = fromSql(
  'make_timestamp',
  [valueArgument, valueArgument, valueArgument, valueArgument, valueArgument, valueArgument],
  [valueArgument],
);

/** A date as days since 1970. */
export const unixDate: (date: Nullable<DateInput>, options?: TimeOptions) => number | null = fromSql('unix_date', [
  dateArgument,
]);

/** The date so many days after 1970-01-01. Here a date is that same number. */
export const dateFromUnixDate: (days: Nullable<number | bigint>, options?: TimeOptions) => number | null = fromSql(
  'date_from_unix_date',
  [valueArgument],
);

/** A timestamp as whole seconds since 1970. */
export const unixSeconds: (timestamp: Nullable<DateInput>, options?: TimeOptions) => bigint | null = fromSql(
  'unix_seconds',
  [dateArgument],
);

/** A timestamp as whole milliseconds since 1970. */
export const unixMillis: (timestamp: Nullable<DateInput>, options?: TimeOptions) => bigint | null = fromSql(
  'unix_millis',
  [dateArgument],
);

/** A timestamp as whole microseconds since 1970. */
export const unixMicros: (timestamp: Nullable<DateInput>, options?: TimeOptions) => bigint | null = fromSql(
  'unix_micros',
  [dateArgument],
);

/** The timestamp so many seconds after 1970 began, as microseconds. */
export const timestampSeconds: (seconds: Nullable<number | bigint>, options?: TimeOptions) => bigint | null = fromSql(
  'timestamp_seconds',
  [valueArgument],
);

/** The timestamp so many milliseconds after 1970 began, as microseconds. */
export const timestampMillis: (millis: Nullable<number | bigint>, options?: TimeOptions) => bigint | null = fromSql(
  'timestamp_millis',
  [valueArgument],
);

/** The timestamp so many microseconds after 1970 began, as microseconds. */
export const timestampMicros: (micros: Nullable<number | bigint>, options?: TimeOptions) => bigint | null = fromSql(
  'timestamp_micros',
  [valueArgument],
);

/**
 * From `start` to `stop` inclusive, by an interval such as `'1 month'`, or by default a day. Dates give days since
 * 1970, and timestamps give microseconds.
 *
 * @throws `LIMIT_EXCEEDED` past a million elements.
 */
export const sequence: {
  (start: number | null, stop: number | null, step: string, options?: TimeOptions): number[] | null;
  (start: number | null, stop: number | null, options?: TimeOptions): number[] | null;
  (start: Date | bigint | null, stop: Date | bigint | null, step: string, options?: TimeOptions): bigint[] | null;
  (start: Date | bigint | null, stop: Date | bigint | null, options?: TimeOptions): bigint[] | null;
} = fromSql('sequence', [dateArgument, dateArgument], [intervalArgument]);
