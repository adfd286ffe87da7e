import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { commandIn } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { allRows, ids, newTable } from '../support/tables.js';

const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });
const line = (row) => `${JSON.stringify({ time: 1_710_513_125_000, ...row })}\n`;

test.each(['SIGINT', 'SIGTERM', 'SIGHUP'])(
  'lines are committed as they arrive, and none is lost on %s',
  async (signal) => {
    const warehouse = tempFolder();
    const flags = [
      '--follow',
      '--merge-schema',
      '--partition-by',
      'hours(time)',
      '--max-rows',
      '2',
      '--max-delay',
      '60s',
    ];
    const { child, done } = commandIn(warehouse).start(['write', 'logs', ...flags], { input: null });
    const load = async () => (await openCatalog({ warehouse })).loadTable('logs');
    const half = line({ id: 3, user: { name: 'a' } });
    child.stdin.write(line({ id: 1 }) + line({ id: 2 }) + half.slice(0, 10));
    await until(async () => expect(await (await load()).count()).toBe(2));
    child.stdin.write(half.slice(10), () => child.kill(signal));
    expect(await done).toMatchObject({ code: 0, stdout: 'Wrote 3 rows in 2 commits.\n' });
    expect(await ids(await load(), "user.name = 'a'")).toEqual([3]);
  },
);

test('a bad line is set aside with its number, and stops no other', async () => {
  const { warehouse, table } = await newTable('(id INT, time TIMESTAMP)');
  const input = `[info] started\n${line({ id: 1 })}${line({ id: 'x' })}${line({ id: 9, a: 1, b: 2 })}${line({ id: 2 })}`;
  const args = ['write', 't', '--follow', '--merge-schema', '--max-new-columns', '1'];
  expect(await commandIn(warehouse)(args, { input })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/rejected: .*line 3, column 'id'/),
  });
  const rejects = `${tempFolder()}/bad.jsonl`;
  expect((await commandIn(warehouse)([...args, '--rejects', rejects], { input })).code).toBe(0);
  expect([await ids(table), fs.readFileSync(rejects, 'utf8').trim().split('\n').length]).toEqual([[1, 1, 2, 2], 3]);
});

test('CSV keeps its header across commits, and a quoted line break within one', async () => {
  const { warehouse, table } = await newTable('(id INT, s STRING)');
  const { child, done } = commandIn(warehouse).start(
    ['write', 't', '--follow', '--max-delay', '20ms', '--mode', 'upsert', '--on', 'id'],
    { input: null },
  );
  child.stdin.write('id,s\n1,a\n1,"b\n');
  await until(async () => expect(await table.count()).toBe(1));
  child.stdin.end('c"');
  expect([(await done).code, await allRows(table.rows())]).toEqual([0, [{ id: 1, s: 'b\nc' }]]);
});

test('half a CSV line is rejected after a signal, and is a row at the end of the input', async () => {
  const { warehouse, table } = await newTable('(id INT, s STRING)');
  const { child, done } = commandIn(warehouse).start(['write', 't', '--follow', '--max-rows', '1'], { input: null });
  child.stdin.write('id,s\n1,ok\n2,hel');
  await until(async () => expect(await table.count()).toBe(1));
  child.kill('SIGINT');
  expect(await done).toMatchObject({ code: 1, stderr: expect.stringMatching(/cut it short.*2,hel/) });
  await commandIn(warehouse)(['write', 't', '--follow'], { input: 'id,s\n3,"a\nb"' });
  expect(await ids(table)).toEqual([1, 3]);
});

test('a quote that never closes costs only its own line', async () => {
  const { warehouse, table } = await newTable('(id INT, s STRING)');
  const input = 'id,s\n1,a\n2,"oops\n3,c\n4,d';
  expect(await commandIn(warehouse)(['write', 't', '--follow'], { input })).toMatchObject({
    stdout: expect.stringContaining('Rejected 1 line.'),
    stderr: expect.stringMatching(/rejected: .*line 3.*2,\\"oops/),
  });
  expect(await ids(table)).toEqual([1, 3, 4]);
});

test('a table that is away for a while is waited for, and is not created again', async () => {
  const warehouse = `${tempFolder()}/w`;
  const args = ['write', 't', '--follow', '--max-rows', '1', '--partition-by', ''];
  const { child, done } = commandIn(warehouse).start(args, { input: null });
  const load = async () => (await openCatalog({ warehouse })).loadTable('t');
  let errors = '';
  child.stderr.on('data', (text) => {
    errors += text;
  });
  // The bad line is reported once the commit is quite finished.
  child.stdin.write(`${line({ id: 1 })}bad\n`);
  await until(() => expect(errors).toContain('rejected'));
  fs.renameSync(warehouse, `${warehouse}-away`);
  child.stdin.write(line({ id: 2 }));
  await until(() => expect(errors).toContain('warning'));
  fs.renameSync(`${warehouse}-away`, warehouse);
  child.stdin.end();
  await done;
  expect(await ids(await load())).toEqual([1, 2]);
});

test('the exit code is 1 if the rejects file cannot be written', async () => {
  const { warehouse } = await newTable('(id INT)');
  const args = ['write', 't', '--follow', '--rejects', `${tempFolder()}/missing/bad.jsonl`];
  expect(await commandIn(warehouse)(args, { input: '{"id":"x"}\n' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('rejected: '),
  });
});

test('a key that is not well-formed text makes no column', async () => {
  const { warehouse, table } = await newTable('(id INT)');
  const input = '{"id":1,"k\\ud83d":5}\n{"id":2}\n';
  expect((await commandIn(warehouse)(['write', 't', '--follow', '--merge-schema'], { input })).code).toBe(1);
  await expect(table.append({ id: 3, s: { '\ud800': 1 } }, { mergeSchema: true })).rejects.toThrow(/well-formed/);
  expect(await allRows(table.rows())).toEqual([{ id: 2 }]);
});
