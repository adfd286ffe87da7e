// Deciding from column stats whether a filter matches no row, some rows or every row. Iceberg calls this a metrics
// evaluator. Ours works by branch and bound: while the range evaluator cannot decide, it splits the stats of one column
// and tries each part, for as long as the work budget lasts.

import { lastOf } from '../arrays.js';
import { columnsOf, type Expr } from '../expr/expr.js';
import { connective, literal } from '../expr/nodes.js';
import { BOOLEAN, type Field, isTemporal, type Type } from '../schema/types.js';
import type { Zone } from '../time/zone.js';
import { type ColumnStats, isContradictory, unknownStats } from './column-stats.js';
import {
  canBeFalse,
  canBeTrue,
  compileRangeEvaluator,
  MAX_SPLIT_COLUMNS,
  type Meter,
  type RangeEvaluator,
  type ResultRange,
  stepsOf,
} from './range-evaluator.js';
import { splitAround, splitInTwo, splitOffNullsAndNans } from './split-stats.js';
import { type Budget, STEPS_PER_ITEM, WorkBudget } from './work-budget.js';

export type RowsMatching = 'none' | 'some' | 'all';

/** What splitting a range costs. */
const STEPS_PER_SPLIT = 12;

export function totalSteps(expr: Expr): number {
  return expr.args.reduce((sum, arg) => sum + totalSteps(arg), stepsOf(expr));
}

function conjuncts(expr: Expr): readonly Expr[] {
  return expr.op === 'and' ? expr.args.flatMap(conjuncts) : [expr];
}

/** The cheapest of the conditions that a filter joins with AND: as many as an item can always pay for. */
function affordablePart(filter: Expr): Expr {
  const priced = conjuncts(filter).map((expr) => ({ expr, steps: totalSteps(expr) }));
  let steps = 0;
  const chosen = priced
    .sort((a, b) => a.steps - b.steps)
    .filter((each) => {
      steps += each.steps;
      return steps <= STEPS_PER_ITEM / 2;
    });
  return connective('and', [literal(BOOLEAN, true), ...chosen.map(({ expr }) => expr)]);
}

/** The same evaluator serves manifests, files and row groups. */
export class MetricsEvaluator {
  /** The columns that the filter reads. Their stats must be given in this order. */
  readonly columns: readonly (readonly Field[])[];
  readonly #types: readonly Type[];
  readonly #wholeRanges: readonly ColumnStats[];
  readonly #meter: Meter = { steps: 0 };
  readonly #read: RangeEvaluator;
  readonly #readAffordable: RangeEvaluator;
  readonly #zone: Zone;
  readonly #budget: Budget;

  constructor(filter: Expr, zone: Zone, budget: Budget = new WorkBudget()) {
    const rank = (path: readonly Field[]) => (isTemporal(lastOf(path).type) ? 0 : 1);
    this.columns = columnsOf(filter).sort((a, b) => rank(a) - rank(b));
    this.#types = this.columns.map((path) => lastOf(path).type);
    this.#wholeRanges = this.#types.map(unknownStats);
    const slots = new Map(this.columns.map((path, slot) => [lastOf(path).id, slot]));
    this.#read = compileRangeEvaluator(filter, slots, this.#meter);
    this.#readAffordable = compileRangeEvaluator(affordablePart(filter), slots, this.#meter);
    this.#zone = zone;
    this.#budget = budget;
  }

  rowsMatching(columns: readonly ColumnStats[]): RowsMatching {
    const seen = new Set<RowsMatching>();
    this.visitParts(columns, (_, matching) => seen.add(matching).size === 1 && matching !== 'some');
    return seen.size > 1 || seen.has('some') ? 'some' : seen.has('all') ? 'all' : 'none';
  }

  mightMatch(columns: readonly ColumnStats[]): boolean {
    return !this.visitParts(columns, (_, matching) => matching === 'none');
  }

  /**
   * Visits parts that together cover `columns`, lowest first, for as long as `visit` returns true. Returns whether it
   * visited them all.
   */
  visitParts(
    columns: readonly ColumnStats[],
    visit: (part: readonly ColumnStats[], matching: RowsMatching) => boolean,
  ): boolean {
    // Statistics that contradict each other prove nothing.
    if (columns.some(isContradictory)) return visit(columns, 'some');
    const granted = this.#budget.grant();
    this.#meter.steps = 0;
    try {
      if (granted <= 0) return visit(columns, canBeTrue(this.#readAffordable(columns)) ? 'some' : 'none');
      const stack = [columns];
      for (let part = stack.pop(); part; part = stack.pop()) {
        const result = this.#meter.steps < granted ? this.#read(part) : undefined;
        const matching = result ? rowsMatchingIn(result) : 'some';
        const pieces = result && matching === 'some' ? this.#split(part, result, columns) : undefined;
        if (pieces) stack.push(...pieces.reverse());
        else if (!visit(part, matching)) return false;
      }
      return true;
    } finally {
      this.#budget.spend(this.#meter.steps);
    }
  }

  #split(
    part: readonly ColumnStats[],
    { splitPoint, dependsOn }: ResultRange,
    whole: readonly ColumnStats[],
  ): (readonly ColumnStats[])[] | undefined {
    this.#meter.steps += STEPS_PER_SPLIT;
    if (splitPoint) {
      const stats = part[splitPoint.slot];
      return (splitOffNullsAndNans(stats) ?? splitAround(stats, this.#types[splitPoint.slot], splitPoint.at)).map(
        (piece) => part.with(splitPoint.slot, piece),
      );
    }
    for (let slot = 0; slot < Math.min(part.length, MAX_SPLIT_COLUMNS); slot++) {
      if ((dependsOn & (1 << slot)) === 0) continue;
      const pieces =
        splitOffNullsAndNans(part[slot]) ??
        (this.#hasBounds(whole[slot], slot) ? splitInTwo(part[slot], this.#types[slot], this.#zone) : undefined);
      if (pieces) return pieces.map((piece) => part.with(slot, piece));
    }
    return undefined;
  }

  /** Halving the whole range of a type would use up the budget, and seldom rule anything out. */
  #hasBounds({ min, max }: ColumnStats, slot: number): boolean {
    const whole = this.#wholeRanges[slot];
    return this.#types[slot].kind === 'boolean' || min !== whole.min || max !== whole.max;
  }
}

function rowsMatchingIn(result: ResultRange): RowsMatching {
  if (!canBeTrue(result)) return 'none';
  return canBeFalse(result) || result.mayBeNull ? 'some' : 'all';
}
