// Delete files that DuckDB writes, committed as another engine would.

import fs from 'node:fs';
import { expect, test } from 'vitest';
import { commitSnapshot } from '../../src/commit/snapshot-producer.js';
import { duck, sqlText } from '../support/duckdb.js';
import { tempFolder } from '../support/files.js';
import { handleOf } from '../support/internals.js';
import { failure, ids, newTable } from '../support/tables.js';

async function withDeletes() {
  const { table, warehouse } = await newTable('(id INT, part INT) PARTITIONED BY (part)');
  await table.append([0, 1].flatMap((part) => [1, 2, 3, 4].map((id) => ({ id: id + 10 * part, part }))));
  const handle = await handleOf(warehouse);
  async function add(query, fieldIds, details) {
    const path = `${tempFolder()}/deletes.parquet`;
    const [{ Count }] = await duck(`COPY (${query}) TO ${sqlText(path)} (FIELD_IDS ${fieldIds})`);
    const file = {
      file_path: path,
      file_format: 'PARQUET',
      record_count: Number(Count),
      file_size_in_bytes: fs.statSync(path).size,
      ...details,
    };
    await commitSnapshot(handle, await handle.store.load(), { added: [file] });
    return path;
  }
  const first = sqlText(`file://${(await table.plan()).files[0].path}`);
  const positions = await add(
    `SELECT ${first} file_path, unnest([0, 3])::BIGINT pos`,
    '{file_path: 2147483546, pos: 2147483545}',
    { content: 1, partition: [0] },
  );
  await add('SELECT unnest([2, 12]) id', '{id: 1}', { content: 2, partition: [1], equality_ids: [1] });
  await table.append({ id: 12, part: 1 });
  return { table, positions };
}

test('deletes reach only older rows of their own partition', async () => {
  const { table } = await withDeletes();
  expect([await ids(table), await ids(table, 'id % 2 = 0'), await table.count()]).toEqual([
    [2, 3, 11, 12, 13, 14],
    [2, 12, 14],
    6,
  ]);
  expect((await table.plan()).files.map((file) => file.deleteFiles?.length)).toEqual([1, 1, undefined]);
});

test('rewriting a file neither counts nor revives its deleted rows', async () => {
  const { table } = await withDeletes();
  expect((await table.delete({ where: 'id < 3' })).removedRows).toBe(1);
  await table.compact();
  expect([await ids(table), (await table.describe()).rows]).toEqual([[3, 11, 12, 13, 14], 5]);
});

test('a missing delete file is damage', async () => {
  const { table, positions } = await withDeletes();
  fs.rmSync(positions);
  await expect(ids(table)).rejects.toMatchObject(failure('CORRUPT_FILE', /deletes\.parquet is missing/));
  expect((await table.verify()).problems).toMatchObject([{ path: positions }]);
});
