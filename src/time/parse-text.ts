// Spark's grammar for casting a string to a date or a timestamp. Every function gives null for text outside it.
import { toValidDays } from './calendar.js';
import { DAY, fitsLong, microsOf } from './micros.js';
import type { Zone } from './zone.js';
import { findZone } from './zone-ids.js';

const CLOCK = String.raw`(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?(\D.*)?)?)?`;
const DATE = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s;
const TIMESTAMP = new RegExp(String.raw`^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T]${CLOCK})?)?)?$`, 's');
const TIME_ONLY = new RegExp(String.raw`^(?:T|(?=\d+:))${CLOCK}$`, 's');

/** Drops spaces and control characters from both ends. */
export function trimBlanks(text: string): string {
  const isBlank = (at: number) => text.charCodeAt(at) <= 0x20 || text.charCodeAt(at) === 0x7f;
  let start = 0;
  let end = text.length;
  while (start < end && isBlank(start)) start++;
  while (end > start && isBlank(end - 1)) end--;
  return text.slice(start, end);
}

function daysOf(match: RegExpExecArray): number | null {
  return toValidDays(Number(match[1]), Number(match[2] ?? 1), Number(match[3] ?? 1));
}

export function parseDate(text: string): number | null {
  const match = DATE.exec(trimBlanks(text));
  return match && daysOf(match);
}

export interface TimestampParts {
  /** Absent where the text holds only a time of day. */
  readonly days: number | undefined;
  /** Microseconds since midnight. */
  readonly time: bigint;
  readonly zone: Zone | undefined;
}

function withClock(days: number | undefined, clock: (string | undefined)[]): TimestampParts | null {
  const [hour, minute, second] = [Number(clock[0] ?? 0), Number(clock[1] ?? 0), Number(clock[2] ?? 0)];
  const zone = clock[4] === undefined ? undefined : findZone(trimBlanks(clock[4]));
  if (hour > 23 || minute > 59 || second > 59 || zone === null) return null;
  const fraction = clock[3] ? Number(clock[3].slice(0, 6).padEnd(6, '0')) : 0;
  return { days, time: microsOf(hour * 3600 + minute * 60 + second, fraction), zone };
}

export function parseTimestampParts(text: string): TimestampParts | null {
  const trimmed = trimBlanks(text);
  const match = TIMESTAMP.exec(trimmed);
  if (match) {
    const days = daysOf(match);
    return days === null ? null : withClock(days, match.slice(4));
  }
  // A leading T counts only as the very first character.
  const time = trimmed[0] === 'T' && text[0] !== 'T' ? null : TIME_ONLY.exec(trimmed);
  return time && withClock(undefined, time.slice(1));
}

/** A zone in the text overrides `zone`. A bare time of day is taken on the date of `now`, and refused without one. */
export function parseTimestamp(text: string, zone: Zone, now?: bigint): bigint | null {
  const parts = parseTimestampParts(text);
  if (!parts) return null;
  const place = parts.zone ?? zone;
  const days = parts.days ?? (now === undefined ? undefined : place.dateOf(now));
  if (days === undefined) return null;
  const micros = place.fromWall(BigInt(days) * DAY + parts.time);
  return fitsLong(micros) ? micros : null;
}

/** The clock reading in the text, whatever zone follows it. */
export function parseWall(text: string): bigint | null {
  const parts = parseTimestampParts(text);
  if (parts?.days === undefined) return null;
  const wall = BigInt(parts.days) * DAY + parts.time;
  return fitsLong(wall) ? wall : null;
}

/** Microseconds since midnight, for text that holds a time of day and nothing else. */
export function parseTime(text: string): bigint | null {
  const parts = parseTimestampParts(text);
  return parts && parts.days === undefined && !parts.zone ? parts.time : null;
}
