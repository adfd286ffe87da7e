import fs from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { commitSnapshot } from '../../src/commit/snapshot-producer.js';
import { filter } from '../../src/index.js';
import { localStorage } from '../../src/storage/local.js';
import { handleOf, liveFiles } from '../support/internals.js';
import { failure, ids, newTable, planned, scanRows } from '../support/tables.js';

async function tableWith(definition, column, ...appends) {
  const made = await newTable(`(id INT, ${definition}`);
  let id = 0;
  for (const values of appends) await made.table.append(values.map((value) => ({ id: ++id, [column]: value })));
  return made.table;
}

describe('faults that other systems shipped', () => {
  test('a session east of UTC sees a row of the UTC day before', async () => {
    const table = await tableWith('ts TIMESTAMP) PARTITIONED BY (days(ts))', 'ts', ['2025-12-31T22:00Z']);
    expect(await ids(table, "ts >= '2026-01-01'", { timeZone: '+03:00' })).toEqual([1]);
  });

  test('a cast to a date keeps a row at noon', async () => {
    const table = await tableWith('ts TIMESTAMP) PARTITIONED BY (days(ts))', 'ts', ['2024-03-15 12:00:00']);
    expect(await ids(table, "cast(ts as date) = '2024-03-15'")).toEqual([1]);
  });

  test('an IN list on both sides of the bounds skips the file', async () => {
    const table = await tableWith('n INT)', 'n', [30, 79]);
    expect(await planned(table, 'n IN (5, 104)')).toEqual([]);
  });

  test('NaN differs from 3', async () => {
    const table = await tableWith('x DOUBLE)', 'x', [3, Number.NaN, 3]);
    expect([await ids(table, 'x != 3'), await ids(table, 'x > 1e300'), await table.count({ where: 'x = 3' })]).toEqual([
      [2],
      [2],
      2,
    ]);
  });

  test.each(['é', '\ud7ff', '\uffff', '\u{10ffff}'])(
    'a bound cut at %j is still above its string',
    async (sixteenth) => {
      const text = `${'a'.repeat(15)}${sixteenth}zz`;
      const table = await tableWith('s STRING)', 's', [text]);
      expect([await ids(table, filter.eq('s', text)), await planned(table, "s >= 'b'")]).toEqual([[1], []]);
    },
  );

  test('strings are ordered by their UTF-8 bytes', async () => {
    const table = await tableWith('s STRING)', 's', ['\ufffd'], ['😀']);
    expect(await ids(table, "s > '\ufffd'")).toEqual([2]);
    expect(await planned(table, "s > '\ufffd'")).toHaveLength(1);
  });

  /** A table that lists another's files as some other writer would have. */
  async function relisted(definition, rows, change) {
    const [source, target] = [await newTable(definition), await newTable(definition)];
    await source.table.append(rows);
    const handle = await handleOf(target.warehouse);
    await commitSnapshot(handle, await handle.store.load(), { added: (await liveFiles(source.warehouse)).map(change) });
    return target.table;
  }
  const bare = {
    value_counts: null,
    null_value_counts: null,
    nan_value_counts: null,
    lower_bounds: null,
    upper_bounds: null,
  };

  test('a file with no counts or bounds is kept', async () => {
    const table = await relisted('(id INT, s STRING)', [{ id: 1 }, { id: 2, s: 'a' }], (file) => ({
      ...file,
      ...bare,
    }));
    expect((await table.plan({ where: 'id = 7' })).files).toMatchObject([{ allRowsMatch: false }]);
    expect([await ids(table, 's IS NULL'), await ids(table, "s = 'a'")]).toEqual([[1], [2]]);
  });

  test.each([
    [1, '1969-12-31 10:00:00'],
    [-1, '1969-12-31 00:00:00.999999'],
  ])('a partition before 1970 that is off by %d is found', async (error, ts) => {
    const definition = '(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts))';
    const table = await relisted(definition, [{ id: 1, ts }], (file) => ({
      ...file,
      ...bare,
      partition: [file.partition[0] + error],
    }));
    expect(await ids(table, "to_date(ts) = '1969-12-31'")).toEqual([1]);
    expect(await table.count({ where: "to_date(ts) != '1969-12-31'" })).toBe(0);
  });

  test('a derived column that another engine left null hides nothing', async () => {
    const definition = "(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts, 'Asia/Shanghai'))";
    const table = await relisted(definition, [{ id: 1, ts: '2024-03-15 10:00:00' }], (file) => ({
      ...file,
      partition: [null],
    }));
    expect([await ids(table, 'day(ts) = 15'), await planned(table, 'day(ts) = 16')]).toEqual([[1], []]);
  });
});

