// Asks the JVM about every zone. Names the zones where its data and Node's differ, and rewrites the table of zone names.
// Run it with `npm run oracle:zones`.
import fs from 'node:fs';
import { join } from 'node:path';
import { findZone } from '../../dist/time/zone-ids.js';
import { run } from '../support/command.js';
import { ROOT } from '../support/files.js';

const lines = (await run('java', [join(ROOT, 'test/oracle/ZoneData.java')])).trim().split('\n');
const zones = lines.map((line) => line.split('|')).filter(([id]) => !id.startsWith('SystemV/'));

function differingYears(id, listed) {
  const zone = findZone(id);
  if (!zone) return ['unknown to Node'];
  const changes = listed
    .split(' ')
    .filter(Boolean)
    .map((change) => change.split(':').map(Number));
  const wrong = changes
    .filter(([at, before, after]) => zone.offsetAt(at - 1) !== before || zone.offsetAt(at) !== after)
    .map(([at]) => at);
  const end = Date.UTC(2099, 11, 1) / 1000;
  for (let at = zone.changeWithin(Date.UTC(1800, 0) / 1000, end); at !== undefined; at = zone.changeWithin(at, end)) {
    if (!changes.some(([theirs]) => theirs === at)) wrong.push(at);
  }
  return [...new Set(wrong.map((at) => new Date(at * 1000).getUTCFullYear()))].sort();
}

function grouped(entries) {
  const groups = new Map();
  for (const [key, value] of entries) groups.set(key, new Set(groups.get(key)).add(value));
  return [...groups].map(([key, values]) => [key, [...values]]);
}

const list = (items) => `[\n${items.map((item) => `${JSON.stringify(item)},\n`).join('')}]`;
const named = grouped(zones.map(([id, , ...names]) => [names.filter((_, i) => i % 2 === 0).join('|'), id]));
const parsedAs = (style) => {
  const pairs = zones.flatMap((parts) => [2, 6].map((at) => [parts[at + style + 1], parts[at + style]]));
  return grouped(pairs.filter(([zone, name]) => zone && !/^(GMT|UTC)\b/.test(name))).map(([zone, names]) =>
    [zone, ...names].join('|'),
  );
};

fs.writeFileSync(
  join(ROOT, 'src/time/pattern/zone-name-data.ts'),
  `// Written by \`npm run oracle:zones\` from what a JVM prints and parses. The names are those of the Unicode CLDR.

/** Standard time's short and long name, daylight time's, and the zones that have them. */
export const NAMED_ZONES: readonly string[] = ${list(named.map(([names, ids]) => `${names}|${ids.join(' ')}`))};

/** A zone, and the names that are read as it. */
export const ZONE_OF_NAME: Readonly<Record<'short' | 'long', readonly string[]>> = {
  short: ${list(parsedAs(0))},
  long: ${list(parsedAs(2))},
};
`,
);

console.log(`${zones.length} zones. Node has zone data ${process.versions.tz}. These differ from the JVM's:`);
for (const [id, changes] of zones) {
  const years = differingYears(id, changes);
  if (years.length > 0) console.log(`${id}: ${years[0]} to ${years.at(-1)}`);
}
