// Time zones as they are written after a time: offsets, regions and abbreviations.

import { SECONDS_PER_DAY, secondsOf } from '../../time/micros.js';
import { zoneName } from '../../time/pattern/zone-names.js';
import { Zone } from '../../time/zone.js';
import { findZone } from '../../time/zone-ids.js';

/** Those of RFC 2822, and others with one common meaning. Java's own short ids would read PST in July as daylight time. */
const ABBREVIATIONS = new Map(
  `EST-5 EDT-4 CST-6 CDT-5 MST-7 MDT-6 PST-8 PDT-7 AKST-9 AKDT-8 HST-10 WET+0 WEST+1 CET+1 CEST+2 MEZ+1 MESZ+2 EET+2
   EEST+3 HKT+8 SGT+8 AWST+8 JST+9 KST+9 AEST+10 AEDT+11 NZST+12 NZDT+13`
    .split(/\s+/)
    .map((entry) => entry.split(/(?=[+-])/) as [name: string, offset: string]),
);

export const isAbbreviation = (text: string) => /^[A-Za-z]{3,5}$/.test(text) && !/^(UTC|GMT)$/i.test(text);

/** The zone that the text means whatever the session's zone is, or null. */
export function readZone(text: string): Zone | null {
  if (text === 'Z' || /^[+-][\d:]+$/.test(text)) return findZone(text);
  // An offset may be followed by its name, as in +0100 (CET) or +01:00[Europe/Paris].
  const name = text.replace(/(?<=\d|^Z(?=\[)) ?(\(.*\)|\[.*\]|[A-Z]{3,5})$/, '').replace(/^[[(](.*)[\])]$/, '$1');
  const upper = name.toUpperCase();
  if (/^(Z|UTC?|GMT)?([+-].*)?$/.test(upper)) return findZone(upper);
  return name.includes('/') ? findZone(name) : findZone(ABBREVIATIONS.get(upper) ?? '');
}

/** Days from a time at which to ask for the zone's name. The far ones find winter's name on a date in summer. */
const NEARBY_DAYS = [0, -1, 1, -182, 182];
const MAX_CACHED = 100_000;

/** Gives a function that reads the zone of a wall-clock time. The session zone's own abbreviations come first. */
export function zoneReader(session: Zone): (text: string, wall: bigint) => Zone | null {
  const cache = new Map<string, Zone | null>();
  return (text, wall) => {
    if (session.fixedOffset !== undefined || !isAbbreviation(text)) return readZone(text);
    const noon = (Math.floor(secondsOf(wall) / SECONDS_PER_DAY) + 0.5) * SECONDS_PER_DAY;
    const key = text + noon;
    if (!cache.has(key)) {
      const times = NEARBY_DAYS.map((days) => noon + days * SECONDS_PER_DAY);
      const named = times.find((seconds) => zoneName(session, seconds, false) === text.toUpperCase());
      if (cache.size >= MAX_CACHED) cache.clear();
      cache.set(key, named === undefined ? readZone(text) : new Zone(text, session.offsetAt(named)));
    }
    return cache.get(key) ?? null;
  };
}
