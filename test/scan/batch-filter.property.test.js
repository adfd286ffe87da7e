// The filter that works a column at a time, against the row evaluator. RUNS=n searches further.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sliceBatch } from '../../src/columns/column.js';
import { columnOf } from '../../src/columns/column-builder.js';
import { bindFilter } from '../../src/expr/bound-filter.js';
import { literal, node, not } from '../../src/expr/nodes.js';
import { compileRowEvaluator } from '../../src/expr/row-evaluator.js';
import { sessionOf } from '../../src/expr/session.js';
import { compileBatchFilter } from '../../src/scan/filter/batch-filter.js';
import { BOOLEAN, namedType } from '../../src/schema/types.js';
import { compare } from '../../src/schema/values.js';
import { seeded } from '../oracle/random.js';
import { filtersFor } from '../planner/filters.js';
import { rangesFor, TYPES } from '../planner/random-ranges.js';
import { runs, SEEDS } from '../support/property.js';
import { CHANGES } from '../support/zones.js';

const fieldOf = (name, type, id) => ({ id, name, type, required: false });

/** Either plain, or a dictionary that has each value twice and some that no row has. */
function columnFor({ chance, int }, values, type, unused) {
  const present = [...new Set([...values, ...unused])].filter((value) => value !== null);
  if (present.length === 0 || chance(0.5)) return columnOf(values, type);
  // A Set takes -0 for 0, so that is added.
  const entries = values.some((value) => Object.is(value, -0)) ? [...present, -0] : present;
  const indexOf = (value) =>
    Math.max(
      0,
      entries.findIndex((entry) => Object.is(entry, value)),
    );
  return {
    layout: 'dictionary',
    length: values.length,
    valid: values.includes(null) ? Uint8Array.from(values, (value) => Number(value !== null)) : null,
    codes: Int32Array.from(values, (value) => indexOf(value) + entries.length * int(0, 1)),
    entries: columnOf([...entries, ...entries], type),
  };
}

/** `pools` has each field's possible values. Gives the number of rows that matched. */
function check(random, expr, fields, pools, zone, description) {
  const { int, pick, chance } = random;
  const length = pick([1, 7, 400]);
  const values = pools.map((pool) => Array.from({ length: length + 1 }, () => pick(pool)));
  if (chance(0.3))
    values[0].sort((a, b) => (a === null || b === null ? Number(b === null) - Number(a === null) : compare(a, b)));
  const whole = {
    length: length + 1,
    columns: fields.map(({ type }, i) => columnFor(random, values[i], type, pools[i])),
  };
  const read = compileRowEvaluator(
    expr,
    ([{ id }]) =>
      (row) =>
        values[id][row + 1],
  );
  const candidates = chance(0.3) ? Uint8Array.from({ length }, () => int(0, 1)) : null;
  let expected;
  try {
    expected = Array.from({ length }, (_, row) => Number(candidates?.[row] !== 0 && read(row) === true));
  } catch (error) {
    if (error.code !== 'OVERFLOW') throw error;
    return 0;
  }
  const filter = compileBatchFilter(expr, fields, chance(0.8) ? zone : undefined);
  // The second time, it has what it has learnt from the first.
  for (const _ of [1, 2])
    expect([...filter(sliceBatch(whole, 1, length + 1), candidates)].join(''), description).toBe(expected.join(''));
  return expected.filter(Boolean).length;
}

