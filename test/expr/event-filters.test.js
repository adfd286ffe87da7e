// Filters on the columns of a table. test/expr/spark.test.js has Spark's results for the same functions on constants.
import { expect, test } from 'vitest';
import { evaluate } from '../../src/index.js';
import { failure, ids, newTable, thrownBy } from '../support/tables.js';

const { table } = await newTable(`(id INT, ts TIMESTAMP, path STRING, tags ARRAY<STRING>, props MAP<STRING, STRING>,
  items ARRAY<STRUCT<sku: STRING, n: INT>>, user STRUCT<name: STRING, roles: MAP<STRING, INT>>) PARTITIONED BY (days(ts))`);
await table.append([
  {
    id: 1,
    ts: '2024-02-28 10:00',
    path: '/api/a',
    tags: ['x', 'y'],
    props: { k: 'v', K: 'w' },
    items: [{ sku: 'p', n: 2 }],
    user: { name: 'al', roles: { admin: 1 } },
  },
  { id: 2, ts: '2024-02-28 23:00', path: '/api/b', tags: [], props: {}, items: [null], user: { name: 'bo' } },
  { id: 3, ts: '2024-02-29 01:00', path: '/cart/a', tags: [null, 'x'], props: { k: null, json: '{"a":[7]}' } },
  { id: 4, ts: '2024-02-29 22:00', path: '/cart/b' },
  { id: 5, ts: '2024-03-01 00:00', path: '/home' },
  { id: 6, ts: '2024-03-01 23:59', path: '/home/é' },
]);

test.each([
  ["props['k'] = 'v'", [1]],
  ["substring(path FROM 2 FOR 4) = 'cart' AND substr(path FROM -1) = 'b'", [4]],
  ["props.K = 'w' AND props.k = 'v'", [1]],
  ["map_contains_key(props, 'k') AND props.k IS NULL", [3]],
  ["get_json_object(props.json, '$.a[0]') = 7", [3]],
  ["tags[1] = 'x' OR element_at(tags, -1) = 'y'", [1, 3]],
  ["NOT array_contains(tags, 'y')", [2]],
  ['size(tags) < 1', [2, 4, 5, 6]],
  ["tags = array('x', 'y')", [1]],
  ["items[0].n = 2 AND array_contains(items.sku, 'p')", [1]],
  ["user.roles.admin = 1 OR user['name'] = 'bo'", [1, 2]],
  ["concat_ws('-', id, tags, props.k) IN ('1-x-y-v', '3-x', '4')", [1, 3, 4]],
  ["coalesce(tags, array('none'))[0] = 'none'", [4, 5, 6]],
  ["path LIKE ALL ('%a%', '%b') AND path NOT ILIKE ANY ('/API%')", [4]],
  [String.raw`path RLIKE r'/\p{Ll}$' AND id > 3`, [4, 6]],
  ["(id, user.name) IN ((1, 'al'), (3, NULL), (2, 'al'))", [1, 3]],
])('%s', async (where, expected) => {
  expect(await ids(table, where)).toEqual(expected);
});

test.each([
  ["to_date(convert_timezone('UTC', 'Asia/Tokyo', ts)) = '2024-03-02'", [6], 1],
  ["try_to_date(ts) = '2024-02-29'", [3, 4], 1],
  ["try_cast(ts AS DATE) = '2024-02-29'", [3, 4], 1],
  ["to_char(ts, 'yyyy-MM') = '2024-03'", [5, 6], 1],
  ["ts + make_interval(0, 1, 0, 1) >= '2024-04-02'", [5, 6], 1],
  ["ts - make_dt_interval(1) < '2024-02-28'", [1, 2], 1],
  ["abs(ts - TIMESTAMP '2024-02-29 01:30:00') < INTERVAL 1 HOUR", [3], 1],
  ["CAST(ts - TIMESTAMP '2024-02-28' AS INTERVAL DAY) = INTERVAL 2 DAYS", [5, 6], 1],
  ["timediff(DAY, DATE '2024-02-28', ts) = 1", [3, 4], 1],
  ["greatest(ts, TIMESTAMP '2024-02-29') > '2024-02-29 23:00'", [5, 6], 1],
  ['(year(ts), month(ts)) = (2024, 3)', [5, 6], 1],
  ['(month(ts), day(ts)) IN ((2, 28), (3, 9))', [1, 2], 1],
  ['(month(ts), day(ts)) >= (2, 29)', [3, 4, 5, 6], 2],
  ["left(ts, 10) = '2024-02-29'", [3, 4], 1],
  ["split_part(ts, ' ', 1) = '2024-02-29'", [3, 4], 1],
  ["replace(to_date(ts), '-', '') = '20240229'", [3, 4], 1],
  ["concat_ws('/', year(ts), lpad(month(ts), 2, '0')) = '2024/03'", [5, 6], 1],
  ["contains(ts, '02-29')", [3, 4], 1],
  ["startswith(path, '/cart')", [3, 4], 1],
  ["path RLIKE '^/cart/[ab]'", [3, 4], 1],
  ["split_part(path, '/', 2) = 'home'", [5, 6], 1],
  ['round(id / 4) = 2', [6], 1],
  ['tinyint(id) = 3', [3], 1],
])('%s prunes', async (where, expected, files) => {
  expect([await ids(table, where), (await table.plan({ where })).files.length]).toEqual([expected, files]);
});

test.each([
  ['a++', /possessive quantifier/],
  ['(?>a)', /atomic group/],
  [String.raw`(a)?\1`, /backreference/],
  ['[a-z&&[^b]]', /intersection/],
  ['[[:alpha:]]', /class inside a class/],
  ['(?x)a b', /flag \(\?x\)/],
  [String.raw`\p{IsLatin}`, /class \\p\{IsLatin\}/],
  [String.raw`\R`, /escape \\R/],
  ['(a', /not a valid regular expression/],
])('the regular expression %s is refused', (pattern, message) => {
  expect(thrownBy(() => evaluate("'a' RLIKE ?", { params: [pattern] }))).toMatchObject(
    failure('INVALID_EXPRESSION', message),
  );
});
