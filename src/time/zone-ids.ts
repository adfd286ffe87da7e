// Zone names as Spark reads them: Java's ZoneId grammar, its short ids, and one-digit hours or minutes.
import { ChronopartError } from '../errors.js';
import { didYouMean, nearest, quoted } from '../text.js';
import { formatOffset } from './format-text.js';
import { UTC, Zone } from './zone.js';

const SHORT_IDS = new Map(
  `ACT=Australia/Darwin AET=Australia/Sydney AGT=America/Argentina/Buenos_Aires ART=Africa/Cairo AST=America/Anchorage
   BET=America/Sao_Paulo BST=Asia/Dhaka CAT=Africa/Harare CNT=America/St_Johns CST=America/Chicago CTT=Asia/Shanghai
   EAT=Africa/Addis_Ababa ECT=Europe/Paris IET=America/Indiana/Indianapolis IST=Asia/Kolkata JST=Asia/Tokyo
   MIT=Pacific/Apia NET=Asia/Yerevan NST=Pacific/Auckland PLT=Asia/Karachi PNT=America/Phoenix PRT=America/Puerto_Rico
   PST=America/Los_Angeles SST=Pacific/Guadalcanal VST=Asia/Ho_Chi_Minh EST=-05:00 MST=-07:00 HST=-10:00`
    .split(/\s+/)
    .map((pair) => pair.split('=') as [string, string]),
);

// Intl ignores letter case and answers an alias with another name, so an alias's case is checked word by word.
const UNUSUAL_WORDS =
  `US GB NZ PRC ROK UCT UTC GMT CET EET MET WET EST EDT CST CDT MST MDT PST PDT ACT NSW LHI CHAT SU IN
  BajaNorte BajaSur DeNoronha EasterIsland ComodRivadavia SystemV McMurdo DumontDUrville of es au`.split(/\s+/);
const RENAMED = ['Asia/Kolkata', 'Asia/Kathmandu', 'Asia/Ho_Chi_Minh', 'Asia/Yangon', 'Europe/Kyiv', 'America/Nuuk'];

function hasProperCase(alias: string): boolean {
  return (alias.match(/[A-Za-z]+/g) ?? []).every((word) => {
    const unusual = UNUSUAL_WORDS.find((known) => known.toLowerCase() === word.toLowerCase());
    return unusual ? unusual === word : /^[A-Z][a-z]*$/.test(word);
  });
}

function secondsOfOffset(sign: string, hours = '0', minutes = '0', seconds = '0'): number {
  const total = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return sign === '+' || total === 0 ? total : -total;
}

function offsetZone(prefix: string, text: string): Zone | null {
  const match = /^([+-])(?:(\d)|(\d\d)(?:(:?)([0-5]\d)(?:\4([0-5]\d))?)?)$/.exec(text);
  if (!match) return null;
  const offset = secondsOfOffset(match[1], match[2] ?? match[3], match[5], match[6]);
  if (Math.abs(offset) > 18 * 3600) return null;
  return new Zone(offset === 0 ? prefix || 'Z' : prefix + formatOffset(offset), offset);
}

function regionZone(id: string): Zone | null {
  if (!/^[A-Za-z][\w/+-]{1,40}$/.test(id)) return null;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: id, timeZoneName: 'longOffset', second: 'numeric' });
  } catch {
    return null;
  }
  const resolved = format.resolvedOptions().timeZone;
  if (resolved.toLowerCase() === id.toLowerCase() ? resolved !== id : !hasProperCase(id)) return null;
  const probe = (seconds: number): number => {
    const match = /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(seconds * 1000));
    return match ? secondsOfOffset(match[1], match[2], match[3], match[4]) : 0;
  };
  return new Zone(id, /^(UTC|GMT|Etc\/.*)$/.test(resolved) ? probe(0) : probe);
}

function readZone(name: string): Zone | null {
  const padded = name.replace(/([+-])(\d):/, '$10$2:').replace(/([+-]\d\d):(\d)$/, '$1:0$2');
  const id = SHORT_IDS.get(padded) ?? padded;
  if (/^(Z|UTC|GMT|UT)$/.test(id)) return id === 'UTC' ? UTC : new Zone(id, 0);
  const offset = /^(UTC|GMT|UT|)([+-].*)$/.exec(id);
  return offset ? offsetZone(offset[1], offset[2]) : regionZone(id);
}

const MAX_CACHED = 4096;
const cache = new Map<string, Zone | null>();

/** The zone with this name, or null if there is none. */
export function findZone(name: string): Zone | null {
  if (name.length > 64) return null;
  let zone = cache.get(name);
  if (zone === undefined) {
    if (cache.size >= MAX_CACHED) cache.clear();
    zone = readZone(name);
    cache.set(name, zone);
  }
  return zone;
}

export function getZone(name: string | undefined): Zone {
  if (name === undefined) return UTC;
  const zone = findZone(String(name));
  if (zone) return zone;
  const regions = ['UTC', ...RENAMED, ...Intl.supportedValuesOf('timeZone')];
  const cityOf = (region: string) => region.slice(region.lastIndexOf('/') + 1);
  const city = nearest(cityOf(String(name)), regions.map(cityOf));
  const hint =
    didYouMean(String(name), regions) ||
    (city && ` Did you mean '${regions.find((region) => cityOf(region) === city)}'?`) ||
    " Use a region such as 'Europe/Paris' or an offset such as '+05:30'.";
  throw new ChronopartError('UNKNOWN_TIME_ZONE', `Unknown time zone ${quoted(String(name))}.${hint}`);
}
