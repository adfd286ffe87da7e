import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BIN, commandIn, run } from '../support/command.js';
import { differences, parquetOf } from '../support/duckdb.js';
import { tempFile, tempFolder } from '../support/files.js';
import { newTable } from '../support/tables.js';

const CSV = 'id,created,note\n1,2024-03-01 10:00,a\n2,2024-03-02 10:00,"\x1b[31mred\nline"\n3,2024-03-06 10:00,c\n';

describe('a first session', async () => {
  const warehouse = tempFolder();
  const command = commandIn(warehouse);
  const create = ['write', 'events', '--partition-by', 'days(created)'];

  test('a dry run shows the columns, the partitions and a better granularity, and writes nothing', async () => {
    const text = await command.ok(...create, tempFile('export.csv', CSV), '--dry-run');
    expect(text).toMatch(
      /created +TIMESTAMP[\s\S]*created_day=2024-03-06[\s\S]*years\(created\) would give better file sizes/,
    );
    expect(fs.readdirSync(warehouse)).toEqual([]);
  });

  test('a failed first write leaves no table', async () => {
    const { code, stderr } = await command(create, { input: `${CSV}4,soon,d\n` });
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/^error \[INVALID_ROW\]: standard input, line 6, column 'created': 'soon' [^\n]*\n$/),
    ]);
    expect(await command.json('tables')).toEqual([]);
  });

  test('a write from standard input prints what it inferred', async () => {
    expect((await command(create, { input: CSV })).stdout).toMatch(
      /^Created table events:\n {2}id +BIGINT\n[\s\S]*Wrote 3 rows to 3 files/,
    );
    await command([...create, '-'], { input: 'id,created\n4,2024-03-02 11:00' });
  });

  test('partitions marks gaps and small files', async () => {
    expect(await command.ok('partitions', 'events')).toMatch(
      /2024-03-02 +2 +2 .*█+ +needs compaction\n +⋯ gap: 3 days with no data\n/,
    );
  });

  test('plan draws a timeline', async () => {
    expect(await command.ok('plan', 'events', '--where', 'day(created) = 2')).toMatch(
      /·{6}█{6} {18}·{6}\n +2024-03-01 +2024-03-06\n/,
    );
  });

  test('control characters are escaped in a table', async () => {
    expect(await command.ok('scan', 'events', '--where', 'id = 2', '--select', 'note')).toBe(
      'note\n\\u001b[31mred\\nline\n',
    );
  });

  test.each([
    ['sql', 'SHOW TABLES'],
    ['describe', 'events'],
    ['eval', '1'],
    ['partitions', 'events'],
    ['history', 'events'],
    ['verify', 'events'],
    ['delete', 'events', '--where', 'id = 9'],
    ['expire', 'events'],
    ['scan', 'events', '--limit', '1'],
  ])('%s takes --json', async (...args) => {
    expect(await command.json(...args)).toBeTypeOf('object');
  });

  test.each([
    [['partitons', 'events'], 2, /Did you mean partitions/],
    [['scan', 'events', '--wher', 'x'], 2, /Did you mean --where/],
    [['scan', 'events', '--limit', 'ten'], 2, /whole number/],
    [['delete', 'events'], 2, /--where/],
    [['sql'], 2, /either statements or -f/],
    [['scan', 'evnets'], 1, /Did you mean 'events'/],
    [['write', 'other', 'x.csv'], 1, /as in --partition-by/],
    [['write', 'events', 'missing.csv'], 1, /missing.csv does not exist/],
    [['write', 'events', '--partition-by', 'hours(created)'], 1, /is partitioned by days\(created\)/],
    [['tables', '--time-zone', 'Europe/Pairs'], 1, /Did you mean 'Europe\/Paris'/],
  ])('%j fails with %d and no stack trace', async (args, code, message) => {
    const result = await command(args);
    expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/\n +at /);
  });
});

test('every command has help with examples', async () => {
  const help = await run(process.execPath, [BIN, '--help']);
  const names = [...help.split('Commands:')[1].matchAll(/^ {2}([\w-]+)/gm)]
    .map(([, name]) => name)
    .filter((name) => !['help', 'chronopart'].includes(name));
  expect(names).toHaveLength(15);
  for (const name of names)
    expect(await run(process.execPath, [BIN, name, '--help'])).toContain(`Examples:\n  chronopart ${name}`);
});

test('ten thousand partitions stay readable, and a closed pipe is quiet', async () => {
  const { table, warehouse } = await newTable('(ts TIMESTAMP) PARTITIONED BY (hours(ts))');
  await table.append(Array.from({ length: 10_000 }, (_, hour) => ({ ts: (hour + (hour > 99 ? 5 : 0)) * 3_600_000 })));
  const command = commandIn(warehouse);
  const [partitions, plan] = [
    await command.ok('partitions', 't'),
    await command.ok('plan', 't', '--where', 'dayofweek(ts) = 2'),
  ];
  expect(partitions).toMatch(/1970-01 +739 .*gaps: 5 hours[\s\S]*10,000 partitions.*Summed by month/);
  for (const lines of [partitions, plan].map((text) => text.split('\n')))
    expect([lines.length < 50, lines.filter((line) => line.length > 100)]).toEqual([true, []]);
  const { child, done } = command.start(['partitions', 't', '--json']);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await done).toMatchObject({ code: 0, stderr: '' });
});

describe.each(['csv', 'jsonl', 'arrow'])('what scan writes as %s loads back to the same values', (format) => {
  const full = {
    b: true,
    l: -(2n ** 63n),
    f: 0.1,
    d: 1e21,
    n: '-1234.500',
    dt: '0001-01-01',
    tm: '00:00:01.5',
    ts: '1883-11-18 10:00:00.000001Z',
    ntz: '+10000-01-01 00:00:00',
    s: ' a,"b"\r\n;',
    y: Uint8Array.of(255),
    u: crypto.randomUUID(),
    m: new Map([[1, { x: [null, 1.5], at: 0n }]]),
    ms: { 'a b': 'c' },
  };
  test.each([
    [
      '(b BOOLEAN, l BIGINT, f FLOAT, d DOUBLE, n DECIMAL(20,3), dt DATE, tm TIME, ts TIMESTAMP, ntz TIMESTAMP_NTZ, s STRING, y BINARY, u UUID, m MAP<INT, STRUCT<x: ARRAY<DOUBLE>, at: TIMESTAMP>>, ms MAP<STRING, STRING>)',
      [full, {}, { f: Number.NaN, d: -Infinity, s: '', y: new Uint8Array(0), m: [], ts: '2018-11-04T01:30-08:00' }],
    ],
    ['(s STRING)', [{ s: 'a' }, {}, { s: '' }, { s: '\\N' }, { s: '1,5' }]],
    ['(n INT)', [{}, { n: 1 }]],
  ])('%s', async (definition, rows) => {
    const { table, catalog, warehouse } = await newTable(`${definition}; CREATE TABLE copy ${definition}`);
    await table.append(rows);
    const command = commandIn(warehouse);
    const { bytes } = await command(['scan', 't', '--format', format, '--time-zone', 'America/Los_Angeles']);
    expect(await command(['write', 'copy'], { input: bytes })).toMatchObject({ code: 0, stderr: '' });
    expect(await differences(await parquetOf(table), await parquetOf(await catalog.loadTable('copy')))).toBe(0);
  });
});
