// Parsing by a pattern, strictly and ignoring letter case, as Spark does.
import { MONTH_NAMES, toCivil, toDays, toValidDays } from '../calendar.js';
import { DAY, exactLong, microsOf } from '../micros.js';
import { Zone } from '../zone.js';
import { findZone } from '../zone-ids.js';
import { type Element, isSection, type Letters, type Pattern } from './compile-pattern.js';
import { ERAS } from './format-pattern.js';
import { readOffsetAs } from './offsets.js';
import { zoneNamesByLength } from './zone-names.js';

/** What has been read: numbers by pattern letter (`X` for any offset), and a zone. */
interface Found {
  readonly fields: Map<string, number>;
  zone?: Zone;
}

const FAILED = -1;

function isNumber(element: Element | undefined): element is Letters {
  if (element === undefined || typeof element === 'string' || isSection(element)) return false;
  return (
    'yDdhKkHm'.includes(element.letter) ||
    element.letter === 's' ||
    ('ML'.includes(element.letter) && element.count < 3) ||
    (element.letter === 'S' && element.count === 1)
  );
}

/** The least and the most digits that a number has. */
function widthOf({ letter, count }: Letters): readonly [number, number] {
  if (letter === 'S') return [1, count];
  if (letter === 'D' && count > 1) return [count, 3];
  return count === 2 ? [2, 2] : [count, 19];
}

/** Digits that a number of varying width leaves for the fixed-width numbers straight after it, as in yyyyMMdd. */
function reservedAfter(elements: readonly Element[], index: number): number {
  let reserved = 0;
  for (let next = elements[++index]; isNumber(next) && widthOf(next)[0] === widthOf(next)[1]; next = elements[++index])
    reserved += widthOf(next)[0];
  return reserved;
}

function store({ fields }: Found, key: string, value: number, end: number): number {
  if ((fields.get(key) ?? value) !== value) return FAILED;
  fields.set(key, value);
  return end;
}

function readNumber(letters: Letters, reserved: number, text: string, start: number, found: Found): number {
  const { letter, count } = letters;
  const [least, most] = widthOf(letters);
  const padded = letter === 'y' && count >= 4;
  const sign = most === 19 && (text[start] === '-' || (padded && text[start] === '+')) ? text[start] : '';
  const from = start + sign.length;
  const run = /^\d*/.exec(text.slice(from, from + most + reserved))?.[0] ?? '';
  if (run.length < least) return FAILED;
  const digits = run.slice(0, Math.max(least, run.length - reserved));
  // A year wider than its pattern needs a plus sign, and no other may have one.
  if (sign === '-' ? Number(digits) === 0 : padded && digits.length > least !== (sign === '+')) return FAILED;
  const value =
    letter === 'S' ? Number(digits.padEnd(9, '0')) : Number(sign + digits) + (letter === 'y' && count === 2 ? 2000 : 0);
  return store(found, letter === 'L' ? 'M' : letter, value, from + digits.length);
}

function startsWith(text: string, start: number, word: string): boolean {
  return text.slice(start, start + word.length).toLowerCase() === word.toLowerCase();
}

function readWord(
  words: readonly string[],
  key: string,
  first: number,
  text: string,
  start: number,
  found: Found,
): number {
  const index = words.findIndex((word) => startsWith(text, start, word));
  return index < 0 ? FAILED : store(found, key, index + first, start + words[index].length);
}

/** An offset, the longest name or region id that fits, or Z. */
function readZone({ letter, count }: Letters, text: string, start: number, found: Found): number {
  const rest = text.slice(start, start + 64);
  const take = (zone: Zone | null, length: number) => {
    if (zone) found.zone = zone;
    return zone ? start + length : FAILED;
  };
  const offset = /^(?:UTC|GMT(?!0)|UT)(?:[+-]\d\d:[0-5]\d(?::[0-5]\d)?)?|^[+-]\d\d:[0-5]\d(?::[0-5]\d)?/i.exec(rest);
  if (offset) return take(findZone(offset[0].toUpperCase()), offset[0].length);
  const known = zoneNamesByLength(letter === 'V' ? 'ids' : count === 4 ? 'long' : 'short').find(([name]) =>
    startsWith(rest, 0, name),
  );
  return known ? take(findZone(known[1]), known[0].length) : take(/^Z/i.test(rest) ? findZone('Z') : null, 1);
}

