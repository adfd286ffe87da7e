// The rows that an overwrite or a delete removes: those that match a filter, or those in some partitions.
import { filterOf } from '../expr/filter.js';
import { isTrue } from '../expr/functions/logic.js';
import { not } from '../expr/nodes.js';
import type { DataFile } from '../iceberg/data-file.js';
import type { TableState } from '../iceberg/state.js';
import { PartitionSelector } from '../planner/partition-selector.js';
import { Pruner } from '../planner/planner.js';
import type { FileTask, Selector } from '../planner/select.js';
import type { Batch } from '../schema/column.js';
import { filterBatch } from '../schema/take.js';
import { groupRows } from '../writer/route.js';
import type { Query } from './query.js';
import { countBatches, readTasks, readWhole } from './scan.js';

/** Each method takes the state to work on, which is a later one when a commit is retried. */
export interface Target {
  selector(state: TableState): Selector;
  count(state: TableState, task: FileTask): Promise<number>;
  /** The other rows of some files. */
  survivors(state: TableState, tasks: readonly FileTask[]): AsyncIterable<Batch>;
}

export function filterTarget({ filter }: Query): Target {
  const read = (query: Query, tasks: readonly FileTask[], all: boolean) =>
    readTasks(query, new Pruner(query.state, query.filter), tasks, all ? query.state.visible : []);
  // A row for which the filter is NULL stays.
  const opposite = filterOf(not(isTrue(filter.expr)), filter.session);
  return {
    selector: (state) => new Pruner(state, filter),
    count: (state, task) => countBatches(read({ state, filter }, [task], false)),
    survivors: (state, tasks) =>
      read(
        { state, filter: opposite },
        tasks.map((task) => ({ ...task, allRowsMatch: false })),
        true,
      ),
  };
}

/** The partitions of `base`'s spec that some files are in. Older files are read, and their rows routed, to find out. */
export function partitionTarget(base: TableState, files: readonly DataFile[]): Target {
  const selector = (state: TableState) =>
    new PartitionSelector(
      state,
      base.spec,
      files.map((file) => file.partition),
    );
  const touched = selector(base);
  async function* read(state: TableState, tasks: readonly FileTask[], inside: boolean): AsyncGenerator<Batch> {
    for await (const batch of readWhole(state, tasks, base.visible)) {
      const { codes, firsts, partitionOf } = groupRows(batch, base);
      const wanted = Array.from(firsts, (_, group) => touched.includes(partitionOf(group)) === inside);
      yield filterBatch(batch, (row) => wanted[codes[row]]);
    }
  }
  return {
    selector,
    count: (state, task) => countBatches(read(state, [task], true)),
    survivors: (state, tasks) => read(state, tasks, false),
  };
}
