import { describe, expect, test } from 'vitest';
import * as chronopart from '../../src/index.js';
import { micros } from '../support/tables.js';

describe('the typed functions', () => {
  const day = (iso) => Date.parse(iso) / 86_400_000;
  const at = '2024-03-15 14:32:05.25';
  const instant = micros('2024-03-15T14:32:05.250Z');
  test.each([
    ['currentDate', [{ now: instant, timeZone: '+10' }], day('2024-03-16')],
    ['now', [{ now: instant }], instant],
    ['addMonths', [day('2024-01-31'), 1], day('2024-02-29')],
    ['addMonths', [null, 1], null],
    ['nextDay', [at, 'Fri'], day('2024-03-22')],
    ['lastDay', [instant], day('2024-03-31')],
    ['dateAdd', [at, 2n], day('2024-03-17')],
    ['dateSub', [at, 15], day('2024-02-29')],
    ['dateDiff', [at, '2024-03-01'], 14],
    ['timestampAdd', ['HOUR', 1, at], instant + 3_600_000_000n],
    ['timestampDiff', ['day', '2024-03-01', at], 14n],
    ['monthsBetween', ['2024-03-16', '2024-02-15'], 1.03225806],
    ['monthsBetween', ['2024-03-16', '2024-02-15', false], 1 + 1 / 31],
    ['toDate', ['15.03.2024', 'dd.MM.yyyy'], day('2024-03-15')],
    ['toTimestamp', ['2024-03-15 15:32:05.25', { timeZone: 'Europe/Paris' }], instant],
    ['unixTimestamp', [instant], 1710513125n],
    ['toUnixTimestamp', ['1970', 'yyyy'], 0n],
    ['fromUnixtime', [1710513125], '2024-03-15 14:32:05'],
    ['dateFormat', [new Date(0), 'EEE HH:mm', { timeZone: 'Asia/Kolkata' }], 'Thu 05:30'],
    ['fromUtcTimestamp', [0n, '+1'], 3_600_000_000n],
    ['toUtcTimestamp', [0n, '+1'], -3_600_000_000n],
    ...Object.entries({
      year: 2024,
      quarter: 1,
      month: 3,
      dayOfMonth: 15,
      hour: 14,
      minute: 32,
      second: 5,
      weekOfYear: 11,
      dayOfYear: 75,
      dayOfWeek: 6,
      weekday: 4,
      dayName: 'Fri',
      monthName: 'Mar',
      unixDate: 19797,
      unixSeconds: 1710513125n,
      unixMillis: 1710513125250n,
      unixMicros: instant,
    }).map(([name, value]) => [name, [at], value]),
    ['extract', ['second', at], 5.25],
    ['makeDate', [2024, 3, 15], 19797],
    ['makeTimestamp', [2024, 3, 15, 22, 32, 5.25, 'Asia/Shanghai'], instant],
    ['dateFromUnixDate', [19797], 19797],
    ['timestampSeconds', [1.5], 1_500_000n],
    ['timestampMillis', [1710513125250], instant],
    ['timestampMicros', [instant], instant],
    ['sequence', [0, 60, '1 month'], [0, 31, 59]],
  ])('%s', (name, args, expected) => {
    expect({ ...chronopart }[name](...args)).toEqual(expected);
  });
});

test.each([
  [chronopart.trunc, ['2024-01-31', { timeZone: 'UTC' }]],
  [chronopart.dateTrunc, [new Date(0), 'day']],
  [chronopart.extract, [1, '2024-01-31']],
])('a unit that is not text is refused (%#)', (call, args) => {
  expect(() => call(...args)).toThrow(/A unit is text/);
});
