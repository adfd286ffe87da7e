// The truncation core as TypeScript functions on one value.

import { TRUNCATION } from '../expr/functions/truncation.js';
import type { TimeOptions } from '../expr/session.js';
import { callFunction, type DateInput, dateArgument, type Nullable, unitArgument } from './arguments.js';
import type { DateUnit, TimeUnit } from './keywords.js';

/**
 * Spark's `trunc`: the first day of the year, quarter, month or week, as days since 1970. Any other unit gives null.
 *
 * @example
 * toJsDate(trunc('2019-08-04', 'week')); // 2019-07-29T00:00:00.000Z
 */
export function trunc(
  date: Nullable<DateInput>,
  unit: Nullable<DateUnit | (string & {})>,
  options: TimeOptions = {},
): number | null {
  return callFunction(options, (session) =>
    TRUNCATION.trunc.bind({
      name: 'trunc',
      args: [dateArgument(date, session), unitArgument(unit)],
      session,
    }),
  ) as number | null;
}

/**
 * Spark's `date_trunc`: the start of the unit of time in the session zone, as microseconds since 1970. An unknown unit
 * gives null.
 *
 * @throws `UNKNOWN_TIME_ZONE` for a wrong `timeZone`.
 * @example
 * toJsDate(dateTrunc('day', new Date(), { timeZone: 'Asia/Shanghai' }));
 */
export function dateTrunc(
  unit: Nullable<TimeUnit | (string & {})>,
  timestamp: Nullable<DateInput>,
  options: TimeOptions = {},
): bigint | null {
  return callFunction(options, (session) =>
    TRUNCATION.date_trunc.bind({
      name: 'date_trunc',
      args: [unitArgument(unit), dateArgument(timestamp, session)],
      session,
    }),
  ) as bigint | null;
}
