// An undeclared column becomes a number or a date only if its own values can mean nothing else.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { load, loadFolder } from '../support/loading.js';
import { allRows, failure } from '../support/tables.js';

const csvOf = (values) => `id,v\n${values.map((value, id) => `${id},"${value.replaceAll('"', '""')}"`).join('\n')}`;
const jsonOf = (rows) => rows.map((row) => JSON.stringify(row)).join('\n');
const valuesOf = async ({ table }) => (await allRows(table.rows({ as: 'json' }))).map(({ v }) => v);

test.each([
  ['192.168.100.200'],
  ['1.234.567', /decimal: 'comma'/],
  ['123 456 789', /decimal/],
  ['1,2', /decimal/],
  ['1,234', /decimal/],
  ['12E3', /more than one way/],
  ['+1.5551234', /more than one way/],
  ['3.'],
  ['$5'],
  ['(12)'],
  ['Nan'],
  ['1.5e400', /no numeric type/],
  ['10.11.12', /types: \{ 'v': 'DATE' \}/],
  ['2024.1.2', /version/],
  ['2024-03-15-01', /version or a code/],
  ['2010-11'],
  ['May 2024'],
  ['1MAR22', /code/],
  ['01/02/2024', /dateOrder: 'dmy' or dateOrder: 'mdy'/],
  ['24/03/15', /dateOrder: 'dmy' or dateOrder: 'ymd'/],
  ['Monitor 15 Mar 2024'],
])('%s stays text', async (text, note) => {
  const loaded = await load(csvOf([text]));
  expect([loaded.types[1], await valuesOf(loaded)]).toEqual(['STRING', [text]]);
  expect(loaded.notes).toEqual(note ? [expect.stringMatching(note)] : []);
});

test.each([
  [['1.234.567', '1.234,5'], 'DOUBLE', [1_234_567, 1234.5]],
  [['1,234', '1,234,567'], 'BIGINT', [1234, 1_234_567]],
  [['1,2', '0,5'], 'DOUBLE', [1.2, 0.5]],
  [['1.250'], 'DOUBLE', [1.25]],
  [['1.250', '1,2'], 'STRING', ['1.250', '1,2']],
  [['0.1', '0.10000000000000001'], 'DECIMAL(38,17)', ['0.10000000000000000', '0.10000000000000001']],
  [['1.5e-7', 'NaN'], 'DOUBLE', [1.5e-7, 'NaN']],
  [['2024.1.2', '2024-03-15'], 'DATE', ['2024-01-02', '2024-03-15']],
  [['01/02/2024', '01/13/2024'], 'DATE', ['2024-01-02', '2024-01-13']],
  [['13/02/2024', '01/13/2024'], 'STRING', ['13/02/2024', '01/13/2024']],
  [['10.11.12 08:00'], 'TIMESTAMP', ['2012-11-10T08:00:00Z']],
])('%j is %s, also when a value comes late', async (texts, type, values) => {
  for (const order of [texts, texts.toReversed()]) {
    const loaded = await load(csvOf([...Array(2500).fill(order[0]), ...order]));
    expect([loaded.types[1], (await valuesOf(loaded)).slice(2500)]).toEqual([
      type,
      order === texts ? values : values.toReversed(),
    ]);
  }
});

test("one column's marks and order do not settle another's", async () => {
  const content = 'a;b;c;d\n1,5;1.250;13/02/2024;01/02/2024';
  expect((await load(content)).rows).toEqual([['1.5', '1.250', '2024-02-13', '01/02/2024']]);
  for (const types of [{ b: 'DOUBLE' }, { d: 'DATE' }])
    await expect(load(content, { types })).rejects.toMatchObject(failure('AMBIGUOUS_INPUT'));
});

test('a file of another kind settles neither a decimal mark nor the order of dotted dates', async () => {
  const us = 'd,v\n03/15/2024,1.5';
  expect((await loadFolder({ 'de.csv': 'd;v\n03.04.2024;2', 'us.csv': us })).rows[0]).toEqual(['2024-04-03', '2.0']);
  await expect(loadFolder({ 'de.csv': 'd;v\n03.04.2024;1.234', 'us.csv': us })).rejects.toMatchObject(
    failure('AMBIGUOUS_INPUT'),
  );
});

test('a note names the value that kept a column as text, and what was chosen', async () => {
  const content = 'n,d\n1,13/02/2024\n2,01/02/2024\nN/A,01/02/2024';
  expect((await load(content)).notes).toEqual([
    "In the column 'd', dates were read with the day first.",
    "The column 'n' stays text, because 'N/A' is not a plain number. If it stands for a missing value, give nulls: ['N/A'].",
  ]);
  expect((await load(content, { nulls: ['N/A'] })).types).toEqual(['BIGINT', 'DATE']);
});

test('a type can be given for a column, or for a field inside one', async () => {
  const content = '{"zip":12345,"a":{"v":"10.11.12"},"price":"(€1.234,50)"}';
  const types = { zip: 'STRING', 'a.v': 'DATE', price: 'DECIMAL(9,2)' };
  expect((await load(content, { types })).rows).toEqual([['12345', "{'v': 2012-11-10}", '-1234.50']]);
  await expect(load(content, { types: { zpi: 'INT' } })).rejects.toThrow(/Did you mean 'zip'/);
  await expect(load('n\n1', { definition: '(n INT)', types: { n: 'STRING' } })).rejects.toThrow(
    /the table has it as INT/,
  );
});

