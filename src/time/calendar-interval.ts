// Spark's older kind of interval, which has months, days and microseconds at once. Each part has its own sign.

import { formatFraction } from './format-text.js';
import { parseUnitAmounts } from './interval.js';
import { DAY, fitsLong, HOUR, MINUTE, SECOND } from './micros.js';

export type CalendarInterval = readonly [months: number, days: number, micros: bigint];

/** Null if a part overflows. */
export function calendarInterval(months: bigint, days: bigint, micros: bigint): CalendarInterval | null {
  const fits = BigInt.asIntN(32, months) === months && BigInt.asIntN(32, days) === days && fitsLong(micros);
  return fits ? [Number(months), Number(days), micros] : null;
}

/** Reads `1 month -2 days`. */
export function parseCalendarInterval(text: string): CalendarInterval | null {
  const amounts = parseUnitAmounts(text);
  if (!amounts) return null;
  const total = (...fields: string[]) =>
    amounts.reduce((sum, { field, amount }) => (fields.includes(field) ? sum + amount : sum), 0n);
  return calendarInterval(total('year', 'month'), total('day') / DAY, total('hour', 'minute', 'second'));
}

export function formatCalendarInterval([months, days, micros]: CalendarInterval): string {
  const rest = (micros < 0n ? -micros : micros) % MINUTE;
  const seconds = `${micros < 0n && rest > 0n ? '-' : ''}${rest / SECOND}${formatFraction(Number(rest % SECOND))}`;
  const parts = Object.entries({
    years: Math.trunc(months / 12),
    months: months % 12,
    days,
    hours: micros / HOUR,
    minutes: (micros % HOUR) / MINUTE,
    seconds,
  }).filter(([, amount]) => Number(amount) !== 0);
  return parts.map(([unit, amount]) => `${amount} ${unit}`).join(' ') || '0 seconds';
}
