// The rows that an overwrite or a delete removes: those that match a filter, or those in some partitions.

import type { Batch } from '../../columns/column.js';
import { filterBatch } from '../../columns/take.js';
import type { DataFile } from '../../iceberg/data-file.js';
import { forRewriting, type TableState } from '../../iceberg/table-state.js';
import { PartitionSelector } from '../../planner/partition-selector.js';
import { StrictPruner } from '../../planner/pruner.js';
import type { FileSelector, FileTask } from '../../planner/select-files.js';
import type { Query } from '../../scan/query.js';
import { countBatches, readAllRows, readTasks } from '../../scan/read-tasks.js';
import { routeRows } from '../../writer/route.js';

/** Each method takes the state to work on, which is a later one when a commit is retried. */
export interface RowSelection {
  selector(state: TableState): FileSelector;
  count(state: TableState, task: FileTask): Promise<number>;
  /** The rows of some files that are not selected, with the state's visible columns. */
  remainingRows(state: TableState, tasks: readonly FileTask[]): AsyncIterable<Batch>;
}

/** Rows go only where the strict evaluator or the rows themselves show a match, never on the range evaluator's word. */
export function rowsMatchingFilter({ state: base, filter }: Query): RowSelection {
  const counting = new StrictPruner(base, filter);
  return {
    selector: (state) => new StrictPruner(state, filter),
    count: (state, task) => countBatches(readTasks({ state, filter }, counting, [task], [])),
    // A row for which the filter is NULL stays.
    remainingRows: (state, tasks) =>
      readTasks({ state, filter }, counting, tasks, state.visible, { keepsOthers: true, keepsDictionaries: true }),
  };
}

/** The partitions of `base`'s spec that some files are in. Older files are read, and their rows routed, to find out. */
export function rowsInPartitions(base: TableState, files: readonly DataFile[]): RowSelection {
  const selector = (state: TableState) =>
    new PartitionSelector(
      state,
      base.spec,
      files.map((file) => file.partition),
    );
  const touched = selector(base);
  const routing = forRewriting(base);
  async function* read(state: TableState, tasks: readonly FileTask[], inside: boolean): AsyncGenerator<Batch> {
    for await (const batch of readAllRows(state, tasks, routing.visible)) {
      const { codes, firsts, partitionOf } = routeRows(batch, routing);
      const wanted = Array.from(firsts, (_, code) => touched.includes(partitionOf(code)) === inside);
      yield filterBatch(batch, (row) => wanted[codes[row]]);
    }
  }
  return {
    selector,
    count: (state, task) => countBatches(read(state, [task], true)),
    remainingRows: (state, tasks) => read(state, tasks, false),
  };
}
