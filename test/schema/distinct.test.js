import fc from 'fast-check';
import { expect, test } from 'vitest';
import { columnOf } from '../../src/schema/builder.js';
import { distinctSlots } from '../../src/schema/distinct.js';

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
  ['string', fc.string({ unit: fc.constantFrom('\0', 'a'), maxLength: 12, size: 'max' })],
])('%s values are numbered as a Map would number them', (kind, value) => {
  fc.assert(
    fc.property(fc.array(value, { minLength: 1, maxLength: 5000, size: 'max' }), (values) => {
      const { codes, firsts } = distinctSlots(columnOf(values, { kind }), new Int32Array(values.length), Infinity);
      expect(codes.join()).toBe(reference(values).join());
      expect(firsts.every((row, code) => codes.indexOf(code) === row)).toBe(true);
    }),
    { numRuns: 20 },
  );
});
