// Dates and times as people write them. This is wider than Spark's cast, which stays strict.
import { type Decimal, parseDecimal, pow10 } from '../../schema/decimal.js';
import { MONTH_NAMES, toValidDays } from '../../time/calendar.js';
import { DAY, floorDiv, microsOf, SECOND } from '../../time/micros.js';
import type { Zone } from '../../time/zone.js';
import { findZone } from '../../time/zone-ids.js';
import type { EpochUnit } from '../input-options.js';

export interface WrittenDate {
  /** The date if the day comes first, and if the month does. They are equal unless the form leaves that open. */
  readonly dmy: number | null;
  readonly mdy: number | null;
  /** Written with dots, which by custom puts the day first. */
  readonly dotted: boolean;
  /** Microseconds since midnight, if there is a time. */
  readonly time?: bigint;
  readonly zone?: Zone;
}

const MONTH = String.raw`(?<name>[a-z]{3,9})\.?`;
const ORDINAL = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|\.)?`;
const FORMS = [
  String.raw`(?<year>[+-]\d{4,7}|\d{4})(?<mark>[-/.]) ?(?<month>\d\d?)\k<mark> ?(?<day>\d\d?)`,
  String.raw`(?<year>\d{4})年(?<month>\d\d?)月(?<day>\d\d?)日`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?=[T _]\d)`,
  String.raw`(?<first>\d\d?)(?<mark>[-/.]) ?(?<second>\d\d?)\k<mark> ?(?<year>\d{4})`,
  String.raw`(?<first>\d\d?)(?<mark>/)(?<second>\d\d?)/(?<year>\d\d)`,
  String.raw`(?<first>\d\d)(?<mark>\.)(?<second>\d\d)\.(?<year>\d\d)`,
  String.raw`${MONTH}[ /-]${ORDINAL}(?:,? |[,/-])(?<year>\d{4})`,
  String.raw`${ORDINAL}(?: of |[ /-]?)${MONTH},?[ /-]?(?<year>\d{4}|\d\d)`,
  String.raw`(?<year>\d{4})[ /-]${MONTH}[ /-](?<day>\d\d?)`,
  String.raw`(?<year>\d{4})-(?<month>\d\d)$`,
  String.raw`${MONTH},?[ -](?<year>\d{4})$`,
].map((form) => new RegExp(String.raw`^${form}(?!\d)`, 'i'));

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const CLOCK =
  /^(?:[T_:]|,? (?:at |- )?)(?:(\d\d?)(?:[:.](\d\d)(?:[:.](\d\d)(?:[.,:](\d+))?)?|(?= ?[ap]\.?m))|(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)(?: ?([ap])\.?m\.?)? ?(\D.*)?$/i;

/** Abbreviations as RFC 2822 and Europe use them. Java's own short ids would read PST in July as daylight time. */
const ABBREVIATIONS: Readonly<Record<string, string>> = {
  EST: '-5',
  EDT: '-4',
  CST: '-6',
  CDT: '-5',
  MST: '-7',
  MDT: '-6',
  PST: '-8',
  PDT: '-7',
  WET: '+0',
  WEST: '+1',
  CET: '+1',
  CEST: '+2',
  EET: '+2',
  EEST: '+3',
  JST: '+9',
};

function zoneOf(text: string): Zone | null {
  const name = text.replace(/(?<=\d) ?(\(.*\)|\[.*\]|[A-Z]{3,5})$/, '');
  const upper = name.toUpperCase();
  if (Object.hasOwn(ABBREVIATIONS, upper)) return findZone(ABBREVIATIONS[upper]);
  return /^(Z|UTC?|GMT)?([+-].*)?$/.test(upper) ? findZone(upper) : name.includes('/') ? findZone(name) : null;
}

function readClock(text: string): Pick<WrittenDate, 'time' | 'zone'> | null {
  const match = CLOCK.exec(text);
  if (!match) return null;
  const [hour, minute, second] = [1, 2, 3].map((at) => Number(match[at] ?? match[at + 4] ?? 0));
  const fraction = Number((match[4] ?? match[8] ?? '').slice(0, 6).padEnd(6, '0'));
  const [half, zone] = [match[9]?.toLowerCase(), match[10] === undefined ? undefined : zoneOf(match[10])];
  const isEndOfDay = hour === 24 && minute + second + fraction === 0;
  if ((half ? hour < 1 || hour > 12 : hour > 23 && !isEndOfDay) || minute > 59 || second > 59 || zone === null)
    return null;
  const hours = half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour;
  return { time: microsOf(hours * 3600 + minute * 60 + second, fraction), zone };
}

export function readTimeOfDay(text: string): bigint | null {
  const clock = readClock(` ${text.replace(/\s+/g, ' ')}`);
  return clock?.time !== undefined && clock.time < DAY && !clock.zone ? clock.time : null;
}

function monthOf(name: string): number {
  return MONTH_NAMES.findIndex((month) => month.toLowerCase().startsWith(name.toLowerCase())) + 1;
}

export function readDate(input: string): WrittenDate | null {
  if (input.length < 6 || input.length > 100) return null;
  // As `date` prints it, with the year last.
  const text = input
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(/^([a-z]{3} \d\d?) (\d\d:.*) (\d{4})$/i, '$1 $3 $2');
  for (const form of FORMS) {
    const match = form.exec(text);
    const clock = match && (match[0].length === text.length ? {} : readClock(text.slice(match[0].length)));
    if (!match?.groups || !clock) continue;
    const { year: digits, month, name, day = '1', first, second, mark } = match.groups;
    // Two digits mean 1969 to 2068, as in POSIX.
    const year = Number(digits) + (digits.length > 2 ? 0 : Number(digits) < 69 ? 2000 : 1900);
    const dmy = first
      ? toValidDays(year, Number(second), Number(first))
      : toValidDays(year, name ? monthOf(name) : Number(month), Number(day));
    const mdy = first ? toValidDays(year, Number(first), Number(second)) : dmy;
    if (dmy !== null || mdy !== null) return { dmy, mdy, dotted: mark === '.', ...clock };
  }
  return null;
}

/** `calendar` is digits that spell a date, as 20240315 does. */
export type NumberMeaning = EpochUnit | 'calendar';

function calendarDigits(text: string, isYears: boolean): WrittenDate | null {
  if (isYears && /^\d{4}$/.test(text)) return readDate(`${text}-01`);
  const match = /^((?:19|20)\d\d)(\d\d)(\d\d)(\d{6})?$/.exec(text);
  return match && readDate(`${match[1]}-${match[2]}-${match[3]}${match[4] ? `T${match[4]}` : ''}`);
}

/** What a number must mean to be a time from 1973 to 2286. Undefined if its size does not tell. */
export function meaningOf(text: string, isYears: boolean): NumberMeaning | undefined {
  if (calendarDigits(text, isYears)) return 'calendar';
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
  if (meaning === 'calendar') return calendarDigits(text, isYears);
  const number = parseDecimal(text);
  if (!number) return null;
  const micros = scaled(number, meaning);
  const days = floorDiv(micros, DAY);
  const zone = meaning === 'excel' || meaning === 'days' ? undefined : (findZone('UTC') as Zone);
  return BigInt.asIntN(32, days) === days
    ? { dmy: Number(days), mdy: Number(days), dotted: false, time: micros - days * DAY, zone }
    : null;
}
