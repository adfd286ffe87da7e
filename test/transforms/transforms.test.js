import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { transforms } from '../../src/index.js';
import { failure, micros, thrownBy } from '../support/tables.js';
import { CHANGES, nearby } from '../support/zones.js';

const timestamps = (values, zone) =>
  arrow.makeVector(
    arrow.vectorFromArray(values, new arrow.Int64()).data[0].clone(new arrow.TimestampMicrosecond(zone)),
  );
const ordinals = (vector) =>
  Array.from({ length: vector.length }, (_, row) => (vector.isValid(row) ? vector.data[0].values[row] : null));

test.each([
  [micros('2017-12-01T10:12:55Z'), [47, 575, 17501, 420034]],
  [new Date('2025-12-12T00:00Z'), [55, 671, 20434, 490416]],
  ['1970-01-02 00:00:00', [0, 0, 1, 24]],
  [-1n, [-1, -1, -1, -1]],
  ['1969-12-31 00:00:00.999999', [-1, -1, -1, -24]],
  [null, [null, null, null, null]],
])('years, months, days and hours of %s', (value, expected) => {
  expect(['years', 'months', 'days', 'hours'].map((name) => transforms[name](value))).toEqual(expected);
});

test('a number is a date', () => {
  expect([transforms.years(-1), transforms.months(-365), transforms.days(19797)]).toEqual([-1, -12, 19797]);
  expect(thrownBy(() => transforms.hours(19797))).toMatchObject(failure('INVALID_DEFINITION', /no hours/));
});

test('hours that do not fit 32 bits are refused', () => {
  expect(thrownBy(() => transforms.hours('250000-01-01'))).toMatchObject(failure('OVERFLOW'));
  expect(thrownBy(() => transforms.hours(timestamps([2n ** 63n - 1n])))).toMatchObject(failure('OVERFLOW'));
});

test("a column's zone tag does not move its instants", () => {
  expect(ordinals(transforms.days(timestamps([-1n, null], 'Asia/Kathmandu')))).toEqual([-1, null]);
});

// The hashes are those of the Iceberg specification, appendix B.
test.each([
  [34, 'INT', 2017239379],
  [34n, 'BIGINT', 2017239379],
  ['14.20', 'DECIMAL(9,2)', -500754589],
  ['2017-11-16', 'DATE', -653330422],
  ['22:31:08', 'TIME', -662762989],
  ['2017-11-16T14:31:08.000001-08:00', 'TIMESTAMP', -1207196810],
  ['iceberg', 'STRING', 1210000089],
  ['f79c3e09-677c-4bbd-a479-3f349cb785e7', 'UUID', 1488055340],
  [Uint8Array.of(0, 1, 2, 3), 'BINARY', -188683207],
])('bucket of %s as %s', (value, type, hash) => {
  expect(transforms.bucket(2 ** 31 - 1, value, { type })).toBe(hash & 0x7fffffff);
});

test.each([
  [10, -1, undefined, -10],
  [10, 19n, undefined, 10n],
  [50, '10.65', 'DECIMAL(9,2)', '10.50'],
  [2, '😀é😀', undefined, '😀é'],
  [2, Uint8Array.of(1, 2, 3), undefined, Uint8Array.of(1, 2)],
])('truncate(%d) of %s', (width, value, type, expected) => {
  expect(transforms.truncate(width, value, { type })).toEqual(expected);
});

test('identity keeps a value and void drops it', () => {
  expect([transforms.identity('a'), transforms.void('a')]).toEqual(['a', null]);
  expect([...transforms.void(arrow.vectorFromArray(['a']))]).toEqual([null]);
});

test('a time transform gives a column what it gives each value', () => {
  const names = fc.constantFrom('years', 'quarters', 'months', 'weeks', 'days', 'hours');
  fc.assert(
    fc.property(
      fc.constantFrom(...CHANGES),
      names,
      fc.array(fc.option(nearby), { minLength: 1 }),
      ({ zone, at }, name, distances) => {
        const values = distances.map((distance) => (distance === null ? null : at + distance));
        const options = { timeZone: zone };
        expect(ordinals(transforms[name](timestamps(values), options))).toEqual(
          values.map((value) => transforms[name](value, options)),
        );
      },
    ),
  );
});

test.each([
  [new arrow.Int32(), fc.integer({ min: -2e9 })],
  [new arrow.Int64(), fc.bigInt(-(2n ** 62n), 2n ** 62n)],
  [new arrow.Utf8(), fc.string({ unit: 'grapheme' })],
])('bucket and truncate give a column of %s what they give each value', (type, arbitrary) => {
  fc.assert(
    fc.property(
      fc.constantFrom('bucket', 'truncate'),
      fc.array(fc.option(arbitrary), { minLength: 1 }),
      (name, values) => {
        expect([...transforms[name](7, arrow.vectorFromArray(values, type))]).toEqual(
          values.map((value) => transforms[name](7, value)),
        );
      },
    ),
  );
});
