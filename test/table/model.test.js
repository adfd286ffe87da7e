import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seeded } from '../oracle/random.js';
import { filesUnder } from '../support/files.js';
import { runs, SEEDS } from '../support/property.js';
import { ids, newTable } from '../support/tables.js';

const HOUR = 3_600_000;
const localDate =
  (timeZone) =>
  ({ ts }) =>
    ts === null ? null : new Date(ts).toLocaleDateString('en-CA', { timeZone });

/** Each partition field, and a row's partition under it by plain means. */
const SPECS = [
  ["days(ts, 'UTC')", localDate('UTC')],
  ["days(ts, 'America/New_York')", localDate('America/New_York')],
  ["months(ts, 'UTC')", (row) => localDate('UTC')(row)?.slice(0, 7) ?? null],
  ["hours(ts, 'UTC')", ({ ts }) => (ts === null ? null : Math.floor(ts / HOUR))],
  ['truncate(2, n)', ({ n }) => (n === null ? null : Math.floor(n / 2))],
];

test('random operations leave the rows that they would in a plain list', async () => {
  const property = fc.asyncProperty(SEEDS, async (seed) => {
    const { int, pick, chance, one } = seeded(seed);
    let spec = pick(SPECS);
    const properties = "'commit.manifest.min-count-to-merge' = '3'";
    const { table, catalog, folder } = await newTable(
      `(id INT, ts TIMESTAMP, n INT) PARTITIONED BY (${spec[0]}) TBLPROPERTIES (${properties})`,
    );
    let [rows, next, versions] = [[], 0, new Map()];
    const instant = () => Date.UTC(1969, 11, 29) + int(0, 24) * 5 * HOUR;
    const fresh = () =>
      Array.from({ length: int(0, 8) }, () => ({
        id: next++,
        ts: chance(0.1) ? null : instant(),
        n: chance(0.1) ? null : int(-3, 3),
      }));
    const condition = (k = int(-3, 3), t = instant()) =>
      pick([
        [`n != ${k}`, ({ n }) => n !== null && n !== k],
        [`ts < timestamp_millis(${t})`, ({ ts }) => ts !== null && ts < t],
        [`ts IS NULL OR n > ${k}`, ({ ts, n }) => ts === null || (n !== null && n > k)],
      ]);
    const replace = (isGone, added) => {
      const removedRows = rows.filter(isGone).length;
      rows = [...rows.filter((row) => !isGone(row)), ...added];
      return { addedRows: added.length, removedRows };
    };
    for (let step = 0; step < 25; step++) {
      const [added, [where, matches]] = [fresh(), condition()];
      const write =
        (operation, isGone, some = added) =>
        async () =>
          expect(await operation()).toMatchObject(replace(isGone, some));
      const append = write(
        () => table.append(added),
        () => false,
      );
      await one(
        append,
        append,
        append,
        write(() => table.overwrite(added, { where }), matches),
        write(
          () => table.overwritePartitions(added),
          (row) => added.some((other) => spec[1](other) === spec[1](row)),
        ),
        write(() => table.delete({ where }), matches, []),
        () => table.compact(chance(0.5) ? { where } : {}),
        async () => {
          const old = spec;
          spec = pick(SPECS);
          await catalog.sql(`ALTER TABLE t REPLACE PARTITION FIELD ${old[0]} WITH ${spec[0]}`);
        },
        async () => {
          for (const id of (await table.expire({ olderThan: Date.now() + HOUR, retainLast: int(1, 3) }))
            .expiredSnapshots)
            versions.delete(id);
        },
        async () => {
          if (versions.size > 0)
            rows = versions.get((await table.rollback({ snapshotId: pick([...versions.keys()]) })).snapshotId);
        },
      );
      const { snapshotId, rows: total } = await table.describe();
      if (snapshotId) versions.set(snapshotId, rows);
      expect([await ids(table), total]).toEqual([rows.map((row) => row.id), rows.length]);
    }
    for (const [snapshotId, then] of versions)
      expect(await ids(table, undefined, { snapshotId })).toEqual(then.map((row) => row.id));
    await table.expire({ olderThan: Date.now() + HOUR });
    const { problems, files } = await table.verify({ deep: true });
    expect([problems, filesUnder(`${folder}/data`).length]).toEqual([[], files]);
  });
  await fc.assert(property, runs(0.2));
});
