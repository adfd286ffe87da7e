// Values as Spark prints them, which is also their cast to a string.

import { utf8Text } from '../bytes.js';
import { abs, formatDecimal, shortestFloat } from '../schema/decimal.js';
import type { Value } from '../schema/values.js';
import { type CalendarInterval, formatCalendarInterval } from '../time/calendar-interval.js';
import { formatDate, formatTime, formatWall } from '../time/format-text.js';
import { formatInterval } from '../time/interval.js';
import type { Zone } from '../time/zone.js';
import type { ExprType } from './expr-types.js';

/** As Java does: always with a point, and with an exponent outside 0.001 to 10^7. */
export function printDouble(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const plain = Math.abs(value) >= 1e-3 && Math.abs(value) < 1e7;
  const [digits, exponent] = (plain ? String(value) : value.toExponential()).split('e');
  return (digits.includes('.') ? digits : `${digits}.0`) + (plain ? '' : `E${Number(exponent)}`);
}

/** As Java does: with an exponent below 0.000001. */
function printDecimal(unscaled: bigint, scale: number): string {
  const places = String(abs(unscaled)).length - 1;
  return places - scale >= -6 ? formatDecimal(unscaled, scale) : `${formatDecimal(unscaled, places)}E${places - scale}`;
}

export function print(value: Value, type: ExprType, zone: Zone): string {
  if (value === null) return 'null';
  if (value instanceof Uint8Array) return utf8Text(value);
  const items = value as readonly Value[];
  switch (type.kind) {
    case 'float':
      return printDouble(shortestFloat(value as number));
    case 'double':
      return printDouble(value as number);
    case 'decimal':
      return printDecimal(value as bigint, type.scale);
    case 'date':
      return formatDate(value as number);
    case 'time':
      return formatTime(value as bigint);
    case 'timestamp_ntz':
      return formatWall(value as bigint);
    case 'timestamptz':
      return formatWall(zone.toWall(value as bigint));
    case 'months':
    case 'duration':
      return formatInterval({ type, amount: BigInt(value as number | bigint) });
    case 'calendar':
      return formatCalendarInterval(value as CalendarInterval);
    case 'list':
      return `[${items.map((item) => print(item, type.fields[0].type, zone)).join(', ')}]`;
    case 'struct':
      return `{${items.map((item, i) => print(item, type.fields[i].type, zone)).join(', ')}}`;
    case 'map': {
      const entry = (pair: Value) =>
        (pair as Value[]).map((item, i) => print(item, type.fields[i].type, zone)).join(' -> ');
      return `{${items.map(entry).join(', ')}}`;
    }
    default:
      return String(value);
  }
}
