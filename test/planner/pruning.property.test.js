import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bindFilter } from '../../src/expr/bound-filter.js';
import { compileRowEvaluator } from '../../src/expr/row-evaluator.js';
import { sessionOf } from '../../src/expr/session.js';
import { MetricsEvaluator } from '../../src/planner/metrics-evaluator.js';
import { namedType } from '../../src/schema/types.js';
import { seeded } from '../oracle/random.js';
import { duck, sqlText } from '../support/duckdb.js';
import { runs, SEEDS } from '../support/property.js';
import { ids, newTable } from '../support/tables.js';
import { CHANGES } from '../support/zones.js';
import { filtersFor } from './filters.js';

const COLUMNS = { id: 'INT', ts: 'TIMESTAMP', d: 'DATE', n: 'INT', x: 'DOUBLE', s: 'STRING' };
const FIELDS = Object.entries(COLUMNS).map(([name, type], id) => ({
  id,
  name,
  type: namedType(type, []),
  required: false,
}));
const MINUTE = 60_000_000n;

function setting(seed) {
  const random = seeded(seed);
  const { zone, at } = random.pick(CHANGES);
  const near = () =>
    at +
    BigInt(
      random.int(-12, 12) * random.pick([1e6, 6e7, 9e8, 3.6e9, 2.16e10, 8.64e10, 8.64e11]) + random.pick([0, 0, -1, 1]),
    );
  const timeZone = random.chance(0.8) ? zone : random.pick(CHANGES).zone;
  return { random, zone, timeZone, near, filters: filtersFor(random, () => `timestamp_micros(${near()})`, timeZone) };
}

/** The filter on plain rows, with no pruning and no files. */
function bruteForce(where, timeZone) {
  const { expr, session } = bindFilter(where, FIELDS, sessionOf({ timeZone }, true));
  const read = compileRowEvaluator(
    expr,
    ([{ name }]) =>
      (row) =>
        row[name],
  );
  return { expr, zone: session.zone, matches: (row) => read(row) === true };
}

test('pruned scans equal a brute-force filter, and every allRowsMatch is true', async () => {
  let skipped = 0;
  let claims = 0;
  const property = fc.asyncProperty(SEEDS, async (seed) => {
    const { random, zone, timeZone, near, filters } = setting(seed);
    const { pick, int, chance, word } = random;
    const byTime = `${word('years quarters months weeks days days hours')}(ts${pick(['', `, '${zone}'`])})`;
    const other = pick([
      'bucket(3, n)',
      'truncate(4, n)',
      'n',
      'x',
      'truncate(1, s)',
      'bucket(2, s)',
      'months(d)',
      'weeks(d)',
      'bucket(4, ts)',
      'void(n)',
    ]);
    const columns = Object.entries(COLUMNS).map((pair) => pair.join(' '));
    const { table } = await newTable(
      `(${columns}) PARTITIONED BY (${pick([byTime, byTime, other, `${byTime}, ${other}`])})`,
    );
    const maybe = (value) => (chance(0.1) ? null : value);
    const rows = Array.from({ length: 45 }, (_, id) => ({
      id,
      ts: maybe(near()),
      d: maybe(Number(near() / 86_400_000_000n)),
      n: maybe(pick([int(-5, 5), int(-5, 5), 2 ** 31 - 1])),
      x: maybe(pick([int(-2, 2), -0, Number.NaN, Infinity])),
      s: maybe(pick(['', 'a', 'ab', 'b', 'é', '😀', '\uffff'])),
    }));
    const inOrder = rows.toSorted((a, b) => Number((a.ts ?? 0n) - (b.ts ?? 0n)));
    for (let from = 0; from < rows.length; from += 15) await table.append(inOrder.slice(from, from + 15));
    const paths = (await table.plan()).files.map((file) => sqlText(file.path));
    const homes = await duck(
      `SELECT filename, id FROM read_parquet([${paths}], filename = true, hive_partitioning = false)`,
    );
    for (let i = 0; i < 12; i++) {
      const where = filters.any();
      const expected = rows.filter(bruteForce(where, timeZone).matches).map((row) => row.id);
      const { files, totalFiles } = await table.plan({ where, timeZone });
      const claimed = homes.filter(({ filename }) => files.some((file) => file.allRowsMatch && file.path === filename));
      expect(
        claimed.filter(({ id }) => !expected.includes(id)),
        `${where} in ${timeZone}`,
      ).toEqual([]);
      expect(await ids(table, where, { timeZone }), `${where} in ${timeZone}`).toEqual(expected);
      skipped += totalFiles - files.length;
      claims += claimed.length;
    }
  });
  await fc.assert(property, runs(0.15));
  expect(Math.min(skipped, claims)).toBeGreaterThan(200);
});

test('on time alone, a range is kept exactly when it holds a matching instant', () => {
  const property = fc.property(SEEDS, (seed) => {
    const { random, timeZone, near, filters } = setting(seed);
    const where = filters.onTime();
    const { expr, zone, matches } = bruteForce(where, timeZone);
    const min = near();
    const max = min + BigInt(random.int(0, 40)) * random.pick([1n, MINUTE, 15n * MINUTE, 60n * MINUTE, 1440n * MINUTE]);
    const evaluator = new MetricsEvaluator(expr, zone);
    const stats = evaluator.columns.map(() => ({
      mayHaveNulls: false,
      mayHaveNans: false,
      mayHaveValues: true,
      min,
      max,
    }));
    const about = `${where} in ${timeZone} from ${min} to ${max}`;
    // Each part's claim is tested at its ends and inside, and a part may stay undecided only past the work limit.
    let parts = 0;
    evaluator.visitParts(stats, ([part = { min, max }], matching) => {
      const samples = [0n, 1n, 3n, 7n, 8n].map((eighths) =>
        matches({ ts: part.min + ((part.max - part.min) * eighths) / 8n }),
      );
      if (matching === 'some' || samples.includes(matching !== 'all'))
        expect.fail(`${about}: ${matching} from ${part.min} to ${part.max}`);
      return ++parts < 300;
    });
  });
  fc.assert(property, runs(15));
});
