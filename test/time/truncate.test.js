import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dateTrunc, evaluate, trunc } from '../../src/index.js';
import { failure, micros, thrownBy } from '../support/tables.js';
import { CHANGES, nearby } from '../support/zones.js';

const day = (iso) => Date.parse(iso) / 86_400_000;
const UNITS = ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second', 'millisecond', 'microsecond'];

describe('trunc', () => {
  test.each([
    [['year', 'YYYY', 'yy'], '2019-01-01'],
    [['Quarter'], '2019-07-01'],
    [['MONTH', 'mon', 'MM'], '2019-08-01'],
    [['week'], '2019-07-29'],
  ])('%s', (units, expected) => {
    for (const unit of units) expect(trunc('2019-08-04', unit)).toBe(day(expected));
  });

  test.each(['day', 'dd', 'hour', 'tear', ' year', '', null])('the unit %j gives null', (unit) => {
    expect(trunc('2024-03-15', unit)).toBeNull();
  });

  test('takes days, a Date in a zone, null and a column', () => {
    expect(trunc(-1, 'month')).toBe(-31);
    expect(trunc(new Date('2024-03-01T02:00Z'), 'month', { timeZone: 'America/New_York' })).toBe(day('2024-02-01'));
    expect(trunc(null, 'year')).toBeNull();
    const column = trunc(arrow.vectorFromArray(['2024-03-15', null, 'nonsense']), 'quarter');
    expect([...column]).toEqual([Date.parse('2024-01-01'), null, null]);
  });

  test('refuses epoch milliseconds where days are meant', () => {
    expect(thrownBy(() => trunc(1710460800000, 'year'))).toMatchObject(failure('INVALID_ARGUMENT', /Pass a Date/));
  });
});

describe('dateTrunc', () => {
  test.each([
    ['America/Los_Angeles', '2018-11-04T01:30-07:00', 'HOUR', '2018-11-04T01:00-07:00'],
    ['America/Los_Angeles', '2018-11-04T01:30-08:00', 'HOUR', '2018-11-04T01:00-08:00'],
    ['America/Sao_Paulo', '2018-11-04T12:00-02:00', 'DD', '2018-11-04T01:00-02:00'],
    ['America/Havana', '2020-11-01T12:00-05:00', 'DAY', '2020-11-01T00:00-05:00'],
    ['America/Havana', '2020-11-01T12:00-05:00', 'MONTH', '2020-11-01T00:00-04:00'],
    ['Pacific/Chatham', '2023-09-24T03:50+13:45', 'HOUR', '2023-09-24T04:00+13:45'],
    ['America/Toronto', '1919-03-31T12:00-04:00', 'WEEK', '1919-03-31T00:30-04:00'],
    ['America/Denver', '2024-11-15T12:00-07:00', 'QUARTER', '2024-10-01T06:00Z'],
    ['UTC', '1969-12-31T23:59:59.999Z', 'second', '1969-12-31T23:59:59Z'],
  ])('%s %s to the %s', (timeZone, input, unit, expected) => {
    expect(dateTrunc(unit, micros(input), { timeZone })).toBe(micros(expected));
  });

  test('old offsets hold seconds', () => {
    const { text } = evaluate("date_trunc('minute', '1769-10-17 17:10:02')", { timeZone: 'America/Los_Angeles' });
    expect(text).toBe('1769-10-17 17:10:00');
  });

  test('a column gives what each of its values gives', () => {
    const offsets = fc.array(fc.option(fc.oneof(nearby, fc.bigInt(-(2n ** 62n), 2n ** 62n))), {
      minLength: 2,
      maxLength: 40,
    });
    fc.assert(
      fc.property(fc.constantFrom(...CHANGES), fc.constantFrom(...UNITS), offsets, ({ zone, at }, unit, distances) => {
        const values = distances.map((distance) => (distance === null ? null : at + distance));
        const [data] = arrow.vectorFromArray(values, new arrow.Int64()).data;
        const column = arrow.makeVector(data.clone(new arrow.TimestampMicrosecond('Asia/Tokyo'))).slice(1);
        const result = dateTrunc(unit, column, { timeZone: zone });
        const actual = values.slice(1).map((_, row) => (result.isValid(row) ? result.data[0].values[row] : null));
        expect(actual).toEqual(values.slice(1).map((value) => dateTrunc(unit, value, { timeZone: zone })));
      }),
      { numRuns: 600 },
    );
  });
});
