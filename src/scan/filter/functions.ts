// Any other condition on one column, such as `hour(ts) = 9`. The range evaluator first finds the ranges of values over
// which it is constant. What that leaves open, the row evaluator decides once for each distinct value.

import type { FlatColumn } from '../../columns/column.js';
import { distinctSlots } from '../../columns/distinct.js';
import { allRows, countOnes, keepCommon, rowsOf } from '../../columns/masks.js';
import { takeBytes, takeColumn } from '../../columns/take.js';
import type { Expr } from '../../expr/expr.js';
import { MetricsEvaluator, type RowsMatching, totalSteps } from '../../planner/metrics-evaluator.js';
import { DISCRETE_TYPES } from '../../planner/split-stats.js';
import type { PrimitiveType } from '../../schema/types.js';
import type { Zone } from '../../time/zone.js';
import { type ValueTest, valueChecker } from './row-test.js';
import { numberKeys, placeNumbers } from './sort-keys.js';

/** Ranges get one evaluation for this many values, so that they cost little where they decide nothing. */
const VALUES_PER_EVALUATION = 12;
const MIN_VALUES = 8 * VALUES_PER_EVALUATION;

/** The rows that are known to match, and those that are still open. */
interface Decided {
  readonly mask: Uint8Array;
  readonly open: Uint8Array;
}

function extremesOf(keys: Float64Array, candidates: Uint8Array | null): [min: number, max: number] {
  let [min, max] = [Infinity, -Infinity];
  for (let row = 0; row < keys.length; row++) {
    if (candidates && candidates[row] === 0) continue;
    if (keys[row] < min) min = keys[row];
    if (keys[row] > max) max = keys[row];
  }
  return [min, max];
}

class RangeDecider {
  readonly #type: PrimitiveType;
  readonly #evaluator: MetricsEvaluator;
  #values = 0;

  constructor(expr: Expr, type: PrimitiveType, zone: Zone) {
    const steps = totalSteps(expr);
    this.#type = type;
    this.#evaluator = new MetricsEvaluator(expr, zone, {
      grant: () => (this.#values / VALUES_PER_EVALUATION) * steps,
      spend() {},
    });
  }

  decide(values: FlatColumn, candidates: Uint8Array | null): Decided | undefined {
    this.#values = candidates ? countOnes(candidates) : values.length;
    if (this.#values < MIN_VALUES) return undefined;
    const keys = numberKeys(values, this.#type);
    const extremes = extremesOf(keys, candidates);
    if (!extremes.every(Number.isSafeInteger)) return undefined;
    const { starts, answers } = this.#ranges(extremes);
    const places = placeNumbers(keys, Float64Array.from(starts.slice(1)), false);
    // A point belongs to the range that starts there.
    const where = (wanted: RowsMatching) =>
      takeBytes(
        new Uint8Array(2 * starts.length).map((_, place) => Number(answers[(place + 1) >> 1] === wanted)),
        places,
      );
    const open = answers.includes('some') ? where('some') : new Uint8Array(0);
    return { mask: where('all'), open: candidates && open.length > 0 ? keepCommon(open, candidates) : open };
  }

  #ranges(extremes: readonly number[]): { starts: number[]; answers: RowsMatching[] } {
    const [min, max] = this.#type.kind === 'int' || this.#type.kind === 'date' ? extremes : extremes.map(BigInt);
    const [starts, answers]: [number[], RowsMatching[]] = [[], []];
    const stats = { mayHaveNulls: false, mayHaveNans: false, mayHaveValues: true, min, max };
    this.#evaluator.visitParts([stats], ([part], answer) => {
      if (answer === answers.at(-1)) return true;
      starts.push(Number(part.min));
      answers.push(answer);
      return true;
    });
    return { starts, answers };
  }
}

/** `zone` is given if the range evaluator may be relied on. */
export function functionTest(expr: Expr, type: PrimitiveType, zone: Zone | undefined): ValueTest {
  const checker = valueChecker(expr);
  const ranges = zone && DISCRETE_TYPES.has(type.kind) ? new RangeDecider(expr, type, zone) : undefined;
  return (values, candidates) => {
    const { mask, open } = ranges?.decide(values, candidates) ?? {
      mask: new Uint8Array(values.length),
      open: candidates ?? allRows(values.length),
    };
    const rows = rowsOf(open);
    if (rows.length === 0) return mask;
    const rest = rows.length === values.length ? values : (takeColumn(values, rows) as FlatColumn);
    const [distinct, check] = [distinctSlots(rest, new Int32Array(rows.length), Infinity), checker(rest)];
    const answers = distinct?.firsts.map((row) => Number(check(row)));
    for (let i = 0; i < rows.length; i++)
      mask[rows[i]] = distinct && answers ? answers[distinct.codes[i]] : Number(check(i));
    return mask;
  };
}
