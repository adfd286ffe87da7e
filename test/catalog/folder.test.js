import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readAvro } from '../../src/iceberg/avro.js';
import { openCatalog } from '../../src/index.js';
import { filesUnder, tempFolder } from '../support/files.js';
import { failure, ids, newTable, planned } from '../support/tables.js';
import { catalogBehaviour } from './behaviour.js';

describe('the folder catalog', () => {
  const warehouse = tempFolder();
  catalogBehaviour(() => openCatalog({ warehouse }));
});

const reopened = async (warehouse) => (await openCatalog({ warehouse })).loadTable('t');

async function withAppends(count, properties = '') {
  const made = await newTable(`(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts)) ${properties}`);
  for (let id = 0; id < count; id++) await made.table.append({ id, ts: id * 86_400_000 });
  return made;
}

test.each(['1', '', '99', 'junk', null])('with the version hint %j, the newest metadata loads', async (hint) => {
  const { warehouse, folder } = await withAppends(3);
  expect(fs.readFileSync(`${folder}/metadata/version-hint.text`, 'utf8')).toBe('4');
  if (hint === null) fs.rmSync(`${folder}/metadata/version-hint.text`);
  else fs.writeFileSync(`${folder}/metadata/version-hint.text`, hint);
  expect(await ids(await reopened(warehouse))).toEqual([0, 1, 2]);
});

test('a snapshot id keeps its digits, and unknown fields survive a commit', async () => {
  const { table, warehouse } = await withAppends(1);
  const { metadataLocation, snapshotId } = await table.describe();
  const text = fs.readFileSync(metadataLocation, 'utf8').replaceAll(`-id":${snapshotId}`, '-id":5184430069070270604');
  fs.writeFileSync(metadataLocation, text.replace('"format-version"', '"future":9223372036854775807,$&'));
  const again = await reopened(warehouse);
  await again.append({ id: 1 });
  expect((await again.history())[1].parentId).toBe('5184430069070270604');
  expect(fs.readFileSync((await again.describe()).metadataLocation, 'utf8')).toContain('"future":9223372036854775807');
});

test('day partitions are written as Avro dates, and read as plain ints too', async () => {
  const { folder, warehouse } = await withAppends(1);
  const path = `${folder}/${filesUnder(folder).find((name) => name.endsWith('m0.avro'))}`;
  const text = fs.readFileSync(path, 'latin1');
  const asDate = '{"type":"int","logicalType":"date"}';
  expect(text).toContain(asDate);
  fs.writeFileSync(
    path,
    text.replace(asDate, '"int"'.padEnd(asDate.length)).replace('chronopart.crc32', 'some-other-value'),
    'latin1',
  );
  expect(readAvro(fs.readFileSync(path), path)).toHaveLength(1);
  expect(await planned(await reopened(warehouse), "ts < '1970-01-02'")).toEqual(['1970-01-01']);
});

test('manifests are merged and old metadata files trimmed as a table grows', async () => {
  const { folder, warehouse } = await withAppends(150, "TBLPROPERTIES ('write.metadata.previous-versions-max' = '5')");
  const table = await reopened(warehouse);
  expect(filesUnder(folder).filter((name) => name.endsWith('.json'))).toHaveLength(6);
  const plan = await table.plan({ where: "to_date(ts) = '1970-02-01'" });
  expect(plan).toMatchObject({ files: [{ rows: 1 }], totalFiles: 150, manifestsRead: 1 });
  expect(plan.totalManifests).toBeLessThan(16);
  expect([await table.count(), (await table.history()).length]).toEqual([150, 150]);
});

test('a writer that slept through trimmed versions still lands', async () => {
  const { table, warehouse } = await withAppends(1, "TBLPROPERTIES ('write.metadata.previous-versions-max' = '1')");
  const other = await reopened(warehouse);
  async function* late() {
    for (const id of [1, 2, 3, 4]) await other.append({ id });
    yield { id: 5 };
  }
  await table.append(late());
  expect(await ids(other)).toEqual([0, 1, 2, 3, 4, 5]);
});

test('a copied warehouse uses, and removes, only its own files', async () => {
  const { table, warehouse } = await withAppends(2);
  const [before, copy] = [filesUnder(warehouse), tempFolder()];
  fs.cpSync(warehouse, copy, { recursive: true });
  const copied = await reopened(copy);
  await copied.overwrite({ id: 9 });
  await copied.expire({ olderThan: Date.now() + 60_000 });
  expect([await ids(copied), await ids(table), filesUnder(warehouse)]).toEqual([[9], [0, 1], before]);
});

describe.each(['v2.metadata.json', 'snap-', 'm0.avro', '.parquet'])(
  'damage to %s is named, and never gives fewer rows',
  (part) => {
    test.each(
      [
        ['cut short', (bytes) => [bytes.subarray(0, bytes.length >> 1), bytes.subarray(0, -1), Buffer.alloc(0)]],
        ['zeroed', (bytes) => [Buffer.alloc(bytes.length)]],
        [
          'with one byte changed',
          (bytes) =>
            Array.from({ length: 60 }, (_, i) => Math.floor((i * bytes.length) / 60)).map((at) =>
              bytes.with(at, bytes[at] ^ 0x11),
            ),
        ],
      ].filter(([name]) => !(part.endsWith('json') && name.startsWith('with'))),
    )('%s', async (how, damage) => {
      const { table, folder, warehouse } = await newTable('(id INT)');
      const expected = Array.from({ length: 300 }, (_, i) => i * i);
      await table.append(expected.map((id) => ({ id })));
      const path = `${folder}/${filesUnder(folder).find((name) => name.includes(part))}`;
      for (const bytes of damage(fs.readFileSync(path))) {
        fs.writeFileSync(path, bytes);
        const outcome = await reopened(warehouse)
          .then(ids)
          .catch((error) => error);
        // Some bytes, such as a comment's, mean nothing to a reader.
        if (Array.isArray(outcome) && how.startsWith('with')) expect(outcome).toEqual(expected);
        else
          expect(outcome).toMatchObject({
            ...failure(expect.stringMatching(/CORRUPT_FILE|UNSUPPORTED/)),
            context: { file: path },
          });
      }
    });
  },
);
