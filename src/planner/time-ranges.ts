// The ranges of time that a filter can match, for people to read and for other engines to filter by.

import { lastOf } from '../arrays.js';
import type { BoundFilter } from '../expr/bound-filter.js';
import { constantOf } from '../expr/nodes.js';
import type { TableState } from '../iceberg/table-state.js';
import { type Field, isTemporal } from '../schema/types.js';
import { HOUR } from '../time/micros.js';
import { truncateTimestamp } from '../time/truncate.js';
import { UTC } from '../time/zone.js';
import { ONLY_NULLS, unknownStats } from './column-stats.js';
import { MetricsEvaluator } from './metrics-evaluator.js';
import type { FilePlan } from './pruner.js';
import { WorkBudget } from './work-budget.js';

/** Inclusive, in days or microseconds. */
export type TimeRange = readonly [first: bigint, last: bigint];

export interface TimeRanges {
  readonly path: readonly Field[];
  readonly ranges: readonly TimeRange[];
  /** Whether a row can match with no time. */
  readonly nulls: boolean;
  /** Whether every row that these allow matches the filter too. */
  readonly isExact: boolean;
}

const MAX_RANGES = 1000;

/** Past this, a whole day may not fit a timestamp. */
export const FAR = 2n ** 62n;

/** Sorts ranges, and joins those with at most `gap` between them. */
function joined(ranges: readonly TimeRange[], gap: bigint): TimeRange[] {
  const result: [bigint, bigint][] = [];
  for (const [first, last] of ranges.toSorted((a, b) => Number(a[0] - b[0]))) {
    const previous = result.at(-1);
    if (!previous || first - previous[1] > gap + 1n) result.push([first, last]);
    else if (last > previous[1]) previous[1] = last;
  }
  return result;
}

/**
 * For the filter's time column, within the days of the kept files: every matching row lies in one of the
 * ranges. Past 1,000 ranges the closest are joined.
 */
export function timeRanges(
  state: TableState,
  filter: BoundFilter,
  { tasks, pruner }: FilePlan,
): TimeRanges | undefined {
  const evaluator = new MetricsEvaluator(filter.expr, filter.session.zone, new WorkBudget(1 / 2));
  const partitioned = state.spec.fields.map((field) => field.derivation?.sourceId ?? field.sourceId);
  const times = evaluator.columns.filter((path) => isTemporal(lastOf(path).type));
  const path = times.find((candidate) => partitioned.includes(lastOf(candidate).id)) ?? times[0];
  if (!path) return undefined;
  const slot = evaluator.columns.indexOf(path);
  const kept = tasks.map(({ entry }) => pruner.stats.ofFile(entry)[slot]);
  const rangeOf = ({ min, max }: (typeof kept)[number]): TimeRange => [
    BigInt(min as number | bigint),
    BigInt(max as number | bigint),
  ];
  const { kind } = lastOf(path).type;
  // Whole days, so that a range ends where the filter does and not at the last row.
  const dayOf = (micros: bigint) =>
    truncateTimestamp(micros, 'day', kind === 'timestamptz' ? filter.session.zone : UTC);
  const widened = ([first, last]: TimeRange): TimeRange => {
    if (kind === 'date' || first < -FAR || last > FAR) return [first, last];
    const [start, end] = [dayOf(first), dayOf(dayOf(last) + 36n * HOUR) - 1n];
    return [start < first ? start : first, end > last ? end : last];
  };
  const spans = joined(
    kept
      .filter((stats) => stats.mayHaveValues)
      .map(rangeOf)
      .map(widened),
    0n,
  );
  const unknown = evaluator.columns.map((each) => unknownStats(lastOf(each).type));
  const found: TimeRange[] = [];
  let isExact = true;
  const asHeld = kind === 'date' ? Number : BigInt;
  for (const [first, last] of spans) {
    const span = {
      mayHaveNulls: false,
      mayHaveNans: false,
      mayHaveValues: true,
      min: asHeld(first),
      max: asHeld(last),
    };
    evaluator.visitParts(unknown.with(slot, span), (part, matching) => {
      if (matching !== 'none') found.push(rangeOf(part[slot]));
      // A part may match only for some values of another column.
      isExact &&= matching !== 'some' && unknown.length === 1;
      return true;
    });
  }
  let ranges = joined(found, 0n);
  isExact &&= ranges.length <= MAX_RANGES;
  for (let gap = 1n; ranges.length > MAX_RANGES; gap *= 2n) ranges = joined(ranges, gap);
  const nulls = kept.some((stats) => stats.mayHaveNulls) && evaluator.mightMatch(unknown.with(slot, ONLY_NULLS));
  return { path, ranges, nulls, isExact: isExact && (!nulls || unknown.length === 1) };
}

/** Whether the predicate that is made of these ranges selects just the rows that the filter does. */
export function isExactFor(filter: BoundFilter, times: TimeRanges | undefined): boolean {
  return times?.isExact ?? constantOf(filter.expr) === true;
}
