import { once } from 'node:events';
import fs from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { tableFromArrays } from 'apache-arrow';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ChronopartError, openCatalog } from '../../src/index.js';
import { localStorage } from '../../src/storage/local.js';
import { Table } from '../../src/table/table.js';
import { seeded } from '../oracle/random.js';
import { run, start, withTable } from '../support/command.js';
import { filesUnder } from '../support/files.js';
import { handleOf } from '../support/internals.js';
import { allRows, EXPIRE_ALL, failure, ids, newTable } from '../support/tables.js';

afterEach(() => vi.restoreAllMocks());

const range = (count) => Array.from({ length: count }, (_, i) => i);
const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 20 });
const NEVER = { maxDelayMs: 1e9 };
const breakDisk = () =>
  vi.spyOn(localStorage, 'write').mockRejectedValue(new ChronopartError('STORAGE_ERROR', 'The disk is gone.'));

describe('commits come', () => {
  test('when the delay is up', async () => {
    const { table } = await newTable('(id INT)');
    await table.writer({ maxDelayMs: 20 }).write({ id: 1 });
    await until(async () => expect(await table.count()).toBe(1));
  });

  test('with each maxRows', async () => {
    const { table } = await newTable('(id INT)');
    const sizes = [];
    const writer = table.writer({ ...NEVER, maxRows: 100, onCommit: ({ addedRows }) => sizes.push(addedRows) });
    for (const id of range(250)) await writer.write({ id });
    await writer.close();
    expect([sizes, await ids(table)]).toEqual([[100, 100, 50], range(250)]);
    await expect(writer.write({ id: 0 })).rejects.toThrow(/closed/);
  });

  test('once for flushes at the same time', async () => {
    const { table } = await newTable('(id INT)');
    const writer = table.writer(NEVER);
    await Promise.all(range(50).map((id) => writer.write({ id }).then(writer.flush)));
    await writer.flush();
    expect([await table.count(), (await table.history()).length]).toEqual([50, 1]);
  });

  test('at the end of a pipeline, also one whose source fails', async () => {
    const { table } = await newTable('(id INT)');
    await pipeline(Readable.from([{ id: 0 }, [{ id: 1 }], tableFromArrays({ id: [2] })]), table.writer(NEVER));
    async function* failing() {
      yield { id: 3 };
      throw new Error('source');
    }
    await expect(pipeline(failing, table.writer(NEVER))).rejects.toThrow('source');
    expect(await ids(table)).toEqual(range(4));
  });

  test('before the process ends, which an idle writer does not delay', async () => {
    const { table, warehouse } = await newTable('(id INT)');
    await run(
      process.execPath,
      withTable(
        warehouse,
        'table.writer({ maxDelayMs: 1e9 }); table.writer({ maxDelayMs: 200, maintain: true }).write({ id: 1 });',
      ),
    );
    expect(await table.count()).toBe(1);
  });
});

test('a bad row harms no other, and neither does one that has no partition', async () => {
  const { table } = await newTable('(id INT, ts TIMESTAMP) PARTITIONED BY (hours(ts))');
  const writer = table.writer(NEVER);
  await expect(writer.write([{ id: 0 }, { id: 'x' }, { id: 1 }])).rejects.toMatchObject(
    failure('INVALID_ROW', /Row 2.*kept the other 2 rows/),
  );
  await expect(writer.write({ id: 9, ts: new Date(8e15) })).rejects.toThrow(/no partition/);
  await expect(writer.write(tableFromArrays({ id: [2, 0.5] }))).rejects.toThrow(/Row 2/);
  await writer.close();
  expect(await ids(table)).toEqual([0, 1, 2]);
});

test('a writer follows changes that others make to the columns', async () => {
  const { table, catalog } = await newTable('(id INT, a STRING)');
  const writer = table.writer(NEVER);
  await writer.write({ id: 1, a: 'x' });
  await catalog.sql(
    'ALTER TABLE t RENAME COLUMN a TO b; ALTER TABLE t ADD COLUMN IF NOT EXISTS c INT FIRST; ALTER TABLE t ADD COLUMN IF NOT EXISTS c INT',
  );
  await writer.write({ id: 2, c: 3 });
  await writer.close();
  expect(await allRows(table.rows())).toEqual([
    { c: null, id: 1, b: 'x' },
    { c: 3, id: 2, b: null },
  ]);
});

