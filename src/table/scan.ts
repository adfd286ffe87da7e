// Reading the rows that match a filter.

import { ChronopartError, throwIfAborted } from '../errors.js';
import { bindFilter } from '../expr/filter.js';
import type { Verdict } from '../expr/judge.js';
import { intersect } from '../expr/known.js';
import { batchReader } from '../expr/rows.js';
import { sessionOf } from '../expr/session.js';
import type { TableState } from '../iceberg/state.js';
import type { Projection } from '../parquet/projection.js';
import { ofStatistics } from '../planner/knowledge.js';
import { Pruner, planFiles } from '../planner/planner.js';
import type { FileTask } from '../planner/select.js';
import { type Batch, sliceBatch } from '../schema/column.js';
import { lastOf, resolvePath } from '../schema/fields.js';
import { showValue } from '../schema/misfit.js';
import { filterBatch } from '../schema/take.js';
import type { Field } from '../schema/types.js';
import { openDataFile, readGroup } from './data-reader.js';
import type { Query, QueryOptions } from './query.js';

export interface ScanOptions extends QueryOptions {
  /** The columns to read. By default all, except derived ones. */
  readonly select?: readonly string[];
  /** The most rows to return. */
  readonly limit?: number;
  readonly signal?: AbortSignal;
}

/** Files opened ahead of the one being read, to hide the wait for storage. */
const LOOKAHEAD = 4;

export function selectedFields(state: TableState, select: readonly string[] | undefined): readonly Field[] {
  if (select === undefined) return state.visible;
  if (!Array.isArray(select) || select.length === 0)
    throw new ChronopartError('INVALID_ARGUMENT', 'select must be an array of at least one column name.');
  return [...new Set(select.map((name) => resolvePath(state.fields, [String(name)], 'INVALID_ARGUMENT')[0]))];
}

/** The verdict on each row group of a planned file. */
export function groupVerdicts(pruner: Pruner, { entry, allRowsMatch }: FileTask, projection: Projection): Verdict[] {
  const { judge } = pruner;
  const ofFile = pruner.facts.ofFile(entry);
  return projection.file.metadata.row_groups.map((_, group) => {
    if (allRowsMatch) return 'all';
    const known = judge.columns.map((path, i) => {
      const statistics = projection.statistics(group, lastOf(path));
      return statistics ? intersect(ofFile[i], ofStatistics(statistics)) : ofFile[i];
    });
    return judge.verdict(known);
  });
}

function withFilterColumns(fields: readonly Field[], { judge }: Pruner): Field[] {
  return [...new Set([...fields, ...judge.columns.map((path) => path[0])])];
}

async function* readTask(
  { state, filter }: Query,
  pruner: Pruner,
  task: FileTask,
  projection: Projection,
  fields: readonly Field[],
): AsyncGenerator<Batch> {
  const { entry } = task;
  const withFilter = withFilterColumns(fields, pruner);
  for (const [group, verdict] of groupVerdicts(pruner, task, projection).entries()) {
    if (verdict === 'all') yield* readGroup(state, entry, projection, group, fields);
    if (verdict !== 'some') continue;
    for await (const batch of readGroup(state, entry, projection, group, withFilter)) {
      const test = batchReader(filter.expr, batch, withFilter);
      yield filterBatch(
        { length: batch.length, columns: batch.columns.slice(0, fields.length) },
        (row) => test(row) === true,
      );
    }
  }
}

/** The matching rows of some planned files, with a column for each of `fields`. */
export async function* readTasks(
  query: Query,
  pruner: Pruner,
  tasks: readonly FileTask[],
  fields: readonly Field[],
): AsyncGenerator<Batch> {
  const opening: Promise<Projection>[] = [];
  const needed = withFilterColumns(fields, pruner);
  for (const [index, task] of tasks.entries()) {
    for (const ahead of tasks.slice(index + opening.length, index + LOOKAHEAD)) {
      opening.push(openDataFile(query.state, ahead.entry, needed));
      // A failure is reported when its file's turn comes, if it does.
      lastOf(opening).catch(() => {});
    }
    for await (const batch of readTask(query, pruner, task, await (opening.shift() as Promise<Projection>), fields)) {
      if (batch.length > 0) yield batch;
    }
  }
}

/** Every row of some files. */
export function readWhole(
  state: TableState,
  tasks: readonly FileTask[],
  fields: readonly Field[],
): AsyncGenerator<Batch> {
  const filter = bindFilter(undefined, fields, sessionOf({}, true));
  return readTasks({ state, filter }, new Pruner(state, filter), tasks, fields);
}

export async function countBatches(batches: AsyncIterable<Batch>): Promise<number> {
  let count = 0;
  for await (const batch of batches) count += batch.length;
  return count;
}

export async function* scanBatches(
  query: Query,
  fields: readonly Field[],
  { limit = Infinity, signal }: ScanOptions,
): AsyncGenerator<Batch> {
  if (!(limit >= 0 && Math.floor(limit) === limit))
    throw new ChronopartError('INVALID_ARGUMENT', `limit must be a whole number, but is ${showValue(limit)}.`);
  if (limit === 0) return;
  const { tasks, pruner } = await planFiles(query.state, query.filter);
  let remaining = limit;
  for await (const batch of readTasks(query, pruner, tasks, fields)) {
    throwIfAborted(signal);
    yield sliceBatch(batch, 0, remaining);
    remaining -= batch.length;
    if (remaining <= 0) return;
  }
}

/** Files in which every row matches are counted from the metadata, unread. */
export async function countTasks(query: Query, pruner: Pruner, tasks: readonly FileTask[]): Promise<number> {
  const isCounted = (task: FileTask) => task.allRowsMatch;
  const counted = tasks.filter(isCounted).reduce((sum, task) => sum + task.entry.file.record_count, 0);
  return (
    counted +
    (await countBatches(
      readTasks(
        query,
        pruner,
        tasks.filter((task) => !isCounted(task)),
        [],
      ),
    ))
  );
}
