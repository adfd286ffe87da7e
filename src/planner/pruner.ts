// Choosing the files that a filter might match: first whole manifests are ruled out, then files in the others. Iceberg
// spec, "Scan Planning".

import type { BoundFilter } from '../expr/bound-filter.js';
import type { Expr } from '../expr/expr.js';
import type { ManifestEntry } from '../iceberg/data-file.js';
import type { Summarized } from '../iceberg/partition-summaries.js';
import type { TableState } from '../iceberg/table-state.js';
import type { ColumnStats } from './column-stats.js';
import { MetricsEvaluator, type RowsMatching } from './metrics-evaluator.js';
import { type FileSelector, type SelectedFiles, type SkipObserver, selectFiles } from './select-files.js';
import { StatsReader } from './stats-reader.js';
import { mustMatch } from './strict-evaluator.js';
import type { WorkBudget } from './work-budget.js';

export interface FilePlan extends SelectedFiles {
  readonly pruner: Pruner;
}

/** Applies a filter's metrics evaluator to one table's metadata. */
export class Pruner implements FileSelector {
  readonly evaluator: MetricsEvaluator;
  readonly stats: StatsReader;

  constructor(state: TableState, filter: BoundFilter, budget?: WorkBudget) {
    this.evaluator = new MetricsEvaluator(filter.expr, filter.session.zone, budget);
    this.stats = new StatsReader(state, this.evaluator.columns);
  }

  mightMatch(summary: Summarized): boolean {
    return this.evaluator.mightMatch(this.stats.ofManifest(summary));
  }

  rowsMatching(entry: ManifestEntry): RowsMatching {
    return this.evaluator.rowsMatching(this.stats.ofFile(entry));
  }

  rowsMatchingInRowGroup(columns: readonly ColumnStats[]): RowsMatching {
    return this.evaluator.rowsMatching(columns);
  }
}

/** For choosing rows to remove. It says that every row matches only of a file for which the strict evaluator proves it. */
export class StrictPruner extends Pruner {
  readonly #filter: Expr;

  constructor(state: TableState, filter: BoundFilter) {
    super(state, filter);
    this.#filter = filter.expr;
  }

  override rowsMatching(entry: ManifestEntry): RowsMatching {
    if (!this.evaluator.mightMatch(this.stats.ofFile(entry))) return 'none';
    return mustMatch(this.#filter, entry.file) ? 'all' : 'some';
  }

  override rowsMatchingInRowGroup(columns: readonly ColumnStats[]): RowsMatching {
    return this.evaluator.mightMatch(columns) ? 'some' : 'none';
  }
}

export async function planFiles(state: TableState, filter: BoundFilter, observer?: SkipObserver): Promise<FilePlan> {
  const pruner = new Pruner(state, filter);
  return { ...(await selectFiles(state, pruner, observer)), pruner };
}
