// Keys, wrappers and faults in JSON files.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonParser, jsonText } from '../../src/import/json/json-parser.js';
import { load } from '../support/loading.js';

const lines = (count, row) => Array.from({ length: count }, (_, i) => JSON.stringify(row(i))).join('\n');

test('the parser takes and refuses what JSON.parse does', () => {
  const outcome = (parse) => {
    try {
      return parse();
    } catch {
      return 'refused';
    }
  };
  fc.assert(
    fc.property(
      fc.json({ maxDepth: 4 }),
      fc.nat(60),
      fc.constantFrom('', '', ...'",:\\]}0.e- '),
      (valid, at, inserted) => {
        const text = valid.slice(0, at) + inserted + valid.slice(at);
        expect(outcome(() => JSON.parse(jsonText(new JsonParser().parse(text))))).toEqual(
          outcome(() => JSON.parse(text)),
        );
      },
    ),
  );
});

test('the last of a repeated key wins, and __proto__ is a key like any other', async () => {
  const { table, notes } = await load('{"a":1,"__proto__":2,"a":3}');
  expect([await table.count({ where: 'a = 3 AND __proto__ = 2' }), notes]).toEqual([
    1,
    [expect.stringMatching(/repeats a key, such as 'a'/)],
  ]);
});

test.each([
  ['ids', 2, (i) => ({ [100 + i]: i }), 'MAP<STRING, BIGINT>'],
  ['dates', 2, (i) => ({ [`2024-03-1${i}`]: { n: i } }), 'MAP<STRING, STRUCT<n: BIGINT>>'],
  ['many and rare', 30, (i) => ({ [`user_${i}`]: 'x' }), 'MAP<STRING, STRING>'],
  ['very many', 3000, (i) => ({ [`k${i}`]: i % 2 ? i : 'x' }), 'MAP<STRING, STRING>'],
  ['few names', 30, (i) => ({ [i % 2 ? 'a' : 'b']: i }), 'STRUCT<a: BIGINT, b: BIGINT>'],
])('an object whose keys are %s', async (_, count, value, type) => {
  const { types, addedRows } = await load(lines(count, (i) => ({ m: value(i) })));
  expect([types, addedRows]).toEqual([[type], count]);
});

test.each([
  ['{"meta":{"n":[1]},"result":{"items":[{"id":1},{"id":2}]},"next":null}', 2],
  ['{"Records":[]}\n{"Records":[{"id":1}]}\n{"Records":[{"id":2},{"id":3}]}', 3],
  ['{"data":null}\n{"data":[{"id":1}]}\n{"data":null}', 1],
  ['{"requestId":"x","Records":[]}', 0],
  [`{"data":[${`{"id":1,"s":"${'x'.repeat(1 << 20)}"},`.repeat(20)}{"id":2}]}`, 21],
])('rows inside a wrapper: case %#', async (content, addedRows) => {
  expect((await load(content, { definition: '(id INT, s STRING)' })).addedRows).toBe(addedRows);
});

test('a later line with the expected names shows that the lines are not wrappers', async () => {
  const [first, second] = ['{"events":[{"id":1}]}', '{"id":2,"events":[]}'];
  for (const content of [`${first}\n${second}`, `${second}\n${first}`])
    expect((await load(content, { partitionBy: 'id' })).addedRows).toBe(2);
});

test('an object that has an array among its own values is one row', async () => {
  expect((await load('{"id":1,"items":[{"sku":"a"}]}')).types).toEqual(['BIGINT', 'ARRAY<STRUCT<sku: STRING>>']);
});

test.each([
  ['{"data":[\n{"id":1},\n{"id":2,"s', /input, line 3.*cut short/],
  ['{"data":[{"id":1}],\n"next":', /input, line 2.*cut short/],
  ['[{"id":1},\n{"id":\n\noops}]', /input, line 4.*expected a value, but found 'oops/],
  ['{"id":1,\n"s":}', /input, line 2.*not valid JSON/],
  ['{"data":[{"id":1}]}\n{"other":2}', /input, line 2.*not an object with rows under 'data'/],
])('broken JSON is reported with its file and line: case %#', async (content, message) => {
  await expect(load(content, { partitionBy: 'id' })).rejects.toThrow(message);
});