test('writers that give a new key two types both keep their values', async () => {
  const { table } = await newTable('(id INT)');
  const writers = [1, 2].map(() => table.writer({ ...NEVER, mergeSchema: true }));
  await Promise.all([writers[0].write({ id: 1, v: 5 }), writers[1].write({ id: 2, v: 'five' })]);
  const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  for (const writer of writers) await writer.close();
  expect(warning.mock.calls).toMatchObject([[expect.stringMatching(/'v'.*'v_2'/), {}]]);
  warning.mockRestore();
  expect(await allRows(table.rows())).toEqual([
    { id: 1, v: 5n, v_2: null },
    { id: 2, v: null, v_2: 'five' },
  ]);
});

describe('in an outage', () => {
  test('rows are kept, write waits once memory is full, and all are committed afterwards', async () => {
    const { table } = await newTable('(id INT, s STRING)');
    const onError = vi.fn();
    const writer = table.writer({ ...NEVER, memory: '1MB', onError });
    const broken = breakDisk();
    let accepted = 0;
    const writing = (async () => {
      for (; accepted < 3000; accepted++) await writer.write({ id: accepted, s: 'x'.repeat(1000) });
    })();
    await until(() => expect(onError.mock.calls.length).toBeGreaterThan(2));
    expect(accepted).toBeLessThan(1200);
    broken.mockRestore();
    await writing;
    await writer.close();
    expect(await ids(table)).toEqual(range(3000));
  });

  test('close says how many rows are not stored, and can be tried again', async () => {
    const { table } = await newTable('(id INT)');
    const writer = table.writer({ maxRows: 2, onError() {} });
    const broken = breakDisk();
    for (const id of range(3)) await writer.write({ id });
    await expect(writer.close()).rejects.toMatchObject(
      failure('STORAGE_ERROR', /^3 rows are not stored.*disk is gone/),
    );
    broken.mockRestore();
    await writer.close();
    expect(await ids(table)).toEqual(range(3));
  });

  test.each([
    [undefined, true],
    [undefined, false],
    ['named', true],
    ['named', false],
  ])('a commit whose fate no snapshot shows is made once: name %s, landed %s', async (name, lands) => {
    const { table, warehouse } = await newTable('(id INT)');
    await table.append({ id: 0 });
    const handle = await handleOf(warehouse);
    const commit = vi.fn(handle.store.commit).mockImplementationOnce(async (...args) => {
      if (lands) await handle.store.commit(...args);
      await table.append({ id: 2 });
      await table.compact();
      await table.expire(EXPIRE_ALL);
      throw new ChronopartError('COMMIT_UNKNOWN', 'No answer.');
    });
    const writer = new Table({ ...handle, store: { ...handle.store, commit } }).writer({ name, onError() {} });
    await writer.write({ id: 1 });
    await writer.flush();
    expect(await ids(table)).toEqual([0, 1, 2]);
  });
});

