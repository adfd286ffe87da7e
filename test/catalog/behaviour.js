// What every catalog must do. `open` gives a catalog, and each call of it must reach the same tables.
import { expect, test } from 'vitest';
import { failure, ids, planned } from '../support/tables.js';

export function catalogBehaviour(open) {
  let count = 0;
  async function fresh(definition = '(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts))') {
    const [catalog, name] = [await open(), `behaviour.t${count++}`];
    await catalog.sql(`CREATE TABLE ${name} ${definition}`);
    return { catalog, name, table: await catalog.loadTable(name) };
  }
  const row = (id, day = 15) => ({ id, ts: `2024-03-${day} 12:00:00Z` });
  const names = async (catalog, sql) => (await catalog.sql(sql)).at(-1).rows.map((found) => found.name);

  test('namespaces and tables are created, listed and dropped', async () => {
    const catalog = await open();
    await catalog.sql(
      'CREATE NAMESPACE shop; CREATE SCHEMA IF NOT EXISTS shop; CREATE TABLE shop.a (id INT); CREATE TABLE IF NOT EXISTS shop.a (x INT); USE shop; CREATE TABLE `b c` (id INT)',
    );
    expect(await names(catalog, 'SHOW TABLES')).toEqual(['shop.a', 'shop.`b c`']);
    expect(await names(catalog, 'SHOW NAMESPACES')).toEqual(expect.arrayContaining(['default', 'shop']));
    await expect(catalog.sql('CREATE TABLE a (id INT)')).rejects.toMatchObject(failure('ALREADY_EXISTS'));
    await expect(catalog.sql('CREATE NAMESPACE shop')).rejects.toMatchObject(failure('ALREADY_EXISTS'));
    await expect(catalog.loadTable('b-c')).rejects.toMatchObject(failure('NOT_FOUND', /Did you mean 'b c'/));
    await expect(catalog.sql('DROP NAMESPACE shop')).rejects.toMatchObject(failure('INVALID_DEFINITION', /CASCADE/));
    await catalog.sql('DROP TABLE a; DROP TABLE IF EXISTS a; DROP NAMESPACE shop CASCADE');
    expect(await names(catalog, 'SHOW NAMESPACES')).not.toContain('shop');
    await expect(catalog.sql('DROP TABLE shop.a')).rejects.toMatchObject(failure('NOT_FOUND'));
  });

  test('a table goes through its whole life', async () => {
    const { catalog, name, table } = await fresh(
      "(id INT, ts TIMESTAMP, s STRUCT<a: INT>) PARTITIONED BY (months(ts, 'Asia/Tokyo'))",
    );
    const { snapshotId } = await table.append([row(1), row(2, 16), row(3, 17)]);
    await catalog.sql(
      `ALTER TABLE ${name} REPLACE PARTITION FIELD months(ts) WITH days(ts); ALTER TABLE ${name} ADD COLUMN note STRING; ALTER TABLE ${name} SET TBLPROPERTIES (a = 1)`,
    );
    await table.overwritePartitions({ ...row(4, 16), note: 'new' });
    await table.append(row(5, 16));
    await table.delete({ where: 'id = 1' });
    await table.compact();
    expect([await ids(table), await planned(table), await ids(table, undefined, { snapshotId })]).toEqual([
      [3, 4, 5],
      ['2024-03-16', '2024-03-17'],
      [1, 2, 3],
    ]);
    await table.rollback({ snapshotId });
    expect((await table.expire({ olderThan: Date.now() + 60_000 })).expiredSnapshots).toHaveLength(4);
    expect([await ids(table), (await table.verify({ deep: true })).ok, (await table.describe()).properties.a]).toEqual([
      [1, 2, 3],
      true,
      '1',
    ]);
  });

  test('ten writers at once make ten snapshots', async () => {
    const { name, table } = await fresh();
    await Promise.all(
      Array.from({ length: 10 }, async (_, id) => (await (await open()).loadTable(name)).append(row(id))),
    );
    expect([await ids(table), (await table.history()).length]).toEqual([[0, 1, 2, 3, 4, 5, 6, 7, 8, 9], 10]);
  });

  test('of racing writes with one idempotency key, one lands', async () => {
    const { table } = await fresh();
    const results = await Promise.all([1, 2, 3].map(() => table.append(row(7), { idempotencyKey: 'job' })));
    expect([results.filter((result) => result.duplicate).length, await ids(table)]).toEqual([2, [7]]);
  });

  /** Rows that are given only once another change has been committed. */
  async function* after(change, rows) {
    await change();
    yield rows;
  }

  test('an overwrite conflicts with rows added where it replaces, and not with others', async () => {
    const { table } = await fresh();
    await table.append(row(1));
    await table.overwritePartitions(after(() => table.append(row(2, 16)), row(3)));
    await expect(table.overwritePartitions(after(() => table.append(row(4)), row(5)))).rejects.toMatchObject(
      failure('COMMIT_CONFLICT'),
    );
    expect(await ids(table)).toEqual([2, 3, 4]);
  });

  test('a write does not land in a table that was replaced meanwhile', async () => {
    const { catalog, name, table } = await fresh();
    const replace = () => catalog.sql(`DROP TABLE ${name}; CREATE TABLE ${name} (id STRING)`);
    await expect(table.append(after(replace, row(1)))).rejects.toMatchObject(failure('COMMIT_CONFLICT', /replaced/));
    expect(await table.count()).toBe(0);
  });
}