function readLetters(letters: Letters, reserved: number, text: string, start: number, found: Found): number {
  const { letter, count } = letters;
  if (isNumber(letters) || letter === 'S') return readNumber(letters, reserved, text, start, found);
  if (letter === 'G') return readWord(count === 4 ? ERAS.long : ERAS.short, 'G', 0, text, start, found);
  if (letter === 'a') return readWord(['AM', 'PM'], 'a', 0, text, start, found);
  if (letter === 'V' || letter === 'z') return readZone(letters, text, start, found);
  if (letter === 'M' || letter === 'L')
    return readWord(
      MONTH_NAMES.map((name) => (count === 4 ? name : name.slice(0, 3))),
      'M',
      1,
      text,
      start,
      found,
    );
  const read = readOffsetAs(letters, text.slice(start, start + 16));
  return read ? store(found, 'X', read.offset, start + read.length) : FAILED;
}

function readElements(elements: readonly Element[], text: string, start: number, found: Found): number {
  let at = start;
  for (let i = 0; i < elements.length && at !== FAILED; i++) {
    const element = elements[i];
    if (typeof element === 'string') at = startsWith(text, at, element) ? at + element.length : FAILED;
    else if (isSection(element)) {
      const trial = { fields: new Map(found.fields), zone: found.zone };
      const end = readElements(element, text, at, trial);
      if (end !== FAILED) Object.assign(found, trial);
      at = Math.max(at, end);
    } else {
      const varies = isNumber(element) && widthOf(element)[0] !== widthOf(element)[1];
      at = readLetters(element, varies ? reservedAfter(elements, i) : 0, text, at, found);
    }
  }
  return at;
}

/** What is missing is taken from 1970-01-01. */
function resolveDate(fields: Found['fields'], hasEra: boolean): number | null {
  const [given, era, month, day, ordinal] = ['y', 'G', 'M', 'd', 'D'].map((key) => fields.get(key));
  if (given !== undefined && (Math.abs(given) > 999_999_999 || (hasEra && given < 1))) return null;
  const year = given === undefined || (hasEra && era === undefined) ? 1970 : era === 0 ? 1 - given : given;
  if (ordinal === undefined) return toValidDays(year, month ?? 1, day ?? 1);
  const days = toDays(year, 1, ordinal);
  const date = toCivil(days);
  return date.year === year && date.month === (month ?? date.month) && date.day === (day ?? date.day) ? days : null;
}

const RANGES = Object.entries({
  H: [0, 23],
  k: [1, 24],
  K: [0, 11],
  h: [1, 12],
  m: [0, 59],
  s: [0, 59],
  X: [-64_800, 64_800],
});

function resolveTime(fields: Found['fields']): bigint | null {
  if (
    RANGES.some(([key, [least, most]]) => !((fields.get(key) ?? least) >= least && (fields.get(key) ?? most) <= most))
  )
    return null;
  const given = (keys: string, period: number) =>
    [...keys].flatMap((key) => (fields.has(key) ? [(fields.get(key) as number) % period] : []));
  const [ofDay, ofHalf, half] = [given('Hk', 24), given('Kh', 12), fields.get('a')];
  const hour = ofDay[0] ?? (ofHalf[0] ?? 0) + 12 * (half ?? 0);
  const agree =
    ofDay.every((each) => each === hour) &&
    ofHalf.every((each) => each === hour % 12) &&
    (half ?? Math.floor(hour / 12)) === Math.floor(hour / 12);
  const seconds = hour * 3600 + (fields.get('m') ?? 0) * 60 + (fields.get('s') ?? 0);
  return agree ? microsOf(seconds, Math.floor((fields.get('S') ?? 0) / 1000)) : null;
}

/**
 * Null if the text does not follow the pattern. A zone or an offset in the text overrides `zone`. Without a `zone`, the
 * result is the clock reading as it is written.
 */
export function parsePattern({ elements, hasEra }: Pattern, text: string, zone?: Zone): bigint | null {
  const found: Found = { fields: new Map() };
  if (readElements(elements, text, 0, found) !== text.length) return null;
  const [days, time, offset] = [resolveDate(found.fields, hasEra), resolveTime(found.fields), found.fields.get('X')];
  if (days === null || time === null) return null;
  const wall = BigInt(days) * DAY + time;
  return exactLong(zone ? (found.zone ?? (offset === undefined ? zone : new Zone('', offset))).fromWall(wall) : wall);
}
