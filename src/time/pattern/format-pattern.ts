// Formatting by a pattern, in English, as Spark does.
import { type CivilDate, DAY_NAMES, dayOfYear, floorMod, MONTH_NAMES, toCivil, weekday } from '../calendar.js';
import { pad } from '../format-text.js';
import { fractionOf, SECONDS_PER_DAY, secondsOf } from '../micros.js';
import type { Zone } from '../zone.js';
import { type Element, isSection, type Letters, type Pattern } from './compile-pattern.js';
import { formatOffsetAs } from './offsets.js';
import { zoneName } from './zone-names.js';

/** An instant, broken into what the letters print. */
export interface Moment extends CivilDate {
  readonly zone: Zone;
  readonly seconds: number;
  readonly offset: number;
  readonly days: number;
  /** Seconds since midnight. */
  readonly time: number;
  readonly fraction: number;
}

export function momentOf(micros: bigint, zone: Zone): Moment {
  const seconds = secondsOf(micros);
  const offset = zone.offsetAt(seconds);
  const days = Math.floor((seconds + offset) / SECONDS_PER_DAY);
  const { year, month, day } = toCivil(days);
  return {
    year,
    month,
    day,
    zone,
    seconds,
    offset,
    days,
    time: floorMod(seconds + offset, SECONDS_PER_DAY),
    fraction: fractionOf(micros),
  };
}

export const ERAS = { short: ['BC', 'AD'], long: ['Before Christ', 'Anno Domini'] };

function formatYear(year: number, count: number): string {
  if (count === 2) return pad(Math.abs(year) % 100);
  const digits = pad(Math.abs(year), count);
  return (year < 0 ? '-' : count >= 4 && digits.length > count ? '+' : '') + digits;
}

export function formatLetters(letters: Letters, moment: Moment, hasEra: boolean): string {
  const { letter, count } = letters;
  const { year, month, day, days, time } = moment;
  const hour = Math.floor(time / 3600);
  const named = (name: string) => (count === 4 ? name : name.slice(0, 3));
  switch (letter) {
    case 'G':
      return (count === 4 ? ERAS.long : ERAS.short)[year > 0 ? 1 : 0];
    case 'y':
      return formatYear(hasEra && year <= 0 ? 1 - year : year, count);
    case 'Q':
    case 'q': {
      const quarter = Math.ceil(month / 3);
      return count < 3
        ? pad(quarter, count)
        : count === 3
          ? `Q${quarter}`
          : `${['1st', '2nd', '3rd', '4th'][quarter - 1]} quarter`;
    }
    case 'M':
    case 'L':
      return count < 3 ? pad(month, count) : named(MONTH_NAMES[month - 1]);
    case 'D':
      return pad(dayOfYear(days), count);
    case 'd':
      return pad(day, count);
    case 'E':
      return named(DAY_NAMES[weekday(days)]);
    case 'F':
      return String(((day - 1) % 7) + 1);
    case 'a':
      return hour < 12 ? 'AM' : 'PM';
    case 'H':
      return pad(hour, count);
    case 'k':
      return pad(hour || 24, count);
    case 'K':
      return pad(hour % 12, count);
    case 'h':
      return pad(hour % 12 || 12, count);
    case 'm':
      return pad(Math.floor(time / 60) % 60, count);
    case 's':
      return pad(time % 60, count);
    case 'S':
      return pad(moment.fraction, 6).padEnd(count, '0').slice(0, count);
    case 'V':
      return moment.zone.id;
    case 'z':
      return zoneName(moment.zone, moment.seconds, count === 4);
    default:
      return formatOffsetAs(letters, moment.offset);
  }
}

export function formatPattern({ elements, hasEra }: Pattern, micros: bigint, zone: Zone): string {
  const moment = momentOf(micros, zone);
  const format = (element: Element): string =>
    typeof element === 'string'
      ? element
      : isSection(element)
        ? element.map(format).join('')
        : formatLetters(element, moment, hasEra);
  return format(elements);
}