test('comparisons of every type, with constants and with each other, under AND, OR and NOT', () => {
  let matched = 0;
  const property = fc.property(SEEDS, (seed) => {
    const random = seeded(seed);
    const { pick, one, chance } = random;
    const type = pick(TYPES);
    const pool = [1, 2, 3].flatMap(() => rangesFor(random, CHANGES[0].at)(type).samples);
    const fields = [fieldOf('a', type, 0), fieldOf('b', type, 1)];
    const column = () => node({ op: 'column', path: [fields[Number(chance(0.2))]] }, type, []);
    const constant = () => literal(type, pick(pool));
    const operator = () => pick(['=', '!=', '<', '<=', '>', '>=']);
    const some = () => Array.from({ length: pick([1, 3, 9]) }, () => pick(pool)).filter((value) => value !== null);
    const condition = (depth) =>
      one(
        () =>
          node(
            { op: 'compare', operator: operator() },
            BOOLEAN,
            one(
              () => [column(), constant()],
              () => [constant(), column()],
              () => [column(), column()],
            ),
          ),
        () => node({ op: 'in', values: some().sort(compare), hasNull: chance(0.2) }, BOOLEAN, [column()]),
        () => node({ op: 'isnull' }, BOOLEAN, [column()]),
        ...(depth > 0 ? [1, 2, 3] : []).map(
          () => () => node({ op: pick(['and', 'or']) }, BOOLEAN, [condition(depth - 1), condition(depth - 1)]),
        ),
        ...(depth > 0 ? [() => not(condition(depth - 1))] : []),
      );
    matched += check(random, condition(3), fields, [pool, pool], undefined, `seed ${seed}`);
  });
  fc.assert(property, runs(30));
  expect(matched).toBeGreaterThan(10_000);
});

test('filters on parts of time, around clock changes', () => {
  const types = { ts: 'TIMESTAMP', d: 'DATE', n: 'INT', x: 'DOUBLE', s: 'STRING' };
  const fields = Object.entries(types).map(([name, type], id) => fieldOf(name, namedType(type, []), id));
  let matched = 0;
  const property = fc.property(SEEDS, (seed) => {
    const random = seeded(seed);
    const { int, pick } = random;
    const { zone, at } = pick(CHANGES);
    const step = pick([1e6, 6e7, 9e8, 3.6e9, 8.64e10]);
    const near = () => at + BigInt(int(-100, 100) * step + pick([0, 0, -1, 1]));
    const where = filtersFor(random, () => `timestamp_micros(${near()})`, zone).any();
    const { expr, session } = bindFilter(where, fields, sessionOf({ timeZone: zone }, true));
    const pools = [
      near,
      () => Number(near() / 86_400_000_000n),
      () => int(-60, 60),
      () => pick([int(-9, 9) / 2, Number.NaN, -0]),
      () => pick(['', 'a', 'ab', 'b', 'é']),
    ];
    matched += check(
      random,
      expr,
      fields,
      pools.map((make) => [null, ...Array.from({ length: 200 }, make)]),
      session.zone,
      `${where} in ${zone}`,
    );
  });
  fc.assert(property, runs(10));
  expect(matched).toBeGreaterThan(10_000);
});

test('LIKE on bytes, with characters of every length', () => {
  const fields = [fieldOf('s', namedType('STRING', []), 0)];
  let matched = 0;
  const property = fc.property(SEEDS, (seed) => {
    const random = seeded(seed);
    const text = (characters) => Array.from({ length: random.int(0, 5) }, () => random.pick(characters)).join('');
    const where = `s ${random.pick(['', 'NOT'])} LIKE '${text([...'aé€😀%%__'])}'`;
    const { expr, session } = bindFilter(where, fields, sessionOf({}, true));
    matched += check(
      random,
      expr,
      fields,
      [[null, ...Array.from({ length: 99 }, () => text([...'aaéè€😀']))]],
      session.zone,
      where,
    );
  });
  fc.assert(property, runs(10));
  expect(matched).toBeGreaterThan(10_000);
});

test('an entry that would overflow is an error only if a row that is looked at has it', () => {
  const fields = [fieldOf('d', namedType('DATE', []), 0)];
  const { expr, session } = bindFilter(
    "CAST(d AS TIMESTAMP) + INTERVAL 1 HOUR > '1970-01-02'",
    fields,
    sessionOf({}, true),
  );
  const entries = columnOf([0, 5, 2 ** 31 - 1], fields[0].type);
  const batchOf = (...codes) => ({
    length: codes.length,
    columns: [{ layout: 'dictionary', length: codes.length, valid: null, codes: Int32Array.from(codes), entries }],
  });
  const filter = compileBatchFilter(expr, fields, session.zone);
  expect([...filter(batchOf(0, 1))]).toEqual([0, 1]);
  expect([...filter(batchOf(2, 1), Uint8Array.of(0, 1))]).toEqual([0, 1]);
  expect(() => filter(batchOf(2, 1))).toThrow(expect.objectContaining({ code: 'OVERFLOW' }));
});
