// Reading planned files: a job for each row group that may match, run a few ahead and delivered in order.

import { lastOf } from '../arrays.js';
import type { Batch } from '../columns/column.js';
import { readAhead } from '../concurrency.js';
import { bindFilter } from '../expr/bound-filter.js';
import { sessionOf } from '../expr/session.js';
import type { TableState } from '../iceberg/table-state.js';
import { planRowGroupRead } from '../parquet/fetch-row-group.js';
import type { Projection } from '../parquet/projection.js';
import { intersect } from '../planner/column-stats.js';
import type { RowsMatching } from '../planner/metrics-evaluator.js';
import { Pruner, StrictPruner } from '../planner/pruner.js';
import type { FileTask } from '../planner/select-files.js';
import { statsFromCounts } from '../planner/stats-reader.js';
import { type Field, isNested } from '../schema/types.js';
import { itemsInOrder, type PlannedJob, startJob } from '../workers/jobs.js';
import { startWorkers } from '../workers/pool.js';
import { fieldSource, NO_FIELDS, openDataFile } from './data-file-reader.js';
import { DeletedRows } from './deleted-rows.js';
import { recipeOf } from './filter/filter-recipe.js';
import type { Query } from './query.js';
import { SCAN_JOB, type ScanJob } from './scan-job.js';

export type ReadOptions = Pick<ScanJob, 'keepsOthers' | 'keepsDictionaries'>;

/** Files opened ahead of the one being read, to hide the wait for storage. */
const LOOKAHEAD = 8;
/** Workers are started once a scan has this many bytes to decode, and are sent row groups that have this many. */
const LARGE_SCAN = 16 << 20;
const LARGE_ROW_GROUP = Number(process.env.LRG ?? 256) << 10;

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

async function* scanJobs(
  { state, filter }: Query,
  pruner: Pruner,
  tasks: readonly FileTask[],
  fields: readonly Field[],
  options: ReadOptions,
): AsyncGenerator<PlannedJob<Batch>> {
  const selected = new Map(fields.map((field) => [field.id, field]));
  const filterFields = fieldsOnPaths(pruner.evaluator.columns).map((field) => selected.get(field.id) ?? field);
  const otherFields = fields.filter((field) => !filterFields.includes(field));
  const recipe = recipeOf(filter, filterFields, !(pruner instanceof StrictPruner));
  const [deletedRows, columnIds] = [new DeletedRows(state), [...selected.keys()]];
  const open = (task: FileTask) => openDataFile(state, task.entry, [...filterFields, ...otherFields]);
  let [sendableBytes, unopened] = [0, tasks.length];
  for await (const [task, projection] of readAhead(tasks, open, LOOKAHEAD)) {
    const deleted = task.deletes && (await deletedRows.of(task, projection));
    const sourceOf = (some: readonly Field[]) => fieldSource(state, task.entry, projection, some);
    let end = 0;
    unopened--;
    for (const [index, matching] of rowGroupMatches(pruner, task, projection).entries()) {
      const rows = projection.file.metadata.row_groups[index].num_rows;
      end += rows;
      if (rows === 0 || matching === (options.keepsOthers ? 'all' : 'none')) continue;
      const job = {
        ...options,
        ...(matching === 'some'
          ? { filter: recipe, filtered: sourceOf(filterFields), rest: sourceOf(otherFields) }
          : { filtered: NO_FIELDS, rest: sourceOf(fields) }),
        columnIds,
        deleted: deleted?.slice(end - rows, end),
      };
      const { bytes, decodedBytes, fetch } = planRowGroupRead(projection.file, index, [
        ...job.filtered.stored,
        ...job.rest.stored,
      ]);
      const isWorthSending = decodedBytes >= LARGE_ROW_GROUP && (matching !== 'some' || recipe.bytes !== undefined);
      if (isWorthSending) sendableBytes += decodedBytes;
      // The files that are still to come are taken to be like this one.
      if (isWorthSending && sendableBytes + unopened * decodedBytes >= LARGE_SCAN) startWorkers('scan');
      yield { bytes, start: async () => startJob(SCAN_JOB, { ...job, rowGroup: await fetch() }, isWorthSending) };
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
  for await (const batch of itemsInOrder(scanJobs(query, pruner, tasks, fields, options)))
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
