// Random small ranges of every column type, placed where functions are likeliest to break, with sample values in them.
import { namedType } from '../../src/schema/types.js';
import { compare } from '../../src/schema/values.js';
import { CHANGES } from '../support/zones.js';

const DAY = 86_400_000_000n;
const DECIMALS = [
  [3, 2],
  [4, 2],
  [9, 0],
  [10, 4],
  [18, 6],
  [20, 8],
  [38, 0],
  [38, 20],
];
const SIMPLE = 'boolean int bigint float double date time timestamp timestamp_ntz string binary uuid'.split(' ');
export const TYPES = [
  ...SIMPLE.map((name) => namedType(name, [])),
  ...DECIMALS.map((digits) => namedType('decimal', digits)),
];

/** Epoch days of 1970, leap days, ends of months and ISO years, and the years where text gains a sign or a digit. */
const DAYS = [0, -1, 19_782, 19_753, 19_813, 18_630, 20_088, 11_016, -719_528, -719_162, 2_932_896, -141_427];
const TEXTS = ['', ' ', '0', '01', '1', '1.5', '10', '9', '-1', 'a', 'ab', 'abc', 'B', 'b%', 'é', 'ß', '\uffff', '😀'];
const DATED = ['2024-02-29', '2024-03-01', '2024-03-10 02:30:00', '2024-13-01', 'day', 'month', 'true', 'UTC'];

export function rangesFor({ int, pick, chance, one }, changeAt) {
  const clamp = (value, least, most) => [least, value, most].sort(compare)[1];

  /** Whole numbers around one of `centres`, at the ends of the range, just inside them, and at random between. */
  function wholeNumbers(centres, steps, limit, least = -limit - 1n) {
    const [centre, step] = [BigInt(pick(centres)), BigInt(pick(steps))];
    const near = (count) => clamp(centre + step * BigInt(count) + BigInt(pick([0, 0, 0, -1, 1])), least, limit);
    const first = int(-6, 2);
    const last = first + pick([0, 1, 2, 5, 9]);
    const [min, max] = [near(first), near(last)].sort(compare);
    const inside = Array.from({ length: 6 }, () => [
      near(int(first, last)),
      min + ((max - min) * BigInt(int(0, 999))) / 999n,
    ]);
    return [min, max, min + 1n, max - 1n, centre, centre - 1n, ...inside.flat()].filter(
      (each) => each >= min && each <= max,
    );
  }

  const instants = () =>
    wholeNumbers(
      one(
        () => [changeAt],
        () => [changeAt + BigInt(int(-40, 40)) * pick([DAY, DAY / 24n])],
        () => DAYS.map((day) => BigInt(day) * DAY),
        () => (chance(0.3) ? [2n ** 63n - 1n, -(2n ** 63n), 2n ** 31n * 1_000_000n] : CHANGES.map(({ at }) => at)),
      ),
      [1, 250_000, 1e6, 2e7, 9e8, 3.6e9, 2.16e10, 8.64e10, 8.64e11, 8.64e12],
      2n ** 63n - 1n,
    );
  const integers = (bits) => {
    const edges = [2n ** 31n, -(2n ** 31n), 2n ** (bits - 1n), -(2n ** (bits - 1n)), 2n ** 53n, 9_223_372_036_854n];
    const centres = chance(0.8) ? [0, 0, 1, 5, 12, 24, 28, 59, 128, 2024, changeAt / 1_000_000n] : edges;
    return wholeNumbers(centres, [1, 1, 1, 1, 7, 1000, 2 ** 29, 2n ** (bits - 3n)], 2n ** (bits - 1n) - 1n);
  };
  function floats(round) {
    const [centre, step] = [
      pick([0, 0, 1, -1, 24, 2 ** 31, 2 ** 63, 1e-7, 3e38, 1e308]),
      pick([1e-9, 0.25, 0.5, 1, 1e9]),
    ];
    const values = Array.from({ length: pick([1, 2, 8]) }, () => round(centre + step * int(-4, 4)));
    return [...values, ...(values.includes(0) ? [-0] : []), ...(chance(0.1) ? [pick([Infinity, -Infinity])] : [])];
  }
  const some = (items) => Array.from({ length: pick([1, 2, 3, 6]) }, () => pick(items));

  function valuesOf(type) {
    switch (type.kind) {
      case 'boolean':
        return some([false, true]);
      case 'int':
        return integers(32n).map(Number);
      case 'long':
        return integers(64n);
      case 'float':
      case 'double':
        return floats(type.kind === 'float' ? Math.fround : Number);
      case 'decimal': {
        const [limit, one] = [10n ** BigInt(type.precision) - 1n, 10n ** BigInt(type.scale)];
        const centres = [0n, 0n, one, -one, 24n * one, limit, -limit, 2n ** 31n * one, 9_223_372_036_854n * one];
        return wholeNumbers(centres, [1n, one / 2n + 1n, one, 7n * one, limit / 5n], limit, -limit);
      }
      case 'date':
        return wholeNumbers(
          chance(0.9) ? [changeAt / DAY, pick(DAYS)] : [2 ** 31 - 1, -(2 ** 31), 106_751_991],
          [1, 1, 7, 30, 365],
          2n ** 31n - 1n,
        ).map(Number);
      case 'time':
        return wholeNumbers([0, DAY / 2n, DAY], [1, 1e6, 3.6e9], DAY - 1n, 0n);
      case 'string':
        return some(chance(0.7) ? TEXTS : [...TEXTS, ...DATED]);
      case 'binary':
        return some([[], [0], [49], [49, 48], [97], [195, 169], [255]]).map((bytes) => Buffer.from(bytes));
      case 'uuid':
        return some([...'078f']).map((digit) => `${digit.repeat(8)}-0000-4000-8000-000000000000`);
      default:
        return instants();
    }
  }

  /** Some values of the type, and what a file of just those would say of them. */
  return (type) => {
    const sorted = valuesOf(type).sort(compare);
    const isFloating = type.kind === 'float' || type.kind === 'double';
    const [nulls, nans] = [chance(0.15), isFloating && chance(0.15)];
    return {
      samples: [...sorted, ...(nulls ? [null] : []), ...(nans ? [Number.NaN] : [])],
      stats: { mayHaveNulls: nulls, mayHaveNans: nans, mayHaveValues: true, min: sorted[0], max: sorted.at(-1) },
    };
  };
}
