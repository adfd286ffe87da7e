// What a released version stored must open whole, and take further changes.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { openCatalog, transforms } from '../../src/index.js';
import { ROOT, tempFolder } from '../support/files.js';
import { allRows, EXPIRE_ALL, ids, planned } from '../support/tables.js';
import { EVERY_TYPE, HALF_YEARS, hourlyRows, LONG_HISTORY } from './released-tables.js';

const FIXTURES = join(ROOT, 'test/fixtures');
transforms.register(HALF_YEARS);

describe.each(fs.readdirSync(FIXTURES).filter((name) => name.startsWith('warehouse-')))('%s', (fixture) => {
  const files = JSON.parse(brotliDecompressSync(fs.readFileSync(join(FIXTURES, fixture))));

  async function unpacked() {
    const warehouse = tempFolder();
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(dirname(join(warehouse, name)), { recursive: true });
      fs.writeFileSync(join(warehouse, name), content, 'latin1');
    }
    return openCatalog({ warehouse });
  }

  test.each(['derived.', 'idempotency-key"', 'idempotency-keys"', 'index', 'crc32'])('has chronopart.%s', (name) => {
    expect(Object.values(files).join('')).toMatch(new RegExp(`chronopart\\.(expired-)?${name}`));
  });

  test('holds every row, and verifies', async () => {
    const catalog = await unpacked();
    const expected = {
      custom: hourlyRows(0, 3),
      hourly: hourlyRows(0, 100),
      long: Array.from({ length: LONG_HISTORY }, (_, id) => ({ id })),
      zoned: hourlyRows(0, 120).filter(({ id }) => id !== 7),
      'other.typed': [EVERY_TYPE, Object.fromEntries(Object.keys(EVERY_TYPE).map((name) => [name, null]))],
    };
    expect(await catalog.listTables()).toEqual(Object.keys(expected));
    expect((await catalog.sql('SHOW NAMESPACES'))[0].rows).toHaveLength(3);
    for (const [name, rows] of Object.entries(expected)) {
      const table = await catalog.loadTable(name);
      const found = await allRows(table.rows());
      expect([found.length, (await table.verify({ deep: true })).problems]).toEqual([rows.length, []]);
      expect(found).toEqual(expect.arrayContaining(rows));
    }
  });

  test('prunes by local time and by UUID', async () => {
    const catalog = await unpacked();
    const [zoned, hourly, typed] = await Promise.all(
      ['zoned', 'hourly', 'other.typed'].map(catalog.loadTable, catalog),
    );
    expect(await planned(zoned, "to_date(ts) = '2024-03-10'")).toEqual(['2024-03-10']);
    expect(await planned(hourly, "ts = '2024-03-12 10:30:00'")).toEqual(['2024-03-12-10']);
    expect(await typed.count({ where: `id = '${EVERY_TYPE.id}'` })).toBe(1);
  });

  test('keeps its history', async () => {
    const long = await (await unpacked()).loadTable('long');
    expect(fs.statSync((await long.describe()).metadataLocation).size).toBeGreaterThan(64 << 10);
    const history = await long.history();
    expect([history.length, await ids(long, undefined, { snapshotId: history[1].snapshotId })]).toEqual([
      LONG_HISTORY,
      [0, 1],
    ]);
  });

  test('takes changes, and remembers its idempotency keys through them', async () => {
    const zoned = await (await unpacked()).loadTable('zoned');
    await zoned.append(hourlyRows(120, 121), { idempotencyKey: 'new' });
    await zoned.compact();
    await zoned.expire(EXPIRE_ALL);
    for (const idempotencyKey of ['expired', 'kept', 'new'])
      expect(await zoned.append(hourlyRows(0, 1), { idempotencyKey })).toMatchObject({ duplicate: true });
    expect((await zoned.partitions()).map(({ rows }) => rows)).toEqual([46, 74]);
    expect((await zoned.verify({ deep: true })).problems).toEqual([]);
  });
});
