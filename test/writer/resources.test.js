import fs from 'node:fs';
import { relative } from 'node:path';
import * as arrow from 'apache-arrow';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { readPageHeader } from '../../src/parquet/thrift.js';
import { localStorage } from '../../src/storage/local.js';
import { BIN, commandIn, LIBRARY, run, script } from '../support/command.js';
import { differences, duck, parquetOf, sqlText } from '../support/duckdb.js';
import { FLIGHTS, filesUnder, tempFolder } from '../support/files.js';
import { failure, ids, newTable } from '../support/tables.js';

afterEach(() => vi.restoreAllMocks());

/** Batches of ids whose `part` jumps about. They reuse their buffers, as a careful producer would. */
function* shuffled(batches, rows, partitions) {
  const [id, part] = [new Int32Array(rows), new Int32Array(rows)];
  for (let batch = 0; batch < batches; batch++) {
    for (let i = 0; i < rows; i++) [id[i], part[i]] = [batch * rows + i, ((batch * rows + i) * 7919) % partitions];
    yield arrow.makeTable({ id, part });
  }
}
const PARTS = '(id INT, part INT) PARTITIONED BY (part)';

test.each([
  [60, 20_000, 300, '1MB', true],
  [60, 20_000, 3, '1MB', true],
  [300, 100, 7, '256MB', false],
])(
  '%d batches of %d rows over %d partitions in %s, spilling %s: one file each, rows in order',
  async (batches, rows, partitions, memory, spills) => {
    const { table } = await newTable(PARTS);
    const spillFolder = tempFolder();
    // The spill file loses its name at once, so it is found by the descriptor that stays open.
    let spilledBytes = 0;
    const open = vi.spyOn(fs, 'openSync');
    const onProgress = () => {
      const call = open.mock.calls.findIndex(([path]) => String(path).startsWith(spillFolder));
      if (call >= 0) spilledBytes = fs.fstatSync(open.mock.results[call].value).size;
    };
    expect(await table.append(shuffled(batches, rows, partitions), { memory, spillFolder, onProgress })).toMatchObject({
      addedFiles: partitions,
    });
    expect(spilledBytes > 100_000).toBe(spills);
    const files = await parquetOf(table);
    expect(
      await differences(files, `(SELECT range id, range * 7919 % ${partitions} FROM range(${batches * rows}))`),
    ).toBe(0);
    const numbered = files.replace(/\)$/, ', file_row_number = true)');
    expect(
      await duck(`FROM ${numbered} QUALIFY id < lag(id) OVER (PARTITION BY part ORDER BY file_row_number) LIMIT 1`),
    ).toEqual([]);
    expect(filesUnder(spillFolder)).toEqual([]);
  },
);

test('more partitions than file descriptors', async () => {
  const warehouse = tempFolder();
  const input = `${warehouse}/in.parquet`;
  await duck(
    `COPY (FROM ${sqlText(FLIGHTS)} WHERE date < '2001-02-01' ORDER BY hash(date, delay, distance)) TO '${input}'`,
  );
  const args = [
    BIN,
    'write',
    't',
    input,
    '--partition-by',
    'hours(date)',
    '--memory',
    '8MB',
    '--warehouse',
    warehouse,
    '--json',
  ];
  const result = JSON.parse(await run('sh', ['-c', 'ulimit -n 200 && exec "$@"', 'sh', process.execPath, ...args]));
  expect([result]).toMatchObject(
    await duck(
      `SELECT count(*)::INT addedRows, count(DISTINCT date_trunc('hour', date))::INT addedFiles FROM '${input}'`,
    ),
  );
});

test('odd partition values stay distinct and inside the table', async () => {
  const values = [
    null,
    '',
    'null',
    '..',
    '../../x',
    'a/b',
    'a%2Fb',
    'a+b',
    'a b',
    '.',
    '\0',
    'é'.repeat(500),
    `${'é'.repeat(500)}!`,
  ];
  const { table, folder } = await newTable('(id INT, v STRING) PARTITIONED BY (v)');
  await table.append(values.map((v, id) => ({ id, v })));
  const folders = (await table.plan()).files.map(({ path }) =>
    relative(`${folder}/data`, path).split('/').slice(0, -1).join('/'),
  );
  expect(new Set(folders.filter((name) => /^v=[^/]*$/.test(name))).size).toBe(values.length);
  for (const [id, v] of values.entries()) expect(await ids(table, 'v <=> ?', { params: [v] })).toEqual([id]);
});

test('files roll at the target size, and row groups and pages follow their sizes', async () => {
  const { table } = await newTable(
    "(s STRING) TBLPROPERTIES ('write.target-file-size-bytes' = '400000', 'write.parquet.row-group-size-bytes' = '100000', 'write.parquet.page-size-bytes' = '8000')",
  );
  await table.append(Array.from({ length: 60_000 }, () => ({ s: crypto.randomUUID() })));
  const { files } = await table.plan();
  expect(files.length).toBeGreaterThan(4);
  expect(files.slice(0, -1).filter(({ bytes }) => bytes > 400_000 || bytes < 300_000)).toEqual([]);
  expect(
    await duck(`SELECT max(row_group_bytes) < 101000 fits FROM parquet_metadata(${sqlText(files[0].path)})`),
  ).toEqual([{ fits: true }]);
  const [{ start, size }] = await duck(
    `SELECT data_page_offset::INT "start", total_compressed_size::INT size FROM parquet_metadata(${sqlText(files[0].path)}) LIMIT 1`,
  );
  const chunk = fs.readFileSync(files[0].path).subarray(start, start + size);
  const pages = [];
  for (let at = 0; at < chunk.length; ) {
    const { header, end } = readPageHeader(chunk, at);
    pages.push(header.uncompressed_page_size);
    at = end + header.compressed_page_size;
  }
  // A page also holds its definition levels, which take a few bytes.
  expect([pages.length > 5, pages.slice(0, -1).filter((bytes) => bytes > 8016 || bytes < 7900)]).toEqual([true, []]);
});