describe('levels', () => {
  test('manifests, then files by bucket', async () => {
    const { table } = await newTable('(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts), bucket(8, id))');
    for (const day of [1, 2, 3])
      await table.append(Array.from({ length: 200 }, (_, id) => ({ id, ts: `2024-03-0${day}` })));
    const where = 'day(ts) = 2 AND id = 34L';
    expect(await table.explain({ where })).toMatchObject({
      manifestsRead: 1,
      totalManifests: 3,
      totalFiles: 24,
      skipped: { manifests: 2, filesInManifests: 16, files: 7 },
    });
    expect(await ids(table, where)).toEqual([34]);
  });

  test('conditions on one column are judged together', async () => {
    const table = await tableWith('s STRING)', 's', ['a', 'z'], ['b', 'y']);
    for (const where of ["s > 'm' AND s < 'c'", "s = 'k' AND s != 'k'", 'id > 1 AND id < 2'])
      expect(await planned(table, where)).toEqual([]);
  });

  test('counts come from metadata where every row matches', async () => {
    const table = await tableWith('ts TIMESTAMP) PARTITIONED BY (days(ts))', 'ts', [
      '2024-03-15',
      '2024-03-15 10:00:00',
      '2024-03-16',
    ]);
    for (const { path } of (await table.plan()).files) fs.rmSync(path);
    expect(await table.count({ where: 'dayofweek(ts) = 6' })).toBe(2);
  });

  test('row groups are skipped, and only the needed columns read', async () => {
    const { table } = await newTable('(id INT, blob STRING)');
    const rows = Array.from({ length: 40_000 }, (_, id) => ({ id, blob: crypto.randomUUID().repeat(2) }));
    await table.append(rows, { memory: '4MB' });
    expect((await table.explain({ where: 'id = 7' })).skipped.rowGroups).toBeGreaterThan(2);
    const bytesRead = async (options) => {
      const read = vi.spyOn(localStorage, 'read');
      await scanRows(table, options);
      const bytes = read.mock.calls.reduce((sum, [, range]) => sum + (range ? range[1] - range[0] : 0), 0);
      read.mockRestore();
      return bytes;
    };
    const everything = await bytesRead({});
    expect(await bytesRead({ where: 'id = 7' })).toBeLessThan(everything / 2);
    expect(await bytesRead({ select: ['id'] })).toBeLessThan(everything / 4);
  });
});

describe('writing filters', async () => {
  const { table } = await newTable('(id INT, ts TIMESTAMP, `odd ``name` STRING, geo STRUCT<city: STRING>)');
  await table.append([
    { id: 1, ts: '2024-03-15 09:00:00', 'odd `name': "x' OR 1=1 --", geo: { city: 'Oslo' } },
    { id: 2, ts: '2024-03-16 10:00:00' },
  ]);

  test.each([
    ["date_trunc('dya', ts) = '2024-03-15'", /Did you mean 'day'/],
    ["trunc(ts, 'day') = '2024-03-15'", /not a unit of trunc/],
    ["next_day(ts, 'Mondya') > '2024-03-15'", /Did you mean 'monday'/],
    ["ts > '2024/03/15'", /Did you mean '2024-03-15'/],
    ["ts > '2024-03-15T10:00Z'", /Did you mean '2024-03-15T10:00:00Z'/],
    ["to_date(ts) IN ('2024-03-15', '2024-02-30')", /'2024-02-30' is not a valid DATE/],
    ["ts > to_timestamp('15.03.24', 'yyyy-MM-dd')", /takes text such as '2024-03-15'/],
    ['tz IS NULL', /Did you mean 'ts'/],
    ['ts > 5', /TIMESTAMP and INT/],
    ['id', /must be BOOLEAN/],
    ['id = :missing', /No value was given/],
  ])('%s is an error', async (where, message) => {
    await expect(table.plan({ where })).rejects.toMatchObject(failure('INVALID_EXPRESSION', message));
  });

  test('parameters', async () => {
    expect(await ids(table, 'ts > ? AND id IN (?)', { params: [new Date('2024-03-16'), [1, 2]] })).toEqual([2]);
    expect(await ids(table, 'geo.city = :city', { params: { city: 'Oslo' } })).toEqual([1]);
  });

  test.each([
    [filter.eq('odd `name', "x' OR 1=1 --"), [1]],
    [filter.and(filter.gte('ts', '2024-03-15'), filter.sql`hour(ts) = ${10} -- ten`), [2]],
    [filter.or(filter.isNull(filter.column('geo', 'city')), filter.in('id', [])), [2]],
    [filter.not(filter.between('id', 2, 5n)), [1]],
    [filter.and(), [1, 2]],
  ])('the builder: $sql', async (where, expected) => {
    expect(await ids(table, where)).toEqual(expected);
  });

  test('a value that looks like a filter is not run as one', async () => {
    const where = filter.eq('id', JSON.parse('{"sql": "id", "params": []}'));
    await expect(table.plan({ where })).rejects.toMatchObject(failure('INVALID_EXPRESSION', /cannot be a parameter/));
  });
});
