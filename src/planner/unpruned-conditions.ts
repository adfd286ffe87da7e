// Which of a filter's conditions helped to prune.

import { type BoundFilter, filterOf } from '../expr/bound-filter.js';
import { connective } from '../expr/nodes.js';
import type { TableState } from '../iceberg/table-state.js';
import { Pruner } from './pruner.js';
import type { FileTask } from './select-files.js';
import { WorkBudget } from './work-budget.js';

/** A manifest or a file that a plan skipped, as a test of whether another pruner would keep it. */
export type Skipped = (pruner: Pruner) => boolean;

/** This many files are enough to show what a condition did, and keep explaining about as quick as planning. */
const MAX_SAMPLES = 2000;
const MAX_CONDITIONS = 32;

function sample<T>(items: readonly T[]): readonly T[] {
  const step = Math.ceil(items.length / MAX_SAMPLES);
  return items.filter((_, i) => i % step === 0);
}

/** The conditions that ruled nothing out, alone or with the others, and so must be checked row by row. */
export function unprunedConditions(
  state: TableState,
  filter: BoundFilter,
  skipped: readonly Skipped[],
  tasks: readonly FileTask[],
): string[] {
  const { parts, session } = filter;
  const budget = new WorkBudget(1 / 4);
  const prunerOf = (some: typeof parts) =>
    new Pruner(
      state,
      filterOf(
        connective(
          'and',
          some.map((part) => part.expr),
        ),
        session,
      ),
      budget,
    );
  const [gone, kept] = [sample(skipped), sample(tasks)];
  return parts
    .slice(0, MAX_CONDITIONS)
    .filter((part) => {
      const [alone, without] = [prunerOf([part]), prunerOf(parts.filter((other) => other !== part))];
      const helped = gone.some((isKeptBy) => !isKeptBy(alone) || (parts.length > 1 && isKeptBy(without)));
      return !helped && kept.some(({ entry }) => alone.rowsMatching(entry) === 'some');
    })
    .map((part) => part.text);
}
