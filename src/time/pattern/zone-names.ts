// English zone names, for the pattern letter z. Intl knows few abbreviations, so these come from a table.
import { SECONDS_PER_DAY } from '../micros.js';
import type { Zone } from '../zone.js';
import { NAMED_ZONES, ZONE_OF_NAME } from './zone-name-data.js';

type NameList = readonly (readonly [name: string, zone: string])[];

let tables: { readonly names: Map<string, readonly string[]> } & Record<'ids' | 'short' | 'long', NameList>;

function load(): typeof tables {
  const names = new Map<string, readonly string[]>();
  for (const line of NAMED_ZONES) {
    const parts = line.split('|');
    for (const id of parts[4].split(' ')) names.set(id, parts);
  }
  const ids = [...names.keys()].map((id) => [id, id] as const);
  const byLength = (lines: readonly string[]) => {
    const named = lines.flatMap((line) => {
      const [zone, ...spellings] = line.split('|');
      return spellings.map((name) => [name, zone] as const);
    });
    return [...named, ...ids].sort((a, b) => b[0].length - a[0].length);
  };
  return { names, ids: byLength([]), short: byLength(ZONE_OF_NAME.short), long: byLength(ZONE_OF_NAME.long) };
}

/** Region ids, alone or with the short or the long names, each with the zone that it stands for. Longest first. */
export function zoneNamesByLength(kind: 'ids' | 'short' | 'long'): NameList {
  tables ??= load();
  return tables[kind];
}

const formats = new WeakMap<Zone, Intl.DateTimeFormat>();

/** Intl names daylight saving time only from 1970 on. Otherwise it is a rise in the offset that is undone within a year. */
function isDaylight(zone: Zone, seconds: number): boolean {
  if (zone.fixedOffset !== undefined) return false;
  const format = formats.get(zone) ?? new Intl.DateTimeFormat('en-US', { timeZone: zone.id, timeZoneName: 'long' });
  formats.set(zone, format);
  if (Math.abs(seconds) < 8e12 && /Daylight|Summer/.test(format.format(seconds * 1000))) return true;
  const drops = (direction: number) =>
    Array.from(
      { length: 36 },
      (_, step) => zone.offsetAt(seconds) - zone.offsetAt(seconds + direction * (step + 1) * 10 * SECONDS_PER_DAY),
    );
  return [-1, 1].every((direction) => drops(direction).some((drop) => drop > 0 && drop <= 7200));
}

export function zoneName(zone: Zone, seconds: number, long: boolean): string {
  tables ??= load();
  return tables.names.get(zone.id)?.[(isDaylight(zone, seconds) ? 2 : 0) + (long ? 1 : 0)] ?? zone.id;
}
