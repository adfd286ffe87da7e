import fc from 'fast-check';
import { expect, test } from 'vitest';
import { columnOf } from '../../src/columns/column-builder.js';
import { distinctSlots } from '../../src/columns/distinct.js';

function reference(values) {
  const codes = new Map();
  for (const value of values) if (!codes.has(value)) codes.set(value, codes.size);
  return values.map((value) => codes.get(value));
}

test.each([
  ['int', fc.oneof(fc.integer({ min: -40_000, max: 40_000 }), fc.integer())],
  [
    'long',
    fc.oneof(
      fc.bigInt(-5n, 5n),
      fc.bigInt(-9n, 9n).map((n) => n << 32n),
    ),
  ],
  [
    'long',
    fc
      .tuple(fc.bigInt(-40_000n, 40_000n), fc.constantFrom(0n, ...Array(3000).fill(0n), 1n << 32n))
      .map(([n, extra]) => 1_700_000_000_000_123n + (n / 9n) * 60_000_000n + extra),
  ],
  ['long', fc.bigInt(-16_000n, 16_000n).map((n) => n * 1_000_000n)],
  ['string', fc.string({ unit: fc.constantFrom(...'\0abcdefghijk'), minLength: 3, maxLength: 3 }), { evenLength: 3 }],
  ['string', fc.string({ unit: fc.constantFrom('\0', 'a'), maxLength: 12, size: 'max' })],
])('%s values are numbered as a Map would number them', (kind, value, hint) => {
  fc.assert(
    fc.property(fc.array(value, { minLength: 1, maxLength: 5000, size: 'max' }), (values) => {
      const { codes, firsts } = distinctSlots(
        { ...columnOf(values, { kind }), ...hint },
        new Int32Array(values.length),
        Infinity,
      );
      expect(codes.join()).toBe(reference(values).join());
      expect(firsts.every((row, code) => codes.indexOf(code) === row)).toBe(true);
    }),
    { numRuns: 20 },
  );
});
