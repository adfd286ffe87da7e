// Reading planned files: a job for each row group that may match, run a few ahead and delivered in order.

import { availableParallelism } from 'node:os';
import { isAbsolute } from 'node:path';
import { lastOf } from '../arrays.js';
import type { Batch } from '../columns/column.js';
import { readAhead } from '../concurrency.js';
import { bindFilter } from '../expr/bound-filter.js';
import { sessionOf } from '../expr/session.js';
import { isFarAway, type TableState } from '../iceberg/table-state.js';
import type { Projection } from '../parquet/projection.js';
import { intersect } from '../planner/column-stats.js';
import type { RowsMatching } from '../planner/metrics-evaluator.js';
import { Pruner, StrictPruner } from '../planner/pruner.js';
import type { FileTask } from '../planner/select-files.js';
import { statsFromCounts } from '../planner/stats-reader.js';
import { type Field, isNested } from '../schema/types.js';
import { itemsInOrder, type PlannedJob, startJob } from '../workers/jobs.js';
import { startWorkers } from '../workers/pool.js';
import { identityValues, openDataFile, unreadableFeature } from './data-file-reader.js';
import { DeletedRows } from './deleted-rows.js';
import { fieldsRead, rowGroupScans, type ScanRequest } from './file-scan.js';
import { recipeOf } from './filter/filter-recipe.js';
import { LOCAL_FILES_JOB, type LocalFile } from './local-files-job.js';
import type { Query } from './query.js';
import { SCAN_JOB, type ScanJob } from './scan-job.js';

export type ReadOptions = Pick<ScanJob, 'keepsOthers' | 'keepsDictionaries'>;

interface TaskGroup {
  readonly tasks: readonly FileTask[];
  readonly isLocal: boolean;
  readonly rows: number;
  readonly bytes: number;
}

/** Files opened ahead of the one being read, to hide the wait for storage. */
const LOOKAHEAD = 8;
/** The same in an object store, and as many row groups are fetched ahead. Each open file holds at most a megabyte. */
export const REMOTE_LOOKAHEAD = 32;
/**
 * Workers are started for a scan of this many values. Each has to compile the same code again, and with two cores the
 * compiler has none to itself, so there they repay that only much later.
 */
const LARGE_SCAN = availableParallelism() > 2 ? 8 << 20 : 32 << 20;
/** A job of fewer values is not worth sending. */
const LARGE_JOB = 32 << 10;
/** Small files are put together in jobs of up to this many rows, bytes and files. */
const JOB_ROWS = 1 << 17;
const JOB_BYTES = 2 << 20;
const JOB_FILES = 32;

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

/** The top-level fields that some paths start in, each with only the parts that the paths lead to. */
function fieldsOnPaths(paths: readonly (readonly Field[])[]): Field[] {
  return [...new Map(paths.map(([top]) => [top.id, top])).values()].map((field) => {
    const inner = paths.filter(([top]) => top.id === field.id).map((path) => path.slice(1));
    const isWhole = !isNested(field.type) || inner.some((path) => path.length === 0);
    return isWhole ? field : { ...field, type: { kind: 'struct', fields: fieldsOnPaths(inner) } };
  });
}

/** A worker can scan a file alone if it is local, and has no row groups to prune and no rows to delete. */
function isSelfContained({ storage }: TableState, { entry: { file }, deletes }: FileTask): boolean {
  return (
    !deletes &&
    file.split_offsets?.length === 1 &&
    !unreadableFeature(file) &&
    isAbsolute(storage.locate(file.file_path))
  );
}

/** Runs of small self-contained files, and every other file on its own. */
function groupsOf(state: TableState, tasks: readonly FileTask[]): TaskGroup[] {
  const groups: TaskGroup[] = [];
  for (const task of tasks) {
    const { record_count: rows, file_size_in_bytes: bytes } = task.entry.file;
    const [last, isLocal] = [groups.at(-1), isSelfContained(state, task)];
    if (
      isLocal &&
      last?.isLocal &&
      last.rows + rows <= JOB_ROWS &&
      last.bytes + bytes <= JOB_BYTES &&
      last.tasks.length < JOB_FILES
    )
      groups[groups.length - 1] = {
        isLocal,
        tasks: [...last.tasks, task],
        rows: last.rows + rows,
        bytes: last.bytes + bytes,
      };
    else groups.push({ isLocal, tasks: [task], rows, bytes });
  }
  return groups;
}

