import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toCivil, toDays, weekday } from '../../src/time/calendar.js';
import { floorDiv, secondsAt, storeSeconds } from '../../src/time/micros.js';

test('the calendar agrees with Date on every day of 800 years', () => {
  const wrong = [];
  for (let days = -800_000; days < -800_000 + 2 * 146_097; days++) {
    const date = new Date(days * 86_400_000);
    const { year, month, day } = toCivil(days);
    const same = year === date.getUTCFullYear() && month === date.getUTCMonth() + 1 && day === date.getUTCDate();
    if (!same || toDays(year, month, day) !== days || (weekday(days) + 1) % 7 !== date.getUTCDay()) wrong.push(days);
  }
  expect(wrong).toEqual([]);
});

test('every 32-bit day survives a trip through the calendar', () => {
  fc.assert(
    fc.property(fc.integer(), (days) => {
      const { year, month, day } = toCivil(days);
      expect(toDays(year, month, day)).toBe(days);
    }),
  );
});

test('seconds are read from and stored in words exactly as BigInt would', () => {
  fc.assert(
    fc.property(fc.bigInt(-(2n ** 63n) + 1_000_000n, 2n ** 63n - 1n), (value) => {
      const longs = BigInt64Array.of(value);
      const words = new Int32Array(longs.buffer);
      const seconds = floorDiv(value, 1_000_000n);
      expect(secondsAt(words, 0)).toBe(Number(seconds));
      storeSeconds(words, 0, Number(seconds));
      expect(longs[0]).toBe(seconds * 1_000_000n);
    }),
    { numRuns: 2000 },
  );
});