describe('a declared column is read generously', () => {
  test.each([
    ['-$7.25', '-7.25'],
    ['$(7.25)', '-7.25'],
    ['7.25-', '-7.25'],
    ['USD 1,000.50', '1000.50'],
    ['1 000,50 zł', '1000.50'],
    ['007', '7.00'],
  ])('%s', async (text, value) => {
    expect(await valuesOf(await load(csvOf([text]), { types: { v: 'DECIMAL(9,2)' } }))).toEqual([value]);
  });

  test.each([
    ['2024-07-15 20:00 CST', 'Asia/Shanghai', '2024-07-15T12:00:00Z'],
    ['2024-07-15 06:00 CST', 'America/Chicago', '2024-07-15T12:00:00Z'],
    ['2024-07-15 17:30 IST', 'Asia/Kolkata', '2024-07-15T12:00:00Z'],
    ['2024-10-27 01:30 BST', 'Europe/London', '2024-10-27T00:30:00Z'],
    ['2024-10-27 01:30 GMT', 'Europe/London', '2024-10-27T01:30:00Z'],
    ['2024031510', 'Asia/Tokyo', '2024-03-15T01:00:00Z'],
  ])('%s in %s', async (text, inputTimeZone, value) => {
    const loaded = await load(csvOf([text]), { partitionBy: 'days(v)', inputTimeZone });
    expect([await valuesOf(loaded), loaded.timeZone]).toEqual([[value], 'UTC']);
  });

  test.each([
    ['15 Brumaire 2024', /'Brumaire' is not the name of a month/],
    ['2024-02-30', /the date '2024-02-30' does not exist/],
    ['2024-03-15 25:00', /the time '25:00' does not exist/],
    ['2024-03-15 10:00 Mars/Olympus', /'Mars\/Olympus' is not a time zone/],
    ['2024-03-15 10:00 IST', /'IST' is unknown, or has several meanings/],
    ['202413151432', /epochUnit/],
  ])('but the refusal of %s names its part', async (text, message) => {
    await expect(load(csvOf([text]), { partitionBy: 'days(v)' })).rejects.toThrow(message);
  });
});

describe('names', () => {
  test('that differ only in letter case stay apart, in later loads too', async () => {
    const first = await load('{"E":1,"e":"a"}');
    expect(first.columns.map(({ name }) => name)).toEqual(['E_2', 'e']);
    expect((await load('E\n2', { definition: '(E_2 BIGINT, e STRING)' })).rows).toEqual([['2', null]]);
  });

  test('match exactly before they match loosely', async () => {
    expect((await load('ab,a_b\n1,2', { definition: '(a_b INT, ab INT)' })).rows).toEqual([['2', '1']]);
    await expect(load('_id\n1', { definition: '(id INT)' })).rejects.toThrow(/'_id' is not in the table/);
  });
});

describe('properties', () => {
  const digits = (least, most) => fc.stringMatching(new RegExp(`^[0-9]{${least},${most}}$`));
  const joined = (mark, ...parts) => fc.tuple(...parts).map((each) => each.join(mark));
  const octet = fc.nat(255);
  const lookalikes = [
    joined('.', octet, octet, octet, octet),
    joined('.', fc.nat(3000), fc.nat(999), fc.nat(999)),
    joined('-', fc.integer({ min: 1990, max: 2030 }), digits(2, 2)),
    joined('-', digits(3, 3), digits(2, 3), digits(4, 4)),
    joined(' ', digits(3, 3), digits(3, 3), digits(3, 3)),
    joined(',', fc.integer({ min: 1, max: 99 }), fc.integer({ min: 1, max: 9 })),
    joined('', fc.constantFrom('0', '+', '#', 'v'), digits(1, 20)),
    joined('e', digits(1, 6), digits(1, 4)),
    joined(':', digits(1, 2), digits(2, 2)),
    fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => !/\d|^\s*(true|false|)\s*$/i.test(text)),
  ];

  test('text that a person would not call a number or a date comes back unchanged', async () => {
    const columns = fc.tuple(...lookalikes.map((each) => fc.array(each, { minLength: 3, maxLength: 3 })));
    await fc.assert(
      fc.asyncProperty(columns, fc.integer({ min: 1, max: 3 }), fc.boolean(), async (values, length, isJson) => {
        const rows = Array.from({ length }, (_, row) =>
          Object.fromEntries(values.map((each, i) => [`c${i}`, each[row]])),
        );
        const line = (cells) => cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join();
        const { table } = await load(
          isJson ? jsonOf(rows) : [Object.keys(rows[0]), ...rows.map(Object.values)].map(line).join('\n'),
        );
        expect(await allRows(table.rows())).toEqual(rows);
      }),
    );
  });

  test('shuffling the files and their rows never changes the table', async () => {
    const value = fc.constantFrom(
      null,
      1,
      2.5,
      '',
      'x',
      true,
      '2024-03-15',
      '01/02/2024',
      '13/02/2024',
      '2024-03-15 10:00',
      [1],
      [],
      { p: 1 },
      { q: 'x' },
      { 7: 1 },
    );
    const row = fc.record({ a: value, A: value, _a: value, b: value }, { requiredKeys: ['b'] });
    const files = fc.array(fc.array(row, { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 4 });
    const outcome = async (contents) => {
      const { columns, table } = await loadFolder(
        Object.fromEntries(contents.map((rows, i) => [`${i}.jsonl`, jsonOf(rows)])),
      );
      return [columns, (await allRows(table.rows({ as: 'json' }))).map((each) => JSON.stringify(each)).sort()];
    };
    await fc.assert(
      fc.asyncProperty(
        files.chain((all) => fc.tuple(fc.constant(all), fc.shuffledSubarray(all, { minLength: all.length }))),
        async ([all, shuffled]) => {
          expect(await outcome(shuffled.map((rows) => rows.toReversed()))).toEqual(await outcome(all));
        },
      ),
    );
  });
});
