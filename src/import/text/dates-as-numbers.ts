// Dates that are written as plain numbers: counts from an epoch, and digits that spell a date.

import { type Decimal, parseDecimal, pow10 } from '../../schema/decimal.js';
import { DAY, floorDiv, SECOND } from '../../time/micros.js';
import type { EpochUnit } from '../input-options.js';
import { inEveryOrder, readDate, type WrittenDate } from './written-dates.js';

/** `calendar` is digits that spell a date, as 20240315 and 202403151432 do. */
export type NumberMeaning = EpochUnit | 'calendar';

export const isPlainNumber = (text: string) => /^-?\d+(\.\d*)?(e\+?\d+)?$/i.test(text);

/** A year, a month and a day, and then perhaps the hour, the minute, the second and the millisecond. */
const CALENDAR_DIGITS = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:(\d\d|\d{4}|\d{6})|(\d{6})(\d{3}|\.\d+))?$/;

export function readCalendarDigits(text: string, isYears: boolean): WrittenDate | null {
  if (isYears && /^\d{4}$/.test(text)) return readDate(`${text}-01`);
  const [, year, month, day, clock, seconds, fraction] = CALENDAR_DIGITS.exec(text) ?? [];
  const time = seconds ? `${seconds}.${fraction.replace('.', '')}` : clock;
  return year ? readDate(`${year}-${month}-${day}${time ? `T${time}` : ''}`) : null;
}

/** What a number must mean to be a time from 1973 to 2286. Undefined if its size does not tell. */
export function meaningOf(text: string, isYears: boolean): NumberMeaning | undefined {
  if (readCalendarDigits(text, isYears)) return 'calendar';
  // This is more likely a mistyped yyyyMMddHHmm than a millisecond of 1976.
  if (/^(19|20)\d{10}$/.test(text)) return undefined;
  const digits = Math.floor(Math.log10(Math.abs(Number(text)))) + 1;
  return digits % 3 === 2 ? undefined : (['s', 'ms', 'us', 'ns'] as const)[Math.floor(digits / 3) - 3];
}

const EXCEL_EPOCH = -25_569n * DAY;

function scaled({ unscaled, scale }: Decimal, unit: EpochUnit): bigint {
  // A serial day holds about a millisecond's precision, so its noise is rounded away.
  if (unit === 'excel')
    return floorDiv(2n * unscaled * (DAY / 1000n) + pow10(scale), 2n * pow10(scale)) * 1000n + EXCEL_EPOCH;
  const nanos = { s: SECOND * 1000n, ms: SECOND, us: 1000n, ns: 1n, days: DAY * 1000n }[unit];
  return floorDiv(unscaled * nanos, 1000n * pow10(scale));
}

export function readNumberAsDate(text: string, meaning: NumberMeaning, isYears: boolean): WrittenDate | null {
  if (meaning === 'calendar') return readCalendarDigits(text, isYears);
  const number = parseDecimal(text);
  if (!number) return null;
  const micros = scaled(number, meaning);
  const days = floorDiv(micros, DAY);
  if (BigInt.asIntN(32, days) !== days) return null;
  const zone = meaning === 'excel' || meaning === 'days' ? undefined : 'UTC';
  return {
    days: inEveryOrder(Number(days)),
    isDayFirst: false,
    certainty: 'declared',
    time: micros - days * DAY,
    zone,
  };
}
