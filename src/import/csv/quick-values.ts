// The commonest values, straight from bytes into a column. Each returns false for anything unusual, which the full
// rules for text then judge.
import type { ColumnBuilder } from '../../columns/column-builder.js';
import { toValidDays } from '../../time/calendar.js';
import { SECONDS_PER_DAY } from '../../time/micros.js';
import type { Zone } from '../../time/zone.js';

const [SPACE, PLUS, MINUS, POINT, ZERO, COLON, LETTER_T, LETTER_Z] = Buffer.from(' +-.0:TZ');
const POWERS = Array.from({ length: 16 }, (_, exponent) => Number(`1e${exponent}`));

/** The number that some digits spell, or NaN. */
function digits(bytes: Uint8Array, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** Two digits, or something of 100 or more. */
function pair(bytes: Uint8Array, at: number): number {
  const tens = (bytes[at] - ZERO) & 255;
  const ones = (bytes[at + 1] - ZERO) & 255;
  return ones > 9 ? 100 : 10 * tens + ones;
}

/** A whole number of up to 15 digits with no leading zero, or NaN. */
export function quickInteger(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (first === end || end - first > 15 || (bytes[first] === ZERO && end - first > 1)) return Number.NaN;
  const value = digits(bytes, first, end);
  return first === start ? value : 0 - value;
}

/** Up to 15 digits are exact, and so is dividing them by a power of ten. Otherwise NaN. */
export function quickDouble(bytes: Uint8Array, start: number, end: number): number {
  let mark = start;
  while (mark < end && bytes[mark] !== POINT) mark++;
  if (end - start > 16 || mark === end - 1) return Number.NaN;
  const scale = POWERS[Math.max(0, end - mark - 1)];
  const value = (Math.abs(quickInteger(bytes, start, mark)) * scale + digits(bytes, mark + 1, end)) / scale;
  return bytes[start] === MINUS ? -value : value;
}

/** Days since 1970 of `yyyy-MM-dd`, or null. */
export function quickDate(bytes: Uint8Array, start: number): number | null {
  const century = pair(bytes, start);
  const year = pair(bytes, start + 2);
  if (bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS || century > 99 || year > 99) return null;
  return toValidDays(100 * century + year, pair(bytes, start + 5), pair(bytes, start + 8));
}

/** `yyyy-MM-dd HH:mm:ss`, with T or a space, any fraction, and Z or `+hh:mm`. With no `zone`, there may be no offset. */
export function setQuickTimestamp(
  builder: ColumnBuilder,
  row: number,
  bytes: Uint8Array,
  start: number,
  end: number,
  zone: Zone | undefined,
): boolean {
  if (
    end - start < 19 ||
    bytes[start + 13] !== COLON ||
    bytes[start + 16] !== COLON ||
    (bytes[start + 10] !== SPACE && bytes[start + 10] !== LETTER_T)
  )
    return false;
  const days = quickDate(bytes, start);
  const hour = pair(bytes, start + 11);
  const minute = pair(bytes, start + 14);
  const second = pair(bytes, start + 17);
  // Beyond 100,000 days from 1970, microseconds are no longer exact in a double.
  if (days === null || Math.abs(days) > 100_000 || hour > 23 || minute > 59 || second > 59) return false;
  let at = start + 19;
  let fraction = 0;
  if (at + 1 < end && bytes[at] === POINT) {
    const first = ++at;
    while (at < end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9) at++;
    const kept = Math.min(at - first, 6);
    fraction = digits(bytes, first, first + kept) * POWERS[6 - kept];
  }
  let seconds = days * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second;
  if (at === end) seconds = zone && zone.fixedOffset !== 0 ? zone.resolve(seconds) : seconds;
  else if (
    at + 6 === end &&
    zone &&
    (bytes[at] === PLUS || bytes[at] === MINUS) &&
    bytes[at + 3] === COLON &&
    pair(bytes, at + 1) < 18 &&
    pair(bytes, at + 4) < 60
  ) {
    seconds -= (bytes[at] === PLUS ? 60 : -60) * (60 * pair(bytes, at + 1) + pair(bytes, at + 4));
  } else if (at + 1 !== end || bytes[at] !== LETTER_Z) return false;
  builder.setInt64(row, seconds * 1e6 + fraction);
  return true;
}
