// The results of date functions as JavaScript Dates.

import { dayNumberOf } from '../convert/from-js.js';
import { showValue } from '../convert/js-values.js';
import { ChronopartError } from '../errors.js';
import type { TimeOptions } from '../expr/session.js';
import { floorDiv } from '../time/micros.js';
import { getZone } from '../time/zone-ids.js';
import { checkZoneOption, type Nullable } from './arguments.js';

/**
 * Turns a date or a timestamp that a date function gave into a `Date`. A number is days since 1970, and gives the start of that day in
 * `timeZone`, by default UTC. A bigint is microseconds since 1970, and is floored to milliseconds. It is not for
 * counts such as those of `unixSeconds` and `unixMillis`.
 *
 * @throws `OVERFLOW` if a `Date` cannot hold the result, and `INVALID_ARGUMENT` if the value is of neither kind.
 * @example
 * toJsDate(addMonths('2024-01-31', 1)); // 2024-02-29T00:00:00.000Z
 */
export function toJsDate(value: number | bigint, options?: TimeOptions): Date;
/** Turns days or microseconds since 1970 into a `Date`, and null into null. A day starts in `timeZone`, or in UTC. */
export function toJsDate(value: Nullable<number | bigint>, options?: TimeOptions): Date | null;
export function toJsDate(value: Nullable<number | bigint>, options?: TimeOptions): Date | null {
  if (value === null || value === undefined) return null;
  if (typeof value !== 'number' && typeof value !== 'bigint') {
    const message = `toJsDate takes days as a number or microseconds as a bigint, but was given ${showValue(value)}.`;
    throw new ChronopartError('INVALID_ARGUMENT', message);
  }
  checkZoneOption(options);
  const zone = getZone(options?.timeZone);
  const millis =
    typeof value === 'bigint' ? Number(floorDiv(value, 1000n)) : zone.startOfDay(dayNumberOf(value)) * 1000;
  const date = new Date(millis);
  if (Number.isNaN(date.getTime())) throw new ChronopartError('OVERFLOW', `${value} is outside the range of a Date.`);
  return date;
}
