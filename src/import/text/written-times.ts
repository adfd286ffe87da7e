// Times of day as people write them.

import { quoted } from '../../text.js';
import { DAY, microsOf } from '../../time/micros.js';
import type { Certainty } from './certainty.js';
import { isAbbreviation, readZone } from './written-zones.js';

export interface WrittenTime {
  /** Microseconds since midnight. */
  readonly time: bigint;
  /** As it is written. */
  readonly zone?: string;
  readonly certainty: Certainty;
}

const SEPARATOR = /^(?:[T_:/-]|,? (?:at |um |à |a las |alle |às |om |- )?)/i;
const FRACTION = String.raw`(?:[.,:](?<fraction>\d+))?`;
const ENDING = String.raw`(?!\d)(?: ?(?<half>[ap])\.? ?m\.?(?![a-z])| Uhr)? ?(?<zone>[^\d:.].*)?$`;
const FORMS = [
  String.raw`(?<hour>\d\d?)[:.h](?<minute>\d\d)(?:[:.](?<second>\d\d)${FRACTION})?`,
  String.raw`(?<hour>\d\d)(?<mark>[-_/]?)(?<minute>\d\d)(?:\k<mark>(?<second>\d\d)${FRACTION})?`,
  String.raw`(?<hour>\d\d|\d(?= ?[ap]\.? ?m))`,
].map((form) => new RegExp(`^${form}${ENDING}`, 'i'));

/** Reads what follows a date. If that is no time, it gives the reason as a clause. */
export function readTimeAfterDate(rest: string): WrittenTime | string {
  const separator = SEPARATOR.exec(rest)?.[0];
  const text = rest.slice(separator?.length);
  // XML puts an offset straight after a date.
  const isTime = separator !== undefined && !/^-\d\d:\d\d$/.test(rest);
  const parts = FORMS.reduce<RegExpExecArray | null>((found, form) => found ?? form.exec(text), null)?.groups;
  if (!isTime || !parts) return `${quoted(text)} after the date is not a time of day`;
  const [hour, minute, second] = [parts.hour, parts.minute, parts.second].map((digits) => Number(digits ?? 0));
  const fraction = Number((parts.fraction ?? '').slice(0, 6).padEnd(6, '0'));
  const [half, zone] = [parts.half?.toLowerCase(), parts.zone];
  const isEndOfDay = hour === 24 && minute + second + fraction === 0;
  if ((half ? hour < 1 || hour > 12 : hour > 23 && !isEndOfDay) || minute > 59 || second > 59)
    return `the time ${quoted(text)} does not exist`;
  const isKnownZone = zone === undefined || readZone(zone) !== null;
  if (!isKnownZone && !isAbbreviation(zone)) return `${quoted(zone)} is not a time zone`;
  const isClear = /^\d+:/.test(text) || half !== undefined || (separator === 'T' && parts.minute !== undefined);
  const hours = half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour;
  return {
    time: microsOf(hours * 3600 + minute * 60 + second, fraction),
    zone,
    certainty: !isKnownZone ? 'declared' : isClear ? 'sure' : 'possible',
  };
}

/** Microseconds since midnight, for text that is a time of day and nothing else. */
export function readTimeOfDay(text: string): bigint | null {
  const clock = /^\d\d$/.test(text) ? '' : readTimeAfterDate(` ${text.replace(/\s+/g, ' ')}`);
  return typeof clock !== 'string' && clock.time < DAY && !clock.zone ? clock.time : null;
}
