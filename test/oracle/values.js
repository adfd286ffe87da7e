// Random SQL values, crowded around a zone's clock changes.
import { getZone } from '../../dist/time/zone-ids.js';

export const ZONES = `UTC America/Los_Angeles America/New_York America/Sao_Paulo America/Havana America/Asuncion
  America/Toronto America/St_Johns America/Santiago America/Caracas America/Juneau America/Nuuk Europe/London
  Europe/Dublin Europe/Paris Europe/Moscow Europe/Amsterdam Africa/Cairo Africa/Casablanca Africa/Monrovia Asia/Shanghai
  Asia/Kolkata Asia/Kathmandu Asia/Pyongyang Asia/Beirut Asia/Gaza Australia/Lord_Howe Australia/Adelaide
  Pacific/Chatham Pacific/Apia Pacific/Kiritimati Pacific/Kwajalein Antarctica/Troll US/Eastern Etc/GMT+5
  PST IST EST +05:30 -8 GMT+1 UTC-03:30 +1:5 Z +18:00`.split(/\s+/);

const ZONE_SPELLINGS = [
  ...ZONES,
  ...'+0800 +080030 -08:00:30 UT UT+2 GMT GMT0 CET EST5EDT Japan +8:00 -0 UTC+0'.split(' '),
];
const BAD_ZONES =
  'z utc america/new_york US/eastern Mars/Olympus +19:00 +8:0:0 +123 GMT+ PDT +05:60 UTC5 Europe/ est'.split(' ');
const FIRST = -62135596800 + 2 * 86400;
const LAST = 253402300799 - 2 * 86400;

const changes = new Map();

function changesOf(id) {
  if (!changes.has(id)) {
    const found = [];
    const [zone, end] = [getZone(id), Date.UTC(2040, 0) / 1000];
    for (let at = zone.changeWithin(-6e9, end); at !== undefined; at = zone.changeWithin(at, end)) found.push(at);
    // The first and the largest changes are the oddest, so they are drawn more often.
    const odd = found.filter((at) => Math.abs(zone.offsetAt(at) - zone.offsetAt(at - 1)) !== 3600);
    changes.set(
      id,
      [found, odd].filter((list) => list.length > 0),
    );
  }
  return changes.get(id);
}

export const quote = (text) => `'${text.replace(/['\\]/g, '\\$&')}'`;

export function valuesFor(random, id) {
  const { int, pick, chance, word, one } = random;

  function seconds() {
    const lists = changesOf(id);
    if (lists.length === 0 || chance(0.3)) {
      const monthEnd = () => Date.UTC(int(1890, 2110), int(0, 11), int(-2, 1), int(0, 1) * int(0, 23)) / 1000;
      return one(
        () => int(FIRST, LAST),
        () => int(-2e9, 4e9),
        () => int(-90000, 90000),
        monthEnd,
      );
    }
    const before = pick([0, 0, 0, 86400, -86400, 7 * 86400, 31 * 86400]);
    return (
      pick(pick(lists)) -
      before +
      one(
        () => int(-2, 2),
        () => int(-8, 8) * 900,
        () => int(-7200, 7200),
        () => int(-90000, 90000),
      )
    );
  }

  const fraction = () => pick([0, 0, 999999, 1, int(0, 999) * 1000, int(0, 999999)]);
  const micros = () => BigInt(seconds()) * 1000000n + BigInt(fraction());

  /** A clock reading under a nearby offset, so that some fall in gaps. */
  function wall() {
    const at = seconds();
    const iso = new Date((at + getZone(id).offsetAt(at - pick([0, 86400]))) * 1000).toISOString();
    return `${iso.slice(0, 10)} ${iso.slice(11, 19)}`;
  }

  const dateText = () => wall().slice(0, 10);
  const wallText = () => wall() + pick(['', `.${String(fraction()).padStart(6, '0')}`]);
  const zoneText = () => pick(chance(0.9) ? ZONE_SPELLINGS : BAD_ZONES);

  function damage(text) {
    const at = int(0, text.length);
    const stray = pick([...'0123456789-+:. TZtx/,\t']);
    return one(
      () => text.slice(0, at),
      () => text.slice(0, at) + stray + text.slice(at + int(0, 1)),
      () => text.slice(0, at) + text.slice(at + 1),
    );
  }

  function looseText() {
    let text = one(
      dateText,
      wallText,
      () => wallText() + pick(['', ' ']) + zoneText(),
      () => `${wall()}.${int(0, 1e9)}`,
    );
    if (chance(0.3)) text = text.replace(' ', 'T');
    if (chance(0.2)) text = text.replace(/([-: T])0(\d)/g, '$1$2');
    if (chance(0.1)) text = word('+ - 0 1 -1 00 +20 294 5000') + text;
    if (chance(0.1)) text = pick([' ', '\t', '\n']) + text + pick(['', ' ', '\u0001']);
    while (chance(0.3)) text = damage(text);
    // A bare time of day takes today's date, which no stored result could match.
    return /^\s*(T|\d\d?:)/.test(text) ? `x${text}` : text;
  }

  const timestamp = () =>
    one(
      () => `timestamp_micros(${micros()})`,
      () => `timestamp_micros(${micros()})`,
      () => `timestamp'${wallText()}'`,
    );
  const date = () => `date'${dateText()}'`;
  const ntz = () => `timestamp_ntz'${wallText()}'`;
  const count = () =>
    one(
      () => int(-3, 3),
      () => int(-40, 40),
      () => int(-1000, 1000),
    );
  const months = () =>
    one(
      () => `INTERVAL ${count()} ${word('MONTH months YEAR')}`,
      () => `INTERVAL '${word('- + 0')}${int(0, 20)}-${int(0, 11)}' YEAR TO MONTH`,
      () => `INTERVAL '${count()} years ${count()} months'`,
    );
  const duration = () =>
    one(
      () => `INTERVAL ${count()} ${word('DAY days WEEKS HOUR hours MINUTE SECONDS MILLISECOND microseconds')}`,
      () => `INTERVAL '${count()}' ${word('DAY HOUR MINUTE SECOND')}`,
      () => `INTERVAL ${count()} DAYS ${count()} HOURS ${count()}.${int(0, 99999999)} SECONDS`,
      () =>
        `INTERVAL '${pick(['', '-'])}${int(0, 3)} ${int(0, 23)}:${int(0, 59)}:${int(0, 59)}.${int(0, 999)}' DAY TO SECOND`,
      () => `INTERVAL ${pick(['', '-'])}'${int(0, 60)}:${int(0, 59)}' ${pick(['HOUR TO MINUTE', 'MINUTE TO SECOND'])}`,
    );
  const number = () =>
    one(
      () => `${count()}`,
      () => `${int(-2e9, 2e9)}`,
      () => `${int(-1e15, 1e15)}L`,
      () => `${count()}.${int(0, 9999)}`,
      () => `${int(-1e9, 1e9)}.${int(0, 1e9)}`,
      () => `${count()}.${int(0, 99)}D`,
      () => `${count()}.5F`,
      () => `'${count()}'`,
      () => word('0 0.0 2147483647 -2147483648 9223372036854775807 1e10 NULL'),
    );
  const anyTime = () =>
    chance(0.01)
      ? 'NULL'
      : one(
          timestamp,
          timestamp,
          timestamp,
          date,
          ntz,
          () => quote(wallText()),
          () => quote(looseText()),
        );

  return {
    seconds,
    micros,
    wallText,
    dateText,
    zoneText,
    damage,
    looseText,
    timestamp,
    date,
    ntz,
    count,
    months,
    duration,
    number,
    anyTime,
  };
}
