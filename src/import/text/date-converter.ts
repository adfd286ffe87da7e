// Text as a value of a date or timestamp column.

import { ValueError } from '../../convert/value-error.js';
import { type PrimitiveType, typeSql } from '../../schema/types.js';
import type { Scalar } from '../../schema/values.js';
import { option, quoted } from '../../text.js';
import { DAY, fitsLong, microsOf } from '../../time/micros.js';
import { DATE_ORDERS, type DateOrder } from '../input-options.js';
import { AmbiguousValue } from './ambiguous-value.js';
import type { Conventions } from './conventions.js';
import { isPlainNumber, meaningOf, type NumberMeaning, readNumberAsDate } from './dates-as-numbers.js';
import { readDateOrReason, type WrittenDate } from './written-dates.js';
import { zoneReader } from './written-zones.js';

const ORDER_CHOICES: Readonly<Record<DateOrder, string>> = {
  dmy: 'dates were read with the day first',
  mdy: 'dates were read with the month first',
  ymd: 'dates were read with the year first',
};

const NUMBER_CHOICES: Readonly<Partial<Record<NumberMeaning, string>>> = {
  s: 'numbers were read as seconds since 1970',
  ms: 'numbers were read as milliseconds since 1970',
  us: 'numbers were read as microseconds since 1970',
  ns: 'numbers were read as nanoseconds since 1970',
  calendar: 'numbers were read as the digits of a date, with the year first',
};

function dateOfNumber(text: string, { options, numbers, isYears, note }: Conventions): WrittenDate | string {
  const meaning = options.epochUnit ?? numbers;
  if (!meaning || (!options.epochUnit && (meaningOf(text, isYears) ?? meaning) !== meaning)) {
    const advice = `Say with ${option('epochUnit', 's')}, ms, us, ns, days or excel.`;
    throw new AmbiguousValue(text, `is a number, and the column does not show what it counts. ${advice}`);
  }
  if (!options.epochUnit) note(NUMBER_CHOICES[meaning] as string);
  return readNumberAsDate(text, meaning, isYears) ?? 'its digits give no date that exists';
}

/** Null if the date does not exist under the order that the user gave. */
function daysOf(
  text: string,
  { days, isDayFirst }: WrittenDate,
  { options, dateOrders, note }: Conventions,
): number | null {
  if (days.dmy === days.mdy && days.dmy === days.ymd) return days.dmy;
  if (options.dateOrder) return days[options.dateOrder];
  const allowed = dateOrders[isDayFirst ? 'customary' : 'open'];
  const orders = isDayFirst && allowed.includes('dmy') ? (['dmy'] as const) : allowed;
  const readings = orders.filter((order) => days[order] !== null);
  const valid = DATE_ORDERS.filter((order) => days[order] !== null);
  // A value that rules out one of the column's orders was not in the sample, which must then be taken again.
  const isSettled = readings.length === orders.length && new Set(readings.map((order) => days[order])).size === 1;
  if (isSettled) {
    if (valid.some((order) => days[order] !== days[readings[0]])) note(ORDER_CHOICES[readings[0]]);
    return days[readings[0]];
  }
  const advice = (valid.length > 1 ? valid : DATE_ORDERS).map((order) => option('dateOrder', order)).join(' or ');
  throw new AmbiguousValue(
    text,
    `is a date, but the column does not settle the order of day, month and year. Say with ${advice}.`,
  );
}

export function dateConverter(type: PrimitiveType, conventions: Conventions): (text: string) => Scalar {
  const readZone = zoneReader(conventions.zone);
  const convert = (text: string): Scalar => {
    const date = isPlainNumber(text) ? dateOfNumber(text, conventions) : readDateOrReason(text);
    if (typeof date === 'string') return date;
    const { time = 0n } = date;
    const days = daysOf(text, date, conventions);
    if (days === null) return `there is no such date in the order ${conventions.options.dateOrder}`;
    if (type.kind === 'date') return time === 0n ? days : 'it has a time of day';
    const wall = BigInt(days) * DAY + time;
    if (!fitsLong(wall)) return 'it is too far from 1970';
    const zone = date.zone === undefined ? undefined : readZone(date.zone, wall);
    if (zone === null)
      return `the zone ${quoted(date.zone ?? '')} is unknown, or has several meanings. Give its region as ${option('inputTimeZone')}`;
    if (date.zone === 'CST' && zone?.fixedOffset === -21_600)
      conventions.note('CST was read as the Central Standard Time of North America');
    if (type.kind === 'timestamp_ntz') return !zone || zone.fixedOffset === 0 ? wall : 'its offset would be lost';
    const micros =
      date.time === undefined ? microsOf(conventions.zone.startOfDay(days)) : (zone ?? conventions.zone).fromWall(wall);
    return fitsLong(micros) ? micros : 'it is too far from 1970';
  };
  return (text) => {
    const valueOrReason = convert(text);
    if (typeof valueOrReason !== 'string') return valueOrReason;
    throw new ValueError(text, `does not fit ${typeSql(type)}: ${valueOrReason}.`);
  };
}
