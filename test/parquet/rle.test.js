import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeHybrid } from '../../src/parquet/rle.js';
import { Sink } from '../../src/parquet/sink.js';

/** The format as its specification describes it, a bit at a time. */
function decode(bytes, width, count) {
  const values = [];
  let at = 0;
  const bits = (first, length) =>
    Array.from({ length }, (_, k) => ((bytes[at + ((first + k) >> 3)] >> ((first + k) & 7)) & 1) << k).reduce(
      (a, b) => a | b,
    );
  while (values.length < count) {
    let header = 0;
    for (let shift = 0, more = true; more; shift += 7)
      [header, more] = [header | ((bytes[at] & 127) << shift), bytes[at++] > 127];
    const packed = header & 1;
    for (let i = 0; i < (header >> 1) * (packed ? 8 : 1); i++) values.push(bits(packed ? i * width : 0, width));
    at += packed ? (header >> 1) * width : Math.ceil(width / 8);
  }
  return { values: values.slice(0, count), end: at };
}

test.each(Array.from({ length: 18 }, (_, i) => i + 1))(
  'runs and packed values of %d bits decode to themselves',
  (width) => {
    const runs = fc.array(fc.tuple(fc.nat(2 ** width - 1), fc.constantFrom(1, 1, 1, 1, 1, 9, 40)), {
      maxLength: 60,
      size: 'max',
    });
    fc.assert(
      fc.property(runs, (some) => {
        const values = some.flatMap(([value, length]) => Array(length).fill(value));
        const sink = new Sink(1);
        writeHybrid(sink, Int32Array.from(values), 0, values.length, width);
        expect(decode(sink.written(), width, values.length)).toEqual({ values, end: sink.length });
      }),
      { numRuns: 20 },
    );
  },
);