describe('a checkpoint', () => {
  async function commitWith(table, checkpoint, rows = { id: Number(checkpoint) }) {
    const writer = table.writer({ name: 'w' });
    await writer.write(rows, { checkpoint });
    await writer.close();
  }

  test('outlives compaction and expiry, may come without rows, and is not copied by SHOW CREATE TABLE', async () => {
    const { table, catalog } = await newTable('(id INT)');
    expect(await table.checkpoint('w')).toBe(null);
    for (const checkpoint of [1, 2]) await commitWith(table, checkpoint);
    await commitWith(table, '3', []);
    await table.compact();
    await table.expire(EXPIRE_ALL);
    expect([await table.checkpoint('w'), await table.checkpoint('other')]).toEqual(['3', null]);
    expect(JSON.stringify(await catalog.sql('SHOW CREATE TABLE t'))).not.toMatch(/checkpoint/);
  });

  test('goes back with a rollback, even to a snapshot whose history has expired', async () => {
    const { table } = await newTable('(id INT)');
    await commitWith(table, 1);
    const { snapshotId } = await table.append({ id: 0 });
    await table.expire(EXPIRE_ALL);
    for (const checkpoint of [2, 3]) await commitWith(table, checkpoint);
    await table.rollback({ snapshotId });
    expect(await table.checkpoint('w')).toBe('1');
    await table.append({ id: 0 });
    await table.expire(EXPIRE_ALL);
    expect(await table.checkpoint('w')).toBe('1');
  });

  test('lets only one of two writers with a name go on', async () => {
    const { table, warehouse } = await newTable('(id INT)');
    const [first, second] = [1, 2].map(() => table.writer({ name: 'w', onError() {} }));
    await Promise.all([first.write({ id: 1 }, { checkpoint: 1 }), second.write({ id: 2 }, { checkpoint: 2 })]);
    await first.flush();
    await expect(second.flush()).rejects.toMatchObject(
      failure('COMMIT_CONFLICT', /1 row is not stored.*Another writer/),
    );
    await expect(second.write({ id: 3 })).rejects.toThrow(/Another writer/);

    const restarted = await (await openCatalog({ warehouse })).loadTable('t');
    expect(await restarted.checkpoint('w')).toBe('1');
    await first.write({ id: 4 }, { checkpoint: 4 });
    await first.close();
    const late = restarted.writer({ name: 'w', onError() {} });
    await late.write({ id: 4 }, { checkpoint: 4 });
    await expect(late.close()).rejects.toThrow(/Another writer/);
    expect(await ids(table)).toEqual([1, 4]);
  });

  test('gives each row once through kills at random moments', async () => {
    const { table, warehouse } = await newTable('(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts))');
    const random = seeded(Number(process.env.SEED ?? 14));
    const program = `
      let id = Number((await table.checkpoint('w')) ?? -1) + 1;
      const writer = table.writer({ name: 'w', maxDelayMs: 3, maintain: true, onCommit: () => console.log() });
      for (;; id++) {
        await writer.write({ id, ts: 86_400_000 * (id % 3) }, { checkpoint: id });
        if (id % 5 === 0) await new Promise((resolve) => setTimeout(resolve, 1));
      }`;
    for (const _ of range(8)) {
      const { child, done } = start(process.execPath, withTable(warehouse, program));
      await once(child.stdout, 'data');
      await sleep(random.int(0, 400));
      child.kill('SIGKILL');
      expect((await done).stderr).toBe('');
      expect(await ids(table)).toEqual(range(Number(await table.checkpoint('w')) + 1));
    }
  });
});

describe('maintain', () => {
  const DAY = 86_400_000;
  const filesByDay = async (table) => (await table.partitions()).map(({ files }) => files);

  test('compacts a partition once it has closed, and again after a late row', async () => {
    const { table } = await newTable("(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts, 'Asia/Tokyo'))");
    let now = Date.parse('2024-03-15T00:00Z');
    const writer = table.writer({ maintain: true, maxDelayMs: 10, now: () => now });
    const land = (ts) => writer.write({ ts }).then(writer.flush);
    for (const _ of range(3)) await land(now);
    await sleep(500);
    expect(await filesByDay(table)).toEqual([3]);
    now += DAY;
    for (const _ of range(2)) await land(now);
    await until(async () => expect(await filesByDay(table)).toEqual([1, 2]));
    await land(now - DAY);
    await writer.close();
    expect([await filesByDay(table), await table.count()]).toEqual([[1, 2], 6]);
  });

  test('bounds the files, the snapshots and the metadata of a long run', async () => {
    const { table, folder } = await newTable('(id INT, ts TIMESTAMP) PARTITIONED BY (years(ts))');
    const writer = table.writer({ maintain: true, maxRows: 1 });
    for (const id of range(200)) await writer.write({ id, ts: new Date() });
    await writer.close();
    expect([await ids(table), (await table.history()).length]).toEqual([range(200), 50]);
    expect((await table.plan()).totalFiles).toBeLessThan(40);
    expect(filesUnder(`${folder}/metadata`).length).toBeLessThan(250);
  });
});

