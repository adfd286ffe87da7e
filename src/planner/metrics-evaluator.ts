// Deciding from what is known of each column whether a filter matches no row, some rows or every row.

import { lastOf } from '../arrays.js';
import { columnsOf, type Expr } from '../expr/expr.js';
import { connective, literal } from '../expr/nodes.js';
import { BOOLEAN, type Field, isTemporal, type Type } from '../schema/types.js';
import type { Zone } from '../time/zone.js';
import { anything, isEmpty, type Known } from './column-stats.js';
import {
  canBeFalse,
  canBeTrue,
  compileRanges,
  type Meter,
  type Range,
  type RangeReader,
  stepsOf,
} from './range-evaluator.js';
import { splitAround, splitInTwo, splitKinds } from './split-stats.js';
import { STEPS_PER_ITEM, WorkBudget } from './work-budget.js';

export type Verdict = 'none' | 'some' | 'all';

/** What splitting a range costs. */
const STEPS_PER_SPLIT = 12;

/** Splitting is tracked by one bit for each column. */
const MAX_SPLIT_COLUMNS = 31;

function totalSteps(expr: Expr): number {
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

/** Judges manifests, files and row groups alike. It splits undecided ranges until each part is decided. */
export class Judge {
  /** The columns that the filter reads. What is known of them is given in this order. */
  readonly columns: readonly (readonly Field[])[];
  readonly #types: readonly Type[];
  readonly #wholeRanges: readonly Known[];
  readonly #meter: Meter = { steps: 0 };
  readonly #read: RangeReader;
  readonly #readAffordable: RangeReader;
  readonly #zone: Zone;
  readonly #budget: WorkBudget;

  constructor(filter: Expr, zone: Zone, budget = new WorkBudget()) {
    const rank = (path: readonly Field[]) => (isTemporal(lastOf(path).type) ? 0 : 1);
    this.columns = columnsOf(filter).sort((a, b) => rank(a) - rank(b));
    this.#types = this.columns.map((path) => lastOf(path).type);
    this.#wholeRanges = this.#types.map(anything);
    const slots = new Map(this.columns.map((path, slot) => [lastOf(path).id, slot]));
    this.#read = compileRanges(filter, slots, this.#meter);
    this.#readAffordable = compileRanges(affordablePart(filter), slots, this.#meter);
    this.#zone = zone;
    this.#budget = budget;
  }

  verdict(columns: readonly Known[]): Verdict {
    const seen = new Set<Verdict>();
    this.explore(columns, (_, verdict) => seen.add(verdict).size === 1 && verdict !== 'some');
    return seen.size > 1 || seen.has('some') ? 'some' : seen.has('all') ? 'all' : 'none';
  }

  mayMatch(columns: readonly Known[]): boolean {
    return !this.explore(columns, (_, verdict) => verdict === 'none');
  }

  /** Visits parts that together cover `columns`, lowest first, while `visit` gives true. Says whether it saw all. */
  explore(columns: readonly Known[], visit: (part: readonly Known[], verdict: Verdict) => boolean): boolean {
    // Statistics that contradict each other prove nothing.
    if (columns.some(isEmpty)) return visit(columns, 'some');
    const granted = this.#budget.grant();
    this.#meter.steps = 0;
    try {
      if (granted <= 0) return visit(columns, canBeTrue(this.#readAffordable(columns)) ? 'some' : 'none');
      const stack = [columns];
      for (let part = stack.pop(); part; part = stack.pop()) {
        const result = this.#meter.steps < granted ? this.#read(part) : undefined;
        const verdict = result ? verdictOf(result) : 'some';
        const pieces = result && verdict === 'some' ? this.#split(part, result, columns) : undefined;
        if (pieces) stack.push(...pieces.reverse());
        else if (!visit(part, verdict)) return false;
      }
      return true;
    } finally {
      this.#budget.spend(this.#meter.steps);
    }
  }

  #split(part: readonly Known[], { cut, depends }: Range, whole: readonly Known[]): (readonly Known[])[] | undefined {
    this.#meter.steps += STEPS_PER_SPLIT;
    if (cut) {
      const known = part[cut.slot];
      return (splitKinds(known) ?? splitAround(known, this.#types[cut.slot], cut.at)).map((piece) =>
        part.with(cut.slot, piece),
      );
    }
    for (let slot = 0; slot < Math.min(part.length, MAX_SPLIT_COLUMNS); slot++) {
      if ((depends & (1 << slot)) === 0) continue;
      const pieces =
        splitKinds(part[slot]) ??
        (this.#hasBounds(whole[slot], slot) ? splitInTwo(part[slot], this.#types[slot], this.#zone) : undefined);
      if (pieces) return pieces.map((piece) => part.with(slot, piece));
    }
    return undefined;
  }

  /** Halving the whole range of a type would use up the budget, and seldom rule anything out. */
  #hasBounds({ min, max }: Known, slot: number): boolean {
    const whole = this.#wholeRanges[slot];
    return this.#types[slot].kind === 'boolean' || min !== whole.min || max !== whole.max;
  }
}

function verdictOf(result: Range): Verdict {
  if (!canBeTrue(result)) return 'none';
  return canBeFalse(result) || result.nulls ? 'some' : 'all';
}
