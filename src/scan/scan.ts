// Reading the rows that match a filter.

import { type Batch, sliceBatch } from '../columns/column.js';
import { showValue } from '../convert/js-values.js';
import { ChronopartError, throwIfAborted } from '../errors.js';
import type { TableState } from '../iceberg/table-state.js';
import { type Pruner, planFiles } from '../planner/pruner.js';
import type { FileTask } from '../planner/select-files.js';
import { resolvePath } from '../schema/fields.js';
import type { Field } from '../schema/types.js';
import { option } from '../text.js';
import type { Query, QueryOptions } from './query.js';
import { countBatches, readTasks } from './read-tasks.js';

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

export function selectedFields(state: TableState, select: readonly string[] | undefined): readonly Field[] {
  if (select === undefined) return state.visible;
  if (!Array.isArray(select) || select.length === 0)
    throw new ChronopartError('INVALID_ARGUMENT', `${option('select')} must be an array of at least one column name.`);
  return [...new Set(select.map((name) => resolvePath(state.fields, [String(name)], 'INVALID_ARGUMENT')[0]))];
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
