import fs from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { ChronopartError, openCatalog } from '../../src/index.js';
import { localStorage } from '../../src/storage/local.js';
import { run, start, withTable } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { ids, newTable } from '../support/tables.js';

afterEach(() => vi.restoreAllMocks());

const row = (id, day = 15) => ({ id, ts: `2024-03-${day}` });
const CALLS = ['read', 'stat', 'write', 'claim', 'replace', 'remove', 'names'];

/** Fails storage call number `at`: before it acts, after it has acted, or as the first of an outage that lasts. */
function inject(at, how) {
  const counter = { calls: 0 };
  for (const name of CALLS) {
    const real = localStorage[name].bind(localStorage);
    vi.spyOn(localStorage, name).mockImplementation(async (...args) => {
      const number = counter.calls++;
      if (how === 'outage' ? number < at : number !== at) return real(...args);
      if (how !== 'before' && number === at) await real(...args).catch(() => {});
      throw new ChronopartError('STORAGE_ERROR', 'injected');
    });
  }
  return counter;
}

async function observe(warehouse) {
  const catalog = await openCatalog({ warehouse });
  const tables = await catalog.listTables();
  if (!tables.includes('t')) return { tables };
  const table = await catalog.loadTable('t');
  const history = await table.history();
  const past = await Promise.all(history.map(({ snapshotId }) => ids(table, undefined, { snapshotId })));
  return { tables, rows: await ids(table), past, columns: (await table.describe()).columns.length };
}

test.each([
  ['append', (table) => table.append([row(4), row(5, 17)])],
  ['overwrite', (table) => table.overwrite(row(4), { where: 'id = 1' })],
  ['overwritePartitions', (table) => table.overwritePartitions(row(4))],
  ['delete', (table) => table.delete({ where: 'id = 1' })],
  ['compact', (table) => table.compact()],
  ['expire', (table) => table.expire({ olderThan: Date.now() + 60_000 })],
  ['rollback', async (table) => table.rollback((await table.history())[0])],
  ['alter', (_, catalog) => catalog.sql('ALTER TABLE t ADD COLUMN x INT')],
  ['create', (_, catalog) => catalog.sql('CREATE TABLE u (id INT)')],
  ['drop', (_, catalog) => catalog.sql('DROP TABLE t')],
])('a failure at any storage call of %s leaves the old state or the new', async (name, operation) => {
  const seed = await newTable(
    "(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts)) TBLPROPERTIES ('write.metadata.previous-versions-max' = '1')",
  );
  await seed.table.append([row(1), row(2)]);
  await seed.table.append(row(3));
  async function attempt(at, how) {
    const warehouse = tempFolder();
    fs.cpSync(seed.warehouse, warehouse, { recursive: true });
    const catalog = await openCatalog({ warehouse });
    const table = await catalog.loadTable('t');
    const counter = inject(at, how);
    const error = await operation(table, catalog).then(
      () => undefined,
      (thrown) => thrown,
    );
    vi.restoreAllMocks();
    return { error, calls: counter.calls, state: await observe(warehouse) };
  }
  const [before, { calls, state: after }] = [await observe(seed.warehouse), await attempt(Infinity, 'before')];
  expect(after).not.toEqual(before);
  for (let at = 0; at < calls; at++) {
    for (const how of ['before', 'after', 'outage']) {
      const { error, state } = await attempt(at, how);
      // An error means the old state, unless it says that it cannot tell, or the operation goes on after its commit.
      const isOpen = error?.code === 'COMMIT_UNKNOWN' || name === 'expire' || name === 'drop';
      expect(
        !error ? [after] : isOpen ? [before, after] : [before],
        `call ${at}, ${how}: ${error?.message}`,
      ).toContainEqual(state);
      if (error) expect(error).toBeInstanceOf(ChronopartError);
    }
  }
});

test('a commit whose reply is lost is found, and its rows added once', async () => {
  const { table } = await newTable('(id INT)');
  const { claim } = localStorage;
  vi.spyOn(localStorage, 'claim').mockImplementationOnce(async (...args) => {
    await claim(...args);
    vi.spyOn(localStorage, 'read').mockRejectedValueOnce(new Error('timeout'));
    throw new Error('timeout');
  });
  expect(await table.append({ id: 1 })).toMatchObject({ addedRows: 1 });
  expect(await ids(table)).toEqual([1]);
});

test('32 processes at once all land', async () => {
  const { table, warehouse } = await newTable('(id INT)');
  const all = Array.from({ length: 32 }, (_, id) => id);
  // Each waits for its input to end, so that they commit together.
  const body = (id) => `console.log('ready'); for await (const _ of process.stdin); await table.append({ id: ${id} });`;
  const writers = all.map((id) => start(process.execPath, withTable(warehouse, body(id)), { input: null }));
  await Promise.all(writers.map(({ child }) => new Promise((resolve) => child.stdout.once('data', resolve))));
  for (const { child } of writers) child.stdin.end();
  for (const { done } of writers) expect(await done).toMatchObject({ code: 0, stderr: '' });
  expect([await ids(table), (await table.history()).length]).toEqual([all, 32]);
});

test('a writer that is killed leaves a whole state', async () => {
  const { table, warehouse } = await newTable('(id INT, part INT) PARTITIONED BY (part)');
  const body = `for (let id = 0; ; id++) {
    await table.overwrite([0, 1, 2].map((part) => ({ id, part })));
    console.log(id);
    if (id % 3 === 0) await table.expire({ olderThan: Date.now() + 60000 });
  }`;
  for (let round = 0; round < 10; round++) {
    const { child, done } = start(process.execPath, withTable(warehouse, body));
    child.stdout.once('data', () => setTimeout(() => child.kill('SIGKILL'), 7 * round));
    const confirmed = Number((await done).stdout.trim().split('\n').at(-1));
    expect([confirmed, confirmed + 1].map((id) => [id, id, id])).toContainEqual(await ids(table));
    expect((await table.verify({ deep: true })).problems).toEqual([]);
  }
  expect(
    await run(process.execPath, withTable(warehouse, 'console.log((await table.append({ id: 0 })).addedRows)')),
  ).toBe('1\n');
});
