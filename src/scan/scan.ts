// Reading the rows that match a filter.

import { lastOf } from '../arrays.js';
import { type Batch, sliceBatch } from '../columns/column.js';
import { filterBatch } from '../columns/take.js';
import { readAhead } from '../concurrency.js';
import { showValue } from '../convert/value-error.js';
import { ChronopartError, throwIfAborted } from '../errors.js';
import { bindFilter } from '../expr/bound-filter.js';
import { batchEvaluator } from '../expr/row-evaluator.js';
import { sessionOf } from '../expr/session.js';
import type { TableState } from '../iceberg/table-state.js';
import type { Projection } from '../parquet/projection.js';
import { intersect } from '../planner/column-stats.js';
import type { RowsMatching } from '../planner/metrics-evaluator.js';
import { Pruner, planFiles } from '../planner/pruner.js';
import type { FileTask } from '../planner/select-files.js';
import { statsFromCounts } from '../planner/stats-reader.js';
import { resolvePath } from '../schema/fields.js';
import type { Field } from '../schema/types.js';
import { option } from '../text.js';
import { openDataFile, readDataRowGroup } from './data-file-reader.js';
import { DeletedRows } from './deleted-rows.js';
import type { Query, QueryOptions } from './query.js';

/** Which rows and columns to read. */
export interface ScanOptions<Column extends string = string> extends QueryOptions<Column> {
  /** The columns to read. By default all, except derived ones. */
  readonly select?: readonly Column[];
  /** The most rows to return. */
  readonly limit?: number;
  /** Reads only these files of a plan. Pass the plan's `snapshotId` and filter with them. */
  readonly files?: readonly { readonly path: string }[];
  /** Stops the scan, which then fails with `ABORTED`. */
  readonly signal?: AbortSignal;
}

/** Files opened ahead of the one being read, to hide the wait for storage. */
const LOOKAHEAD = 4;

export function selectedFields(state: TableState, select: readonly string[] | undefined): readonly Field[] {
  if (select === undefined) return state.visible;
  if (!Array.isArray(select) || select.length === 0)
    throw new ChronopartError('INVALID_ARGUMENT', `${option('select')} must be an array of at least one column name.`);
  return [...new Set(select.map((name) => resolvePath(state.fields, [String(name)], 'INVALID_ARGUMENT')[0]))];
}

/** For each row group of a planned file, whether no row, some rows or every row matches. */
export function rowGroupMatches(
  pruner: Pruner,
  { entry, allRowsMatch }: FileTask,
  projection: Projection,
): RowsMatching[] {
  const { evaluator } = pruner;
  const ofFile = pruner.stats.ofFile(entry);
  return projection.file.metadata.row_groups.map((_, rowGroup) => {
    if (allRowsMatch) return 'all';
    const stats = evaluator.columns.map((path, i) => {
      const statistics = projection.statistics(rowGroup, lastOf(path));
      return statistics ? intersect(ofFile[i], statsFromCounts(statistics)) : ofFile[i];
    });
    return pruner.rowsMatchingInRowGroup(stats);
  });
}

function withFilterColumns(fields: readonly Field[], { evaluator }: Pruner): Field[] {
  return [...new Set([...fields, ...evaluator.columns.map((path) => path[0])])];
}

async function* readTask(
  { state, filter }: Query,
  pruner: Pruner,
  task: FileTask,
  projection: Projection,
  fields: readonly Field[],
  deleted: Uint8Array | undefined,
): AsyncGenerator<Batch> {
  let rowGroupStart = 0;
  for (const [rowGroup, matching] of rowGroupMatches(pruner, task, projection).entries()) {
    let position = rowGroupStart;
    rowGroupStart += projection.file.metadata.row_groups[rowGroup].num_rows;
    if (matching === 'none') continue;
    const needed = matching === 'all' ? fields : withFilterColumns(fields, pruner);
    for await (const batch of readDataRowGroup(state, task.entry, projection, rowGroup, needed)) {
      const test = matching === 'all' ? undefined : batchEvaluator(filter.expr, batch, needed);
      const selected = { length: batch.length, columns: batch.columns.slice(0, fields.length) };
      const gone = deleted?.subarray(position);
      position += batch.length;
      yield test || gone ? filterBatch(selected, (row) => !gone?.[row] && (!test || test(row) === true)) : selected;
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
  const deletedRows = new DeletedRows(query.state);
  const needed = withFilterColumns(fields, pruner);
  const open = (task: FileTask) => openDataFile(query.state, task.entry, needed);
  for await (const [task, projection] of readAhead(tasks, open, LOOKAHEAD)) {
    const deleted = task.deletes && (await deletedRows.of(task, projection));
    for await (const batch of readTask(query, pruner, task, projection, fields, deleted)) {
      if (batch.length > 0) yield batch;
    }
  }
}

/** Every row of some files. */
export function readAllRows(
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

function chosenTasks(
  { storage }: TableState,
  tasks: readonly FileTask[],
  files: NonNullable<ScanOptions['files']>,
): FileTask[] {
  const byPath = new Map(tasks.map((task) => [storage.locate(task.entry.file.file_path), task]));
  return files.map(({ path }) => {
    const task = byPath.get(path);
    if (task) return task;
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      `${path} is not in the plan. Pass the snapshotId and the filter that it was planned with.`,
    );
  });
}

export async function* scanBatches(
  query: Query,
  fields: readonly Field[],
  { limit = Infinity, files, signal }: ScanOptions,
): AsyncGenerator<Batch> {
  if (!(limit >= 0 && Math.floor(limit) === limit))
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      `${option('limit')} must be a whole number, but is ${showValue(limit)}.`,
    );
  if (limit === 0) return;
  const { tasks, pruner } = await planFiles(query.state, query.filter);
  let remaining = limit;
  for await (const batch of readTasks(query, pruner, files ? chosenTasks(query.state, tasks, files) : tasks, fields)) {
    throwIfAborted(signal);
    yield sliceBatch(batch, 0, remaining);
    remaining -= batch.length;
    if (remaining <= 0) return;
  }
}

/** Files in which every row matches are counted from the metadata, unread. */
export async function countTasks(query: Query, pruner: Pruner, tasks: readonly FileTask[]): Promise<number> {
  const isCounted = (task: FileTask) => task.allRowsMatch && !task.deletes;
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
