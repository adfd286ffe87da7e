// The public face of a table. Each method hands over to the file of its operation.
import type { RecordBatch } from 'apache-arrow';
import type { CommitResult } from '../commit/commit-result.js';
import { batchesOf, type Rows } from '../convert/from-rows.js';
import { arrowBatch, arrowSchema } from '../convert/to-arrow.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import { planFiles } from '../planner/pruner.js';
import { byPartition } from '../planner/select-files.js';
import { openQuery, type QueryOptions } from '../scan/query.js';
import { countTasks, type ScanOptions, scanBatches, selectedFields } from '../scan/scan.js';
import { checkOptions, refuseDryRun } from './check-options.js';
import { type CompactOptions, compact } from './compact.js';
import { type DeleteOptions, deleteRows } from './delete.js';
import { describe, type TableDescription } from './describe.js';
import { type ExpireOptions, type ExpireResult, expire } from './expire/expire.js';
import { type Explanation, explain } from './explain.js';
import { history, type SnapshotInfo } from './history.js';
import { type PartitionInfo, partitionInfo } from './list-partitions.js';
import { type Plan, publicPlan } from './plan.js';
import { type RollbackOptions, type RollbackResult, rollback } from './rollback.js';
import { type VerifyResult, verify } from './verify.js';
import {
  OVERWRITE_OPTIONS,
  type OverwriteOptions,
  type OverwriteResult,
  stageWrite,
  WRITE_OPTIONS,
  type WriteMode,
  type WriteOptions,
} from './write.js';
import {
  type CommitFilesOptions,
  commitFiles,
  type WriteFilesOptions,
  type WrittenFiles,
  writeUncommitted,
} from './written-files.js';

/** A table in a catalog. Every method works on the table's newest state, so a handle never goes stale. */
export class Table {
  readonly name: string;
  readonly #handle: TableHandle;

  /** @internal */
  constructor(handle: TableHandle) {
    this.name = handle.name;
    this.#handle = handle;
  }

  /** Adds rows in one atomic snapshot. If any row does not fit the table, none is added. */
  append(rows: Rows, options: WriteOptions = {}): Promise<CommitResult> {
    return this.#write('append', rows, options);
  }

  /** Replaces the rows that match `where`, or without it all rows, in one atomic snapshot. */
  overwrite(rows: Rows, options: OverwriteOptions = {}): Promise<OverwriteResult> {
    return this.#write('overwrite', rows, options) as Promise<OverwriteResult>;
  }

  /** Replaces just the partitions that the new rows fall in, in one atomic snapshot. */
  overwritePartitions(rows: Rows, options: WriteOptions = {}): Promise<CommitResult> {
    return this.#write('overwrite-partitions', rows, options);
  }

  /** Writes rows to files without committing them, for a worker to send the result to whoever calls `commitFiles`. */
  writeFiles(rows: Rows, options: WriteFilesOptions = {}): Promise<WrittenFiles> {
    return writeUncommitted(this.#handle, (fields, zone) => batchesOf(rows, fields, zone), options);
  }

  /** Appends the files of many `writeFiles` calls as one snapshot. Repeating the call adds nothing. */
  commitFiles(results: readonly WrittenFiles[], options: CommitFilesOptions = {}): Promise<CommitResult> {
    return commitFiles(this.#handle, results, options);
  }

  /** Deletes the matching rows. Files in which every row matches are dropped unread. */
  delete(options: DeleteOptions): Promise<CommitResult>;
  async delete(options: DeleteOptions, misplaced?: unknown): Promise<CommitResult> {
    refuseDryRun('a second argument of delete', misplaced);
    return deleteRows(this.#handle, options);
  }

  /** Merges each partition's small files, and moves files of earlier partition specs to the current one. */
  compact(options: CompactOptions = {}): Promise<CommitResult> {
    return compact(this.#handle, options);
  }

  /** Drops old snapshots, then removes the files that only they used, and old orphans. */
  expire(options: ExpireOptions = {}): Promise<ExpireResult> {
    return expire(this.#handle, options);
  }

  /** Makes an earlier snapshot the current one. The later ones stay until they expire. */
  rollback(to: RollbackOptions): Promise<RollbackResult> {
    return rollback(this.#handle, to);
  }

  /** The files that may hold matching rows, found from metadata alone. */
  async plan(options: QueryOptions = {}): Promise<Plan> {
    const { state, filter } = await openQuery(this.#handle, options);
    return publicPlan(state, await planFiles(state, filter));
  }

  /** The plan, with what was skipped at each level, the time ranges kept, and the conditions that could not prune. */
  async explain(options: QueryOptions = {}): Promise<Explanation> {
    return (await explain(await openQuery(this.#handle, options))).explanation;
  }

  /** Streams exactly the matching rows. No batch is empty. */
  async *scan(options: ScanOptions = {}): AsyncGenerator<RecordBatch> {
    const query = await openQuery(this.#handle, options);
    const fields = selectedFields(query.state, options.select);
    const schema = arrowSchema(fields);
    for await (const batch of scanBatches(query, fields, options)) yield arrowBatch(batch, schema);
  }

  /** The number of matching rows. Files in which every row matches are not read. */
  async count(options: QueryOptions = {}): Promise<number> {
    const query = await openQuery(this.#handle, options);
    const { pruner, tasks } = await planFiles(query.state, query.filter);
    return countTasks(query, pruner, tasks);
  }

  async describe(): Promise<TableDescription> {
    return describe(this.name, await this.#handle.store.load());
  }

  /** The snapshots, oldest first. */
  async history(): Promise<SnapshotInfo[]> {
    return history(await this.#handle.store.load());
  }

  /** Rows, files and bytes for each partition, from metadata alone. */
  async partitions(options: QueryOptions = {}): Promise<PartitionInfo[]> {
    const { state, filter } = await openQuery(this.#handle, options);
    return byPartition((await planFiles(state, filter)).tasks).map((tasks) => partitionInfo(state, tasks));
  }

  /** Checks every live file against its manifest. With `deep`, reads every row too. */
  async verify({ deep = false }: { readonly deep?: boolean } = {}): Promise<VerifyResult> {
    return verify(await this.#handle.store.load(), deep);
  }

  async #write(mode: WriteMode, rows: Rows, options: OverwriteOptions): Promise<CommitResult> {
    const call = mode === 'overwrite-partitions' ? 'overwritePartitions' : mode;
    // `write` explains a filter in the wrong place, and a mode that says the same as the method is no slip.
    const ignored = ['where', ...((options as { mode?: unknown } | null)?.mode === mode ? ['mode'] : [])];
    checkOptions(call, options, mode === 'overwrite' ? OVERWRITE_OPTIONS : WRITE_OPTIONS, ignored);
    const staged = await stageWrite(this.#handle, mode, (fields, zone) => batchesOf(rows, fields, zone), options);
    return staged.commit();
  }
}