function localFileOf(state: TableState, { entry, allRowsMatch }: FileTask): LocalFile {
  const { file_path: uri, file_size_in_bytes: bytes, record_count: rows } = entry.file;
  return { path: state.storage.locate(uri), bytes, rows, allRowsMatch, identities: identityValues(state, entry) };
}

function requestOf({ filter }: Query, pruner: Pruner, fields: readonly Field[], options: ReadOptions): ScanRequest {
  const selected = new Map(fields.map((field) => [field.id, field]));
  const filterFields = fieldsOnPaths(pruner.evaluator.columns).map((field) => selected.get(field.id) ?? field);
  return {
    ...options,
    fields,
    filterFields,
    filter: recipeOf(filter, filterFields, !(pruner instanceof StrictPruner)),
  };
}

async function* scanJobs(
  { state }: Query,
  pruner: Pruner,
  tasks: readonly FileTask[],
  request: ScanRequest,
): AsyncGenerator<PlannedJob<Batch>> {
  const [fields, deletedRows] = [fieldsRead(request), new DeletedRows(state)];
  const canSend = request.filter?.bytes !== undefined || tasks.every((task) => task.allRowsMatch);
  const valuesIn = (rows: number) => (canSend ? rows * fields.length : 0);
  if (valuesIn(tasks.reduce((sum, task) => sum + task.entry.file.record_count, 0)) >= LARGE_SCAN)
    startWorkers('scan', 'scan files');
  const open = async ({ isLocal, tasks: [task] }: TaskGroup) =>
    isLocal ? undefined : openDataFile(state, task.entry, fields);
  for await (const [group, projection] of readAhead(
    groupsOf(state, tasks),
    open,
    isFarAway(state) ? REMOTE_LOOKAHEAD : LOOKAHEAD,
  )) {
    if (!projection) {
      const job = { request, files: group.tasks.map((task) => localFileOf(state, task)), mapping: state.nameMapping };
      yield { bytes: group.bytes, start: () => startJob(LOCAL_FILES_JOB, job, valuesIn(group.rows) >= LARGE_JOB) };
      continue;
    }
    const [task] = group.tasks;
    const [matches, deleted] = [
      rowGroupMatches(pruner, task, projection),
      task.deletes && (await deletedRows.of(task, projection)),
    ];
    for (const { job, read } of rowGroupScans(
      request,
      projection,
      identityValues(state, task.entry),
      (i) => matches[i],
      deleted,
    )) {
      // Here the worker is spared only the decoding, so less is gained.
      const isLarge = canSend && read.decodedBytes >= 16 * LARGE_JOB;
      yield {
        bytes: read.bytes,
        start: async () => startJob(SCAN_JOB, { ...job, rowGroup: await read.fetch() }, isLarge),
      };
    }
  }
}

/** The matching rows of some planned files, with a column for each of `fields`. */
export async function* readTasks(
  query: Query,
  pruner: Pruner,
  tasks: readonly FileTask[],
  fields: readonly Field[],
  options: ReadOptions = {},
): AsyncGenerator<Batch> {
  const jobs = scanJobs(query, pruner, tasks, requestOf(query, pruner, fields, options));
  for await (const batch of itemsInOrder(jobs, isFarAway(query.state) ? REMOTE_LOOKAHEAD : undefined))
    if (batch.length > 0) yield batch;
}

/** Every row of some files. Columns that the files have as dictionaries stay so, which the writer makes use of. */
export function readAllRows(
  state: TableState,
  tasks: readonly FileTask[],
  fields: readonly Field[],
): AsyncGenerator<Batch> {
  const filter = bindFilter(undefined, fields, sessionOf({}, true));
  return readTasks({ state, filter }, new Pruner(state, filter), tasks, fields, { keepsDictionaries: true });
}

export async function countBatches(batches: AsyncIterable<Batch>): Promise<number> {
  let count = 0;
  for await (const batch of batches) count += batch.length;
  return count;
}
