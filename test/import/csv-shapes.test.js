// Quoting, comments, headers and totals in CSV files.
import { expect, test } from 'vitest';
import { load } from '../support/loading.js';
import { failure } from '../support/tables.js';

const LATE = '1,a\n'.repeat(3000);

test.each([
  [
    'backslashes as Spark writes them',
    'n,s\n1,"say \\"hi\\", \\\\ C:\\d"\n2,x\\',
    ['say "hi", \\ C:\\d', 'x\\'],
    /backslashes/,
  ],
  ['a backslash escape that comes late', `n,s\n${LATE}2,"\\"hi\\" there"`, ['a', '"hi" there'], /backslashes/],
  ['backslashes as MySQL writes them', 'n,s\n1,a\\,b\\tc\n2,d\\\ne', ['a,b\tc', 'd\ne'], /backslashes/],
  ['a backslash that escapes nothing', 'n,s\n1,"C:\\"\n2,"a\\\\b"', ['C:\\', 'a\\\\b']],
  ['no quoting', 'n\ts\n1\t"open\n2\t"x" y', ['"open', '"x" y'], /ordinary text/],
  [
    'one stray quote among quoted fields',
    'n\ts\n1\t"a"\n2\t"b"\n3\t"5" nails',
    ['b', '"5" nails'],
    /line 4, keeps its quotes/,
  ],
  ['comments', '# made by x, v2\nn,s\n1,a\n# half way, now\n#end\n2,b', ['a', 'b'], /2 comment lines/],
  ['a row that begins with #', 'n,s\n#1,a\n#2,b', ['a', 'b']],
  ['a log with a #Fields line', '#Version: 1\n#Fields: n s\n1 -\n#Fields: n s\n2 "b c"', [null, 'b c'], /#Fields/],
  ['a totals row', 'n,s,x\n1,a,1\n2,b,2\nTotal,,3\n\n', ['a', 'b'], /line 4 is a totals row/],
  ['a row named Total that has its date', 'n,s\nShell,2024-03-15\nTotal,2024-03-16', ['2024-03-15', '2024-03-16']],
  ['a row named Total among others', 'n,s\n1,5\nTotal,6\n2,7', ['6', '7'], /stays text/],
  ['a repeated header', 'n,n,n_2\n1,2,3\n4,5,6', ['2', '5'], /read as 'n_3'/],
  ['a header of years', '2022,2023,2024\n0,1,2\n0,3,4', ['1', '3']],
])('%s', async (_, content, lastValues, note) => {
  const { rows, notes } = await load(content);
  expect(rows.slice(-2).map((row) => row[1])).toEqual(lastValues);
  expect(notes.join('\n')).toMatch(note ?? /^$/);
});

test.each([
  [
    'n\ts\n1\t"open\n2\t27"',
    { quote: 'none' },
    [
      ['1', '"open'],
      ['2', '27"'],
    ],
  ],
  ['n,s\n1,"open\n2,27"', { quote: '"' }, [['1', 'open\n2,27']]],
])('quotes that may join rows need their option: case %#', async (content, options, rows) => {
  await expect(load(content)).rejects.toMatchObject(failure('AMBIGUOUS_INPUT', /line 2.*quote: 'none'/));
  expect((await load(content, options)).rows).toEqual(rows);
});

test('quote and escape can be given', async () => {
  expect((await load("n,s\n1,'it''s, ok'", { quote: "'" })).rows).toEqual([['1', "it's, ok"]]);
  expect((await load('n,s\n1,"a\\\\b"', { escape: '\\' })).rows).toEqual([['1', 'a\\b']]);
  await expect(load('n\n1', { escape: '%' })).rejects.toMatchObject(failure('INVALID_ARGUMENT'));
});

test.each(['1,2,3\n4,5,6', 'ann,30,1.5\nbob,31,2.5'])('a file with no header is noticed: case %#', async (content) => {
  await expect(load(content)).rejects.toMatchObject(failure('INVALID_INPUT', /columns: \['a'/));
  expect((await load(content, { columns: ['a', 'b', 'c'] })).addedRows).toBe(2);
});
