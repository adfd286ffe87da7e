// The exports of `chronopart/time`. Nothing that they import may be a Node module or a package.
export type { DateInput, Nullable } from './dates/arguments.js';
export {
  addMonths,
  currentDate,
  currentTimestamp,
  dateAdd,
  dateDiff,
  dateFormat,
  dateFromUnixDate,
  datePart,
  dateSub,
  day,
  dayName,
  dayOfMonth,
  dayOfWeek,
  dayOfYear,
  extract,
  fromUnixtime,
  fromUtcTimestamp,
  hour,
  lastDay,
  makeDate,
  makeTimestamp,
  minute,
  month,
  monthName,
  monthsBetween,
  nextDay,
  now,
  quarter,
  second,
  sequence,
  timestampAdd,
  timestampDiff,
  timestampMicros,
  timestampMillis,
  timestampSeconds,
  toDate,
  toTimestamp,
  toUnixTimestamp,
  toUtcTimestamp,
  unixDate,
  unixMicros,
  unixMillis,
  unixSeconds,
  unixTimestamp,
  weekday,
  weekOfYear,
  year,
} from './dates/date-functions.js';
export type { DateField, DateUnit, TimeUnit, Weekday } from './dates/keywords.js';
export { toJsDate } from './dates/to-js-date.js';
export { dateTrunc, trunc } from './dates/trunc-values.js';
export { ChronopartError, type ErrorCode, type ErrorContext } from './errors.js';
export type { TimeOptions, TimestampInput } from './expr/session.js';
export type { Scalar } from './schema/values.js';
export {
  type SizedValueTransform,
  type TransformInput,
  type TransformOptions,
  transforms,
  type ValueTransform,
} from './transforms/single-values.js';
