// Our side of latency.js. Prints the milliseconds that one piece of work took, and a count to compare with the peer's.
import { openCatalog } from '../dist/index.js';
import { timed } from './measure.js';

const [settings, work, name] = process.argv.slice(2);
const { endpoint, ...options } = JSON.parse(settings);
const load = async () => (await openCatalog({ ...options, s3: { endpoint } })).loadTable(name);
const table = await load();
const row = { id: -1, day: '2024-01-01' };
let count = 0;

const works = {
  append: () => table.append(row),
  plan: async () => {
    count = (await (await load()).plan({ where: "day = '1970-01-09'" })).files.length;
  },
  scan: async () => {
    for await (const batch of table.scan()) count += batch.numRows;
  },
  delete: () => table.delete({ where: 'id IN (?)', params: [Array.from({ length: 200 }, (_, day) => 4 * day + 1)] }),
};

// On both sides, this loads the code that is loaded on first use.
await table.append(row);
const ms = await timed(works[work]);
console.log(JSON.stringify({ ms, count: count || (await table.count()) }));
