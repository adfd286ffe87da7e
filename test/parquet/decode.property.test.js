// The decoder, on DuckDB's files and on damaged ones. RUNS=n searches further.

import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { valueReader } from '../../src/columns/value-reader.js';
import { DECODE_JOB } from '../../src/parquet/decode/decode-job.js';
import { RowGroupReader } from '../../src/parquet/decode/row-group-reader.js';
import { storedFields } from '../../src/parquet/decode/stored-fields.js';
import { planRowGroupRead } from '../../src/parquet/fetch-row-group.js';
import { openParquet } from '../../src/parquet/open-file.js';
import { tupleKey } from '../../src/schema/values.js';
import { seeded } from '../oracle/random.js';
import { differences, duck, parquetOf, sqlText } from '../support/duckdb.js';
import { tempFolder } from '../support/files.js';
import { loadPaths } from '../support/loading.js';
import { runs, SEEDS } from '../support/property.js';
import { typesFor } from '../support/random-types.js';
import { newTable } from '../support/tables.js';

const open = (bytes) =>
  openParquet({ name: 'file', bytes: bytes.length, read: async (start, end) => bytes.subarray(start, end) });

function rowsIn({ length, columns }, fields) {
  const readers = fields.map(({ type }, i) => valueReader(columns[i], type));
  return Array.from({ length }, (_, row) => tupleKey(readers.map((read) => read(row))));
}

async function decoded(bytes) {
  const file = await open(bytes);
  const [fields, rows] = [storedFields('file', file.columns), []];
  for (const index of file.metadata.row_groups.keys())
    for await (const batch of DECODE_JOB.run({ rowGroup: await planRowGroupRead(file, index, fields).fetch(), fields }))
      rows.push(...rowsIn(batch, fields));
  return rows;
}

/** A file of random types by DuckDB. Few distinct rows give dictionaries, and many give the other encodings. */
async function duckdbFile(random, rows) {
  const { pick } = random;
  const column = typesFor(random);
  const types = Array.from({ length: 4 }, () => column());
  const pool = Array.from({ length: pick([1, 6, 60]) }, (_, k) => `(${k}, ${types.map((type) => type.value()[1])})`);
  const path = join(tempFolder(), 'file.parquet');
  const options = `COMPRESSION ${pick(['snappy', 'zstd', 'gzip', 'brotli', 'lz4_raw', 'uncompressed'])},
    PARQUET_VERSION ${pick(['v1', 'v2'])}, ROW_GROUP_SIZE 2048, DICTIONARY_SIZE_LIMIT ${pick([1, 1000])}`;
  await duck(`COPY (SELECT id, c0, c1, c2, c3 FROM range(${rows}) r(id) JOIN (VALUES ${pool}) p(k, c0, c1, c2, c3)
    ON k = hash(id // ${pick([1, 40])}) % ${pool.length} ORDER BY id) TO '${path}' (${options})`);
  return { path, description: `${types.map(({ duck }) => duck)} with ${options}` };
}

/** A file of our own, with several pages in each column. */
async function ownFile(random) {
  const { pick } = random;
  const column = typesFor(random);
  const types = Array.from({ length: 3 }, () => column());
  const { table } = await newTable(`(id BIGINT, ${types.map(({ sql }, i) => `c${i} ${sql}`)}) TBLPROPERTIES (
    'write.parquet.compression-codec' = '${pick(['snappy', 'zstd', 'gzip', 'none'])}',
    'write.parquet.page-version' = '${pick(['v1', 'v2'])}', 'write.parquet.page-row-limit' = '${pick([7, 25])}')`);
  const pool = Array.from({ length: pick([3, 60]) }, () =>
    Object.fromEntries(types.map((type, i) => [`c${i}`, type.value()[0]])),
  );
  await table.append(Array.from({ length: 60 }, (_, id) => ({ id, ...pick(pool) })));
  return fs.readFileSync((await table.plan()).files[0].path);
}

/** Changes a few bytes before the footer. */
function damaged({ int, one, pick }, bytes) {
  const copy = Buffer.from(bytes);
  const end = bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8);
  const at = int(4, end - 1);
  one(
    () => copy.writeUInt8(copy[at] ^ (1 << int(0, 7)), at),
    () => copy.writeUInt8(int(0, 255), at),
    () => copy.fill(pick([0, 0x7f, 0xff]), at, Math.min(end, at + int(1, 8))),
  );
  return copy;
}

test("DuckDB's files load as DuckDB reads them, in every codec and encoding that it has", async () => {
  const encodings = new Set();
  const property = fc.asyncProperty(SEEDS, async (seed) => {
    const random = seeded(seed);
    const { path, description } = await duckdbFile(random, random.pick([1, 300, 5000]));
    const { table } = await loadPaths([path]);
    expect(await differences(await parquetOf(table), sqlText(path)), description).toBe(0);
    for (const row of await duck(`SELECT DISTINCT encodings FROM parquet_metadata('${path}')`))
      encodings.add(row.encodings);
  });
  await fc.assert(property, runs(0.4));
  expect([...encodings].join()).toMatch(/^(?=.*DICTIONARY)(?=.*DELTA_BINARY)(?=.*DELTA_LENGTH)(?=.*BYTE_STREAM_SPLIT)/);
});

test('rows are the same however they are cut into batches, and whichever are skipped', async () => {
  const property = fc.asyncProperty(SEEDS, async (seed) => {
    const random = seeded(seed);
    const bytes = await ownFile(random);
    const [all, file] = [await decoded(bytes), await open(bytes)];
    const fields = storedFields('file', file.columns);
    const reader = await RowGroupReader.open(await planRowGroupRead(file, 0, fields).fetch(), fields);
    for (let start = 0, length; start < all.length; start += length) {
      length = Math.min(all.length - start, random.pick([1, 3, 7, 20]));
      if (random.chance(0.4)) reader.skip(length);
      else expect(rowsIn(reader.read(length), fields)).toEqual(all.slice(start, start + length));
    }
  });
  await fc.assert(property, runs(0.4));
});

test('damage to a page of ours, its header included, is CORRUPT_FILE or changes no value', async () => {
  let noticed = 0;
  const property = fc.asyncProperty(SEEDS, async (seed) => {
    const random = seeded(seed);
    const bytes = await ownFile(random);
    const expected = (await decoded(bytes)).join();
    for (let i = 0; i < 250; i++) {
      const outcome = await decoded(damaged(random, bytes)).then(String, (error) => error.code ?? error);
      if (outcome === 'CORRUPT_FILE') noticed++;
      else expect(outcome).toBe(expected);
    }
  });
  await fc.assert(property, runs(0.3));
  expect(noticed).toBeGreaterThan(5000);
});

test('damage to a page with no checksum gives some rows or a clear error, and nothing worse', async () => {
  let noticed = 0;
  const property = fc.asyncProperty(SEEDS, async (seed) => {
    const random = seeded(seed);
    const bytes = fs.readFileSync((await duckdbFile(random, 100)).path);
    for (let i = 0; i < 100; i++) {
      const outcome = await decoded(damaged(random, bytes)).then(
        (rows) => rows.length,
        (error) => error.code ?? error,
      );
      expect([100, 'CORRUPT_FILE']).toContain(outcome);
      noticed += Number(outcome !== 100);
    }
  });
  await fc.assert(property, runs(0.3));
  expect(noticed).toBeGreaterThan(500);
});
