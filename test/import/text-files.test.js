import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CsvScanner, plainDialect } from '../../src/import/csv/csv-scanner.js';
import { JsonSplitter } from '../../src/import/json/json-splitter.js';
import { load } from '../support/loading.js';
import { failure } from '../support/tables.js';

const CSV =
  'id,Created At,city,amount\n1,2024-03-15 14:32:00,"Zürich, €\n""CH""",1234.5\n2,2024-03-16 09:00:00,,-0.25\n';
const ROWS = [
  ['1', '2024-03-15 14:32:00+00', 'Zürich, €\n"CH"', '1234.5'],
  ['2', '2024-03-16 09:00:00+00', null, '-0.25'],
];
const OBJECTS = [
  { id: 1, 'Created At': '2024-03-15T14:32Z', city: ROWS[0][2], amount: 1234.5 },
  { id: 2, 'Created At': '2024-03-16T09:00Z', amount: -0.25 },
];
const JSONL = OBJECTS.map((row) => JSON.stringify(row)).join('\n');
const withDelimiter = (delimiter) => CSV.replace(/,(?! €)/g, delimiter);
const withLineEnd = (end) => CSV.replace(/\n(?!")/g, end);

describe.each([
  ['a new table', { partitionBy: ['days(created_at)'] }],
  [
    'a table whose names differ in case and spaces',
    { definition: '(ID BIGINT, created_at TIMESTAMP, city STRING, amount DOUBLE)' },
  ],
])('into %s', (_, options) => {
  test.each([
    ['CSV', CSV],
    ['a byte-order mark', `\ufeff${CSV}`],
    ['UTF-16', Buffer.from(`\ufeff${CSV}`, 'utf16le')],
    ['UTF-16, big-endian and unmarked', Buffer.from(CSV, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(CSV.replace('€', '\x80'), 'latin1')],
    ['gzip', gzipSync(CSV)],
    ['tabs', withDelimiter('\t')],
    ['pipes', withDelimiter('|')],
    ['spaces after commas', withDelimiter(', ')],
    ['semicolons and decimal commas', withDelimiter(';').replace('1234.5', '1.234,5').replace('0.25', '0,25')],
    ["Excel's sep line", `sep=;\n${withDelimiter(';')}`],
    ['CR LF', withLineEnd('\r\n')],
    ['CR, and none at the end', withLineEnd('\r').slice(0, -1)],
    ['empty rows', withLineEnd('\n\n,,,\n')],
    ['a comma after each row', withLineEnd(',\n')],
    ['a title', `Sales, March\nExported:,2024-03-17,,\n\n${CSV}`],
    ['JSON Lines', `${JSONL}\r\n\r\n`],
    ['a JSON array', JSON.stringify(OBJECTS, null, 2)],
    ['a JSON array inside an object', JSON.stringify({ count: 2, data: OBJECTS })],
    ['gzipped JSON in UTF-16', gzipSync(Buffer.from(`\ufeff${JSONL}`, 'utf16le'))],
  ])('%s', async (_, content) => {
    expect((await load(content, options)).rows).toEqual(ROWS);
  });
});

describe('dates', () => {
  const read = async (values, options) =>
    (
      await load(`t\n${values.map((value) => `"${value}"`).join('\n')}`, { definition: '(t TIMESTAMP)', ...options })
    ).rows.flat();

  test.each([
    '2024-03-15T14:32',
    '2024-03-15T15:32+01:00',
    '2024-03-15 09:32:00 -0500',
    '2024-03-15 14:32:00,000',
    '2024/03/15 14:32',
    '15.03.2024 14:32',
    '15/03/2024 14:32:00',
    '3/15/2024 2:32 PM',
    '3/15/24, 2:32\u202fpm',
    'March 15th, 2024 at 2:32 p.m.',
    '15-Mar-24 14:32',
    '15/Mar/2024:14:32:00 +0000',
    'Fri, 15 Mar 2024 10:32:00 EDT',
    'Fri Mar 15 14:32:00 UTC 2024',
    'Fri Mar 15 2024 15:32:00 GMT+0100 (Central European Standard Time)',
    '20240315T143200Z',
    '20240315143200',
    '202403151432',
    '20240315143200000',
    '2024-03-15_14-32-00',
    '2024-03-15 1432',
    '2024-03-15 10:32:00 America/New_York',
    '2024-03-15 15:32:00 [Europe/Paris]',
    'Freitag, 15. März 2024 um 14:32 Uhr',
    'vendredi 15 mars 2024 à 14h32',
    '15 de marzo de 2024, 2:32 p. m.',
    '15 mrt. 2024 14:32',
    '15 marca 2024 r. 14:32',
    '2024. 3. 15. 14:32',
    '1710513120',
    '1710513120000',
    '1710513120000000',
    '1710513120000000999',
  ])('%s', async (text) => {
    expect(await read([text])).toEqual(['2024-03-15 14:32:00+00']);
  });

  test('times without a zone are in the session zone, and numbers are not', async () => {
    expect(
      await read(['Mar 15 2024', '2024-03-15 00:00:00', '2024-03-15T00:00:00Z', '1710460800.5'], {
        timeZone: 'Asia/Tokyo',
      }),
    ).toEqual([
      '2024-03-14 15:00:00+00',
      '2024-03-14 15:00:00+00',
      '2024-03-15 00:00:00+00',
      '2024-03-15 00:00:00.5+00',
    ]);
  });

  test('one late value settles the order of day and month', async () => {
    expect((await read([...Array(5000).fill('01/02/2024'), '13/02/2024']))[0]).toBe('2024-02-01 00:00:00+00');
  });

  test.each([
    [['01/02/2024'], /dateOrder/, { dateOrder: 'mdy' }, '2024-01-02 00:00:00+00'],
    [['86400'], /epochUnit/, { epochUnit: 's' }, '1970-01-02 00:00:00+00'],
    [['45366.605555556'], /epochUnit/, { epochUnit: 'excel' }, '2024-03-15 14:32:00+00'],
    [[...Array(5000).fill('1710513120000'), '1710513120'], /epochUnit/, { epochUnit: 'ms' }, '2024-03-15 14:32:00+00'],
  ])('what the data does not settle needs its option: case %#', async (values, message, options, expected) => {
    await expect(read(values, { rejects: '/dev/null' })).rejects.toMatchObject(failure('AMBIGUOUS_INPUT', message));
    expect((await read(values, options))[0]).toBe(expected);
  });
});

describe('inference', () => {
  const early = (value) => Array(5000).fill(value);
  test.each([
    [['007', '12'], 'STRING', '12'],
    [['1', '9223372036854775807'], 'BIGINT', '9223372036854775807'],
    [['1', '18446744073709551616'], 'DECIMAL(38,0)', '18446744073709551616'],
    [['0.5', '9007199254740993'], 'DECIMAL(38,1)', '9007199254740993.0'],
    [['1', 'n/a'], 'STRING', 'n/a'],
    [['TRUE', 'false'], 'BOOLEAN', 'false'],
    [['2024-03-15', '15.03.2024'], 'DATE', '2024-03-15'],
    [['"1,234.5"', '1e3'], 'DOUBLE', '1000.0'],
    [[...early('1'), '1.5'], 'DOUBLE', '1.5'],
    [[...early('1'), '01'], 'STRING', '01'],
    [[...early('1'), 'late'], 'STRING', 'late'],
    [[...early('true'), 'yes'], 'STRING', 'yes'],
    [[...early(''), '5'], 'BIGINT', '5'],
    [[...early('2024-03-15'), '2024-03-15 10:00'], 'TIMESTAMP', '2024-03-15 10:00:00+00'],
  ])('case %#', async (values, type, last) => {
    const { types, rows } = await load(`id,v\n${values.map((value, id) => `${id},${value}`).join('\n')}`);
    expect([types[1], rows.length, rows.at(-1)[1]]).toEqual([type, values.length, last]);
  });

  test('JSON keeps 64-bit integers, nests, and takes a key that comes late', async () => {
    const { types, rows } = await load(
      `${early('{"a":{"b":[1]},"m":1,"x":1.0}').join('\n')}\n{"id":9007199254740993,"m":{"k":1},"x":NaN}`,
    );
    expect([types, rows.at(-1)]).toEqual([
      ['STRUCT<b: ARRAY<BIGINT>>', 'BIGINT', 'STRING', 'DOUBLE'],
      [null, '9007199254740993', '{"k":1}', 'nan'],
    ]);
  });

  test('1,234 alone is not guessed at', async () => {
    await expect(load('a;b\n1;1,234', { types: { b: 'DOUBLE' } })).rejects.toMatchObject(
      failure('AMBIGUOUS_INPUT', /decimal/),
    );
    expect((await load('a;b\n1;1,234', { decimal: 'comma' })).rows).toEqual([['1', '1.234']]);
  });
});

test.each([
  ['n,d\n1,\n\nx,', 'INVALID_ROW', /input, line 4, column 'n': 'x' does not fit INT/],
  ['n,d\n"1\n",\n1.5,', 'INVALID_ROW', /line 4, column 'n': '1.5'/],
  ['n,d\n3000000000,', 'INVALID_ROW', /line 2, column 'n'/],
  ['n,d\n1,2023-02-29', 'INVALID_ROW', /line 2, column 'd': '2023-02-29'/],
  ['n,d\n1,NULL', 'INVALID_ROW', /line 2, column 'd': 'NULL'/],
  ['n,d\n1,\n2', 'INVALID_ROW', /line 3: '2' has 1 field, but there are 2 columns/],
  ['n,d\n1,"open\n2,', 'INVALID_INPUT', /line 2: a quote opens here/],
  ['n,dd\n1,', 'INVALID_INPUT', /'dd' is not in the table. Did you mean 'd'/],
  ['1,2024-03-15\n2,2024-03-16', 'INVALID_INPUT', /columns/],
  ['[\n{"n": 1},\n{"n": true}]', 'INVALID_ROW', /line 3, column 'n': 'true'/],
  ['[{"n": 1}, {"n": 2}', 'INVALID_INPUT', /cut short/],
  [gzipSync('n,d\n1,').subarray(0, -4), 'INVALID_INPUT', /gzip data is damaged/],
  ['PK\x03\x04', 'UNSUPPORTED', /Excel/],
  [`n,d\n1,${'x'.repeat(20 << 20)}`, 'LIMIT_EXCEEDED', /line 2.*16 MB/],
  [
    `n,d\n${'1,\n'.repeat(2e6)}1,${'x'.repeat(17 << 20)}\n${'1,\n'.repeat(2e6)}`,
    'LIMIT_EXCEEDED',
    /line 2000002.*16 MB/,
  ],
  [','.repeat(20_000), 'LIMIT_EXCEEDED', /10,000 fields/],
  [`{"n":${'['.repeat(100_000)}`, 'LIMIT_EXCEEDED', /32 levels/],
])('bad input is refused with its place: case %#', async (content, code, message) => {
  await expect(load(content, { definition: '(n INT, d DATE)' })).rejects.toMatchObject(failure(code, message));
});

describe('where chunks end changes nothing', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a,"\\\n\r é{]') });
  const inChunks = (content, size) =>
    Array.from({ length: Math.ceil(content.length / size) }, (_, i) => content.subarray(i * size, (i + 1) * size));

  test('in CSV', () => {
    fc.assert(
      fc.property(
        fc.array(fc.tuple(text, text)),
        fc.constantFrom('\n', '\r\n', '\r'),
        fc.integer({ min: 1, max: 9 }),
        (rows, end, size) => {
          const field = (value) => (/^[^,"\n\r]*$/.test(value) ? value : `"${value.replaceAll('"', '""')}"`);
          const scanner = new CsvScanner('test', plainDialect(','));
          const found = [];
          for (const chunk of [
            ...inChunks(Buffer.from(rows.map((row) => row.map(field).join() + end).join('')), size),
            undefined,
          ]) {
            scanner.feed(chunk);
            while (scanner.advance()) found.push(scanner.texts());
          }
          expect(found).toEqual(rows);
        },
      ),
    );
  });

  test('in JSON', () => {
    fc.assert(
      fc.property(
        fc.array(fc.record({ a: fc.array(text) }, { noNullPrototype: true })),
        fc.integer({ min: 1, max: 9 }),
        (rows, size) => {
          const splitter = new JsonSplitter('test', false);
          const records = inChunks(Buffer.from(JSON.stringify(rows, null, size % 2)), size).flatMap((chunk) => [
            ...splitter.split(chunk),
          ]);
          expect([...records, ...splitter.end()].map(({ bytes }) => JSON.parse(bytes))).toEqual(rows);
        },
      ),
    );
  });
});
