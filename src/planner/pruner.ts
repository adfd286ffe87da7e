// Choosing the files that a filter can match: first whole manifests are judged, then each file in the others.

import type { BoundFilter } from '../expr/bound-filter.js';
import type { Expr } from '../expr/expr.js';
import type { ManifestEntry } from '../iceberg/data-file.js';
import type { Summarized } from '../iceberg/partition-summaries.js';
import type { TableState } from '../iceberg/table-state.js';
import type { Known } from './column-stats.js';
import { Judge, type Verdict } from './metrics-evaluator.js';
import { type Observer, type Selection, type Selector, selectFiles } from './select-files.js';
import { TableFacts } from './stats-reader.js';
import { mustMatch } from './strict-evaluator.js';
import type { WorkBudget } from './work-budget.js';

export interface FilePlan extends Selection {
  readonly pruner: Pruner;
}

/** A filter's judge, fed from one table's metadata. */
export class Pruner implements Selector {
  readonly judge: Judge;
  readonly facts: TableFacts;

  constructor(state: TableState, filter: BoundFilter, budget?: WorkBudget) {
    this.judge = new Judge(filter.expr, filter.session.zone, budget);
    this.facts = new TableFacts(state, this.judge.columns);
  }

  mayHold(summary: Summarized): boolean {
    return this.judge.mayMatch(this.facts.ofManifest(summary));
  }

  verdict(entry: ManifestEntry): Verdict {
    return this.judge.verdict(this.facts.ofFile(entry));
  }

  rowGroupVerdict(columns: readonly Known[]): Verdict {
    return this.judge.verdict(columns);
  }
}

/** For choosing rows to remove. It says that every row matches only of a file for which the strict evaluator proves it. */
export class StrictPruner extends Pruner {
  readonly #filter: Expr;

  constructor(state: TableState, filter: BoundFilter) {
    super(state, filter);
    this.#filter = filter.expr;
  }

  override verdict(entry: ManifestEntry): Verdict {
    if (!this.judge.mayMatch(this.facts.ofFile(entry))) return 'none';
    return mustMatch(this.#filter, entry.file) ? 'all' : 'some';
  }

  override rowGroupVerdict(columns: readonly Known[]): Verdict {
    return this.judge.mayMatch(columns) ? 'some' : 'none';
  }
}

export async function planFiles(state: TableState, filter: BoundFilter, observer?: Observer): Promise<FilePlan> {
  const pruner = new Pruner(state, filter);
  return { ...(await selectFiles(state, pruner, observer)), pruner };
}
