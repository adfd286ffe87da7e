// The session time zone and clock that an expression is evaluated under.

import { converterFor } from '../convert/from-js.js';
import { showValue } from '../convert/js-values.js';
import { ChronopartError } from '../errors.js';
import { TIMESTAMP } from '../schema/types.js';
import { option } from '../text.js';
import { UTC, type Zone } from '../time/zone.js';
import { getZone } from '../time/zone-ids.js';
import type { Session } from './expr.js';

/** A `Date`, text such as `'2024-03-15 14:32:05'`, epoch microseconds as a bigint, or epoch milliseconds as a number. */
export type TimestampInput = Date | string | bigint | number;

/** The time zone and the clock that text and date functions are read under. */
export interface TimeOptions {
  /** The session time zone: a region such as `'Asia/Shanghai'` or an offset such as `'+05:30'`. */
  readonly timeZone?: string;
  /** What `now()` gives, or a clock to ask once for each statement. By default, the system clock. */
  readonly now?: TimestampInput | (() => TimestampInput);
}

export function instantOf(input: TimestampInput, zone: Zone, role: string): bigint {
  try {
    return converterFor(TIMESTAMP, zone)(input) as bigint;
  } catch {
    throw new ChronopartError('INVALID_ARGUMENT', `${role} must be a timestamp, but is ${showValue(input)}.`);
  }
}

export function sessionOf({ timeZone, now = Date.now }: TimeOptions, strict: boolean, fallbackZone = UTC): Session {
  const zone = timeZone === undefined ? fallbackZone : getZone(timeZone);
  return { zone, now: instantOf(typeof now === 'function' ? now() : now, zone, option('now')), strict };
}