test('appends at once from one process never race, and their old metadata is bounded', async () => {
  const { warehouse, folder, table } = await newTable('(id INT)');
  const claim = vi.spyOn(localStorage, 'claim');
  const tables = await Promise.all(range(3).map(async () => (await openCatalog({ warehouse })).loadTable('t')));
  await Promise.all(range(200).map((id) => tables[id % 3].append({ id })));
  const versions = filesUnder(`${folder}/metadata`).filter((name) => name.endsWith('.json'));
  expect([claim.mock.calls.length, await table.count()]).toEqual([200, 200]);
  expect(versions.reduce((sum, name) => sum + fs.statSync(`${folder}/metadata/${name}`).size, 0)).toBeLessThan(3e6);
});

test('a caller may reuse its array and its objects while a write waits', async () => {
  const { table } = await newTable('(id INT, tags ARRAY<INT>)');
  const rejected = [];
  const writer = table.writer({ onReject: (row) => rejected.push(row) });
  const [batch, reused, kept] = [[{ id: 10 }, { id: 11 }], { tags: [] }, { id: 'kept' }];
  const writes = [writer.write(batch), writer.write(kept)];
  batch.length = 0;
  for (const id of [0, 'bad', 1]) {
    [reused.id, reused.tags[0]] = [id, id];
    writes.push(writer.write(reused));
  }
  await Promise.all([...writes, writer.close()]);
  expect(await ids(table)).toEqual([0, 1, 10, 11]);
  expect((await allRows(table.rows())).flatMap(({ tags }) => [...(tags ?? [])])).toEqual([0, 1]);
  expect(rejected[0]).toBe(kept);
  expect(rejected[1]).toEqual({ id: 'bad', tags: ['bad'] });
});

test('a write fails when its onReject does', async () => {
  const { table } = await newTable('(id INT)');
  const onReject = ({ id }) => {
    if (id === 'now') throw new Error('at once');
    return Promise.reject(new Error('later'));
  };
  const writer = table.writer({ name: 'w', onReject });
  await expect(writer.write([{ id: 1 }, { id: 'x' }], { checkpoint: 1 })).rejects.toThrow('later');
  await expect(writer.write({ id: 'now' }, { checkpoint: 2 })).rejects.toThrow('at once');
  await writer.close();
  expect([await ids(table), await table.checkpoint('w')]).toEqual([[1], '1']);
});

test('objectsAsJson keeps what an Error says, and a Date as its ISO text', async () => {
  const { table } = await newTable('(error STRING, at STRING)');
  await table.append({ error: new RangeError('too far'), at: new Date(0) }, { objectsAsJson: true });
  const [{ error, at }] = await allRows(table.rows());
  expect([JSON.parse(error), at]).toMatchObject([
    { name: 'RangeError', message: 'too far' },
    '1970-01-01T00:00:00.000Z',
  ]);
});

test('a row that cannot widen a new column is told that an earlier row is the cause', async () => {
  const writer = (await newTable('(id INT)')).table.writer({ mergeSchema: true });
  await writer.write({ big: 2n ** 60n + 1n });
  await expect(writer.write({ big: 0.5 })).rejects.toThrow(/an earlier row does not fit: .*1152921504606846977/);
  await writer.close();
});

test('a named writer stops after a rollback of its commits, so that the checkpoint skips no row', async () => {
  const { table } = await newTable('(id INT)');
  const writer = table.writer({ name: 'w', onError() {} });
  const commit = (id) => writer.write({ id }, { checkpoint: id }).then(writer.flush);
  await commit(1);
  const { snapshotId } = await table.describe();
  await commit(2);
  await table.rollback({ snapshotId });
  await expect(commit(3)).rejects.toThrow(/rollback/);
  expect([await ids(table), await table.checkpoint('w')]).toEqual([[1], '1']);
});

test.each([new Error('boom'), new URL('http://localhost/boom'), /boom/])(
  'mergeSchema never drops %s',
  async (value) => {
    const { table } = await newTable('(id INT)');
    await expect(table.append({ value }, { mergeSchema: true })).rejects.toMatchObject({ code: 'INVALID_ROW' });
    await table.append({ value }, { mergeSchema: true, objectsAsJson: true });
    expect(await allRows(table.rows())).toEqual([{ id: null, value: expect.stringContaining('boom') }]);
  },
);
