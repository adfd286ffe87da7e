// Dates as people write them. This is wider than Spark's cast, which stays strict.

import { quoted } from '../../text.js';
import { toValidDays } from '../../time/calendar.js';
import type { DateOrder } from '../input-options.js';
import { isWeekday, monthNamed } from './calendar-words.js';
import type { Certainty } from './certainty.js';
import { readTimeAfterDate, type WrittenTime } from './written-times.js';

export interface WrittenDate extends Partial<WrittenTime> {
  /** The date under each order of its parts; null where there is none. They differ only if the form leaves it open. */
  readonly days: Readonly<Record<DateOrder, number | null>>;
  /** Whether custom puts the day first in this form, as it does with dots. */
  readonly isDayFirst: boolean;
  readonly certainty: Certainty;
}

const MONTH = String.raw`(?<name>[\p{L}\p{M}]{3,13})\.?`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|er|º|\.)?`;

/** Each form, and how surely it is a date when no clear time follows it. The first that fits is taken. */
const FORMS = (
  [
    [String.raw`(?<year>[+-]\d{4,7}|\d{4})(?<mark>[-/]) ?(?<month>\d\d?)\k<mark> ?(?<day>\d\d?)`, 'sure'],
    [String.raw`(?<year>\d{4})\. ?(?<month>\d\d?)\. ?(?<day>\d\d?)\.?`, 'possible'],
    [String.raw`(?<year>\d{4})[年년] ?(?<month>\d\d?)[月월] ?(?<day>\d\d?)[日일]`, 'sure'],
    [String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?=[T _-]\d)`, 'possible'],
    [String.raw`(?<first>\d\d?)(?<mark>[-/]) ?(?<second>\d\d?)\k<mark> ?(?<year>\d{4})`, 'sure'],
    [String.raw`(?<first>\d\d|\d(?=\. ))(?<mark>\.)(?<second>\d\d| \d\d?)\. ?(?<year>\d{4})`, 'sure'],
    [String.raw`(?<first>\d\d?)(?<mark>\.) ?(?<second>\d\d?)\. ?(?<year>\d{4})`, 'possible'],
    [String.raw`(?<first>\d\d?)/(?<second>\d\d?)/(?<year>\d\d)`, 'sure'],
    [String.raw`(?<first>\d\d?)(?<mark>[.-])(?<second>\d\d?)\k<mark>(?<year>\d\d)`, 'possible'],
    [String.raw`${MONTH}[ /-]${DAY}(?:,? |[,/-])(?<year>\d{4})`, 'sure'],
    [String.raw`${DAY}(?: of | de |[ /-]?)${MONTH},?(?: de |[ /-]?)(?<year>\d{4})(?: [rг]\.)?`, 'sure'],
    [String.raw`(?<day>\d\d?)-${MONTH}-(?<year>\d\d)`, 'sure'],
    [String.raw`${DAY}[ /]?${MONTH},?[ /]?(?<year>\d\d)`, 'possible'],
    [String.raw`(?<year>\d{4})[ /-]${MONTH}[ /-](?<day>\d\d?)`, 'sure'],
    [String.raw`(?<year>\d{4})[-/](?<month>\d\d)$`, 'declared'],
    [String.raw`${MONTH},?[ -](?<year>\d{4})$`, 'declared'],
  ] as const
).map(([form, certainty]) => ({ pattern: new RegExp(String.raw`^${form}(?!\d)`, 'iu'), certainty }));

/** Two digits mean 1969 to 2068, as in POSIX. */
const yearOf = (digits: string) => Number(digits) + (digits.length > 2 ? 0 : Number(digits) < 69 ? 2000 : 1900);

export function inEveryOrder(days: number | null): WrittenDate['days'] {
  return { dmy: days, mdy: days, ymd: days };
}

function daysOf({ year, month, name, day = '1', first, second }: Record<string, string>): WrittenDate['days'] {
  const middle = name ? monthNamed(name) : Number(month ?? second);
  const leading = first ?? day;
  const dmy = toValidDays(yearOf(year), middle, Number(leading));
  if (!first && year.length > 2) return inEveryOrder(dmy);
  return {
    dmy,
    mdy: first ? toValidDays(yearOf(year), Number(first), middle) : dmy,
    ymd: year.length === 2 && leading.length === 2 ? toValidDays(yearOf(leading), middle, Number(year)) : null,
  };
}

function normalised(input: string): string {
  return (
    input
      .replace(/\s+/g, ' ')
      .replace(/^([\p{L}-]+)\.?,? (?:den |le )?/u, (all, word) => (isWeekday(word) ? '' : all))
      // As `date` prints it, with the year last.
      .replace(/^([a-z]{3} \d\d?) (\d\d:.*) (\d{4})$/i, '$1 $3 $2')
  );
}

const ISO =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d{1,6})\d*)?(Z|[+-](?:0\d|1[0-7]):[0-5]\d)?)?$/;

/** The commonest form, read several times quicker than by trying each of the others. */
function readIso(text: string): WrittenDate | undefined {
  const match = ISO.exec(text);
  const date = match && toValidDays(Number(match[1]), Number(match[2]), Number(match[3]));
  if (!match || date === null) return undefined;
  const seconds = Number(match[4]) * 3600 + Number(match[5]) * 60 + Number(match[6]);
  const time = match[4] ? BigInt(seconds * 1e6 + Number((match[7] ?? '').padEnd(6, '0'))) : undefined;
  return { days: inEveryOrder(date), isDayFirst: false, certainty: 'sure', time, zone: match[8] };
}

/** Reads a date, with or without a time. If the text is none, it gives the part that was not understood, as a clause. */
export function readDateOrReason(input: string): WrittenDate | string {
  const usual = readIso(input);
  if (usual) return usual;
  let reason: string | undefined;
  const text = input.length >= 6 && input.length <= 100 && /\d/.test(input) ? normalised(input) : '';
  for (const { pattern, certainty } of text ? FORMS : []) {
    const match = pattern.exec(text);
    if (!match?.groups) continue;
    const { name, mark } = match.groups;
    const days = daysOf(match.groups);
    const clock = match[0].length < text.length ? readTimeAfterDate(text.slice(match[0].length)) : undefined;
    if (name && !monthNamed(name)) reason ??= `${quoted(name)} is not the name of a month`;
    else if (days.dmy === null && days.mdy === null && days.ymd === null)
      reason ??= `the date ${quoted(match[0])} does not exist`;
    else if (typeof clock === 'string') reason ??= clock;
    else return { days, isDayFirst: mark === '.' || name !== undefined, certainty, ...clock };
  }
  return reason ?? 'it is in no known form of a date';
}

export function readDate(input: string): WrittenDate | null {
  const date = readDateOrReason(input);
  return typeof date === 'string' ? null : date;
}