test('too many partitions are refused, with a coarser transform', async () => {
  const { table } = await newTable('(ts TIMESTAMP) PARTITIONED BY (hours(ts))');
  const rows = (count) => Array.from({ length: count }, (_, hour) => ({ ts: hour * 3_600_000 }));
  await expect(table.append(rows(10_001))).rejects.toMatchObject(
    failure('LIMIT_EXCEEDED', /10,000 partitions.*days\(ts\) in place of hours\(ts\)/),
  );
  await expect(table.append(rows(4), { maxPartitions: 3 })).rejects.toMatchObject(failure('LIMIT_EXCEEDED'));
});

test("progress is reported, input is pulled as it is needed, and the caller's buffers are left alone", async () => {
  const { table } = await newTable(PARTS);
  const [source] = shuffled(1, 1_000_000, 5);
  const before = source.getChild('id').data[0].values.slice();
  let last;
  const lags = [];
  function* rows() {
    for (let i = 0; i < 3; i++) {
      lags.push(i * source.numRows - (last?.rowsRead ?? 0));
      yield source;
    }
  }
  await table.append(rows(), {
    onProgress: (progress) => {
      last = progress;
    },
  });
  expect([lags, last]).toMatchObject([[0, 0, 0], { rowsRead: 3e6, rowsWritten: 3e6, files: 5 }]);
  expect(Buffer.compare(Buffer.from(source.getChild('id').data[0].values.buffer), Buffer.from(before.buffer))).toBe(0);
});

test('a small write starts no workers, and idle ones keep no process alive', async () => {
  const program = `
    import { makeTable } from 'apache-arrow';
    import { openCatalog } from ${LIBRARY};
    let workers = 0;
    process.on('worker', () => workers++);
    const catalog = await openCatalog({ warehouse: ${JSON.stringify(tempFolder())} });
    await catalog.sql('CREATE TABLE t (id INT)');
    const table = await catalog.loadTable('t');
    const counts = [];
    for (const rows of [1000, 3e6]) counts.push((await table.append(makeTable({ id: new Int32Array(rows) })), workers));
    
    process.on('beforeExit', () => console.log(JSON.stringify([...counts, process.report.getReport().workers.length])));`;
  const [small, large, alive] = JSON.parse(await run(process.execPath, script(program)));
  expect([small, large > 0, alive]).toEqual([0, true, large]);
});

describe('a write that fails leaves the table as it was', () => {
  const definition = `${PARTS} TBLPROPERTIES ('write.target-file-size-bytes' = '20000')`;
  async function expectNoTrace(attempt, error) {
    const { table, folder } = await newTable(definition);
    const [before, spillFolder] = [fs.readdirSync(folder, { recursive: true }), tempFolder()];
    await expect(
      attempt((rows, options) => table.append(rows, { memory: '1MB', spillFolder, ...options })),
    ).rejects.toMatchObject(error);
    expect([fs.readdirSync(folder, { recursive: true }), filesUnder(spillFolder)]).toEqual([before, []]);
  }
  const noSpace = () => Object.assign(new Error('no space'), { code: 'ENOSPC' });

  test('a failing source', () =>
    expectNoTrace(
      (append) =>
        append(
          (function* () {
            yield* shuffled(40, 20_000, 2);
            throw new Error('the source broke');
          })(),
        ),
      { message: 'the source broke' },
    ));

  test('an abort while the source hangs', () =>
    expectNoTrace((append) => {
      const controller = new AbortController();
      async function* rows() {
        yield* shuffled(40, 20_000, 2);
        controller.abort();
        await new Promise(() => {});
      }
      return append(rows(), { signal: controller.signal });
    }, failure('ABORTED')));

  test('a disk that fills under the data files', () =>
    expectNoTrace(
      (append) => {
        const { write } = localStorage;
        let calls = 0;
        function* cutShort(content) {
          yield [...content][0].subarray(0, 10);
          throw noSpace();
        }
        vi.spyOn(localStorage, 'write').mockImplementation((uri, content) =>
          write(uri, ++calls > 5 ? cutShort(content) : content),
        );
        return append(shuffled(10, 20_000, 50));
      },
      failure('STORAGE_ERROR', /disk is full/),
    ));

  test('a disk that fills under the spill file', () =>
    expectNoTrace(
      (append) => {
        vi.spyOn(fs, 'writeSync').mockImplementation(() => {
          throw noSpace();
        });
        return append(shuffled(10, 20_000, 500));
      },
      failure('STORAGE_ERROR', /spill file.*disk is full/),
    ));

  test('Ctrl-C', async () => {
    const [warehouse, TMPDIR] = [tempFolder(), tempFolder()];
    const { child, done } = commandIn(warehouse).start(
      ['write', 't', FLIGHTS, '--partition-by', 'hours(date)', '--memory', '8MB'],
      { env: { TMPDIR } },
    );
    await vi.waitUntil(() => fs.existsSync(`${warehouse}/default/t/data`), { timeout: 60_000, interval: 5 });
    child.kill('SIGINT');
    expect(await done).toMatchObject({ code: 1, stderr: expect.stringContaining('ABORTED') });
    expect([filesUnder(warehouse), filesUnder(TMPDIR)]).toEqual([[], []]);
  });
});
