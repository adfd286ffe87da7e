// The public face of a table. Each method hands over to the file of its operation.

import type { RecordBatch } from 'apache-arrow';
import type { CommitResult } from '../commit/commit-result.js';
import type { ColumnName, JsonRow, Rows, SelectedRow } from '../convert/row-types.js';
import { arrowBatch, arrowSchema } from '../convert/to-arrow.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import { planFiles } from '../planner/pruner.js';
import { byPartition } from '../planner/select-files.js';
import { openQuery, type QueryOptions } from '../scan/query.js';
import { RowStream, type RowsOptions } from '../scan/row-stream.js';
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
import { readCheckpoint } from './streaming/named-writers.js';
import { openWriter, type TableWriter } from './streaming/table-writer.js';
import type { TableWriterOptions } from './streaming/writer-options.js';
import { type VerifyResult, verify } from './verify.js';
import {
  OVERWRITE_OPTIONS,
  type OverwriteOptions,
  type OverwriteResult,
  type UpsertOptions,
  WRITE_OPTIONS,
  type WriteMode,
  type WriteOptions,
} from './write.js';
import { writeRows } from './write-rows.js';
import {
  type CommitFilesOptions,
  commitFiles,
  type WriteFilesOptions,
  type WrittenFiles,
  writeUncommitted,
} from './written-files.js';

/**
 * A table in a catalog. Every method works on the table's newest state, so a `Table` never goes stale.
 *
 * `Row` describes a row as `rows()` gives it. The compiler checks your code against it, and the table checks each
 * value that is written against its own schema.
 */
export class Table<Row = unknown> {
  /** The table's name, with its namespace unless that is `default`. */
  readonly name: string;
  readonly #handle: TableHandle;

  /** @internal */
  constructor(handle: TableHandle) {
    this.name = handle.name;
    this.#handle = handle;
  }

  /**
   * Adds rows in one atomic snapshot.
   *
   * @throws `INVALID_ROW` if a row does not fit the table. No row is then added.
   * @throws `COMMIT_UNKNOWN` if the catalog's answer was lost. With an `idempotencyKey` it is safe to try again.
   * @example
   * await events.append([{ id: 1n, ts: new Date(), kind: 'signup' }], { idempotencyKey: 'batch-17' });
   */
  append(rows: Rows<Row>, options: WriteOptions = {}): Promise<CommitResult> {
    return this.#write('append', rows, options);
  }

  /**
   * Replaces the rows that match `where`, or without it all rows, in one atomic snapshot.
   *
   * @throws `INVALID_ROW` as `append` does, and `COMMIT_CONFLICT` if another writer changed the same rows meanwhile.
   * @example
   * await events.overwrite(corrected, { where: "to_date(ts) = '2024-03-15'", strict: true });
   */
  overwrite(rows: Rows<Row>, options: OverwriteOptions<ColumnName<Row>> = {}): Promise<OverwriteResult> {
    return this.#write('overwrite', rows, options) as Promise<OverwriteResult>;
  }

  /**
   * Replaces just the partitions that the new rows fall in, in one atomic snapshot.
   *
   * @throws `INVALID_ROW` as `append` does, and `COMMIT_CONFLICT` if another writer changed those partitions meanwhile.
   */
  overwritePartitions(rows: Rows<Row>, options: WriteOptions = {}): Promise<CommitResult> {
    return this.#write('overwrite-partitions', rows, options);
  }

  /**
   * Adds rows, and removes the table's rows that have the same keys, in one atomic snapshot. If several new rows have one
   * key, the last wins. When another writer changes the same rows meanwhile, it starts again by itself.
   *
   * @throws `INVALID_ROW` as `append` does, and also for a null in a key. `INVALID_ARGUMENT` if there is no key.
   * @example
   * await orders.upsert([{ id: 7n, status: 'shipped' }], { on: ['id'] });
   */
  upsert(rows: Rows<Row>, options: UpsertOptions<ColumnName<Row>> = {}): Promise<CommitResult> {
    return this.#write('upsert', rows, options);
  }

  /**
   * Starts a writer for a running service, which takes rows one by one and commits them together from time to time.
   *
   * @throws `INVALID_ARGUMENT` for a wrong option.
   * @example
   * const writer = events.writer({ maxDelayMs: 1000, maintain: true });
   * await writer.write(event);
   * await writer.close();
   */
  writer(options: TableWriterOptions = {}): TableWriter<Row> {
    return openWriter(this.#handle, options);
  }

  /**
   * The checkpoint that was committed with the latest rows of the writer of this name, or null if there is none.
   *
   * @example
   * const offset = Number((await events.checkpoint('consumer')) ?? -1) + 1;
   */
  checkpoint(name: string): Promise<string | null> {
    return readCheckpoint(this.#handle, name);
  }

  /** Writes rows to files without committing them, for a worker to send the result to whoever calls `commitFiles`. */
  writeFiles(rows: Rows<Row>, options: WriteFilesOptions = {}): Promise<WrittenFiles> {
    return writeUncommitted(this.#handle, rows, options);
  }

  /** Appends the files of many `writeFiles` calls as one snapshot. Repeating the call adds nothing. */
  commitFiles(results: readonly WrittenFiles[], options: CommitFilesOptions = {}): Promise<CommitResult> {
    return commitFiles(this.#handle, results, options);
  }

  /**
   * Deletes the matching rows. A file is dropped unread if its metadata proves that every row matches.
   *
   * @throws `INVALID_EXPRESSION` for a mistaken filter, and `COMMIT_CONFLICT` if another writer changed the same rows.
   * @example
   * await events.delete({ where: 'ts < now() - INTERVAL 90 DAYS' });
   */
  delete(options: DeleteOptions<ColumnName<Row>>): Promise<CommitResult>;
  async delete(options: DeleteOptions<ColumnName<Row>>, misplaced?: unknown): Promise<CommitResult> {
    refuseDryRun('a second argument of delete', misplaced);
    return deleteRows(this.#handle, options);
  }

  /** Merges each partition's small files, and moves files of earlier partition specs to the current one. */
  compact(options: CompactOptions<ColumnName<Row>> = {}): Promise<CommitResult> {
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

  /**
   * The files that may hold matching rows, found from metadata alone.
   *
   * @throws `SYNTAX_ERROR` or `INVALID_EXPRESSION` for a mistaken filter, and `NOT_FOUND` for an expired snapshot.
   * @example
   * const { files } = await events.plan({ where: 'dayofweek(ts) IN (1, 7)' });
   */
  async plan(options: QueryOptions<ColumnName<Row>> = {}): Promise<Plan> {
    const { state, filter } = await openQuery(this.#handle, options);
    return publicPlan(state, await planFiles(state, filter));
  }

  /** The plan, with what was skipped at each level, the time ranges kept, and the conditions that could not prune. */
  async explain(options: QueryOptions<ColumnName<Row>> = {}): Promise<Explanation> {
    return (await explain(await openQuery(this.#handle, options))).explanation;
  }

  /**
   * Streams the matching rows as plain objects, which `append` takes back. A `TIMESTAMP` is a `Date`, floored to
   * milliseconds; a `BIGINT` is a bigint; a `DECIMAL`, `DATE`, `TIME`, `TIMESTAMP_NTZ` or `UUID` is text.
   *
   * @throws `INVALID_EXPRESSION` for a mistaken filter, and `CORRUPT_FILE` if a file is damaged or missing.
   * @example
   * for await (const { id, ts } of events.rows({ where: 'hour(ts) = 9', select: ['id', 'ts'] })) console.log(id, ts);
   */
  rows(
    options?: RowsOptions<ColumnName<Row>> & { readonly select?: undefined; readonly as?: 'objects' },
  ): AsyncIterableIterator<{ [Name in keyof Row]: Row[Name] } & SelectedRow<Row, ColumnName<Row>>>;
  /** Streams the selected columns of the matching rows as plain objects. */
  rows<Column extends ColumnName<Row> = ColumnName<Row>>(
    options: RowsOptions<ColumnName<Row>> & { readonly select?: readonly Column[]; readonly as?: 'objects' },
  ): AsyncIterableIterator<SelectedRow<Row, Column>>;
  /** Streams the matching rows as objects that `JSON.stringify` keeps whole, and that `append` takes back. */
  rows<Column extends ColumnName<Row> = ColumnName<Row>>(
    options: RowsOptions<ColumnName<Row>> & { readonly select?: readonly Column[]; readonly as: 'json' },
  ): AsyncIterableIterator<JsonRow<SelectedRow<Row, Column>>>;
  /** Streams the matching rows as plain objects, in the form that `as` chooses. */
  rows(options: RowsOptions<ColumnName<Row>>): AsyncIterableIterator<Record<string, unknown>>;
  rows(options: RowsOptions<ColumnName<Row>> = {}): AsyncIterableIterator<unknown> {
    return new RowStream(this.#handle, options);
  }

  /**
   * Streams exactly the matching rows as Arrow record batches, none of them empty. For plain objects, use `rows`.
   *
   * @throws `INVALID_EXPRESSION` for a mistaken filter, and `CORRUPT_FILE` if a file is damaged or missing.
   */
  async *scan(options: ScanOptions<ColumnName<Row>> = {}): AsyncIterableIterator<RecordBatch> {
    const query = await openQuery(this.#handle, options);
    const fields = selectedFields(query.state, options.select);
    const schema = arrowSchema(fields);
    for await (const batch of scanBatches(query, fields, options)) yield arrowBatch(batch, schema);
  }

  /** The number of matching rows. Files in which every row matches are not read. */
  async count(options: QueryOptions<ColumnName<Row>> = {}): Promise<number> {
    const query = await openQuery(this.#handle, options);
    const { pruner, tasks } = await planFiles(query.state, query.filter);
    return countTasks(query, pruner, tasks);
  }

  /** The table's columns, partitioning, properties and size, from metadata alone. */
  async describe(): Promise<TableDescription> {
    return describe(this.name, await this.#handle.store.load());
  }

  /** The snapshots, oldest first. */
  async history(): Promise<SnapshotInfo[]> {
    return history(await this.#handle.store.load());
  }

  /** Rows, files and bytes for each partition, from metadata alone. */
  async partitions(options: QueryOptions<ColumnName<Row>> = {}): Promise<PartitionInfo[]> {
    const { state, filter } = await openQuery(this.#handle, options);
    return byPartition((await planFiles(state, filter)).tasks).map((tasks) => partitionInfo(state, tasks));
  }

  /** Checks every live file against its manifest. With `deep`, reads every row too. */
  async verify({ deep = false }: { readonly deep?: boolean } = {}): Promise<VerifyResult> {
    return verify(await this.#handle.store.load(), deep);
  }

  async #write(mode: WriteMode, rows: Rows, options: OverwriteOptions & UpsertOptions): Promise<CommitResult> {
    const call = mode === 'overwrite-partitions' ? 'overwritePartitions' : mode;
    // `write` explains a filter in the wrong place, and a mode that says the same as the method is no slip.
    const ignored = ['where', ...((options as { mode?: unknown } | null)?.mode === mode ? ['mode'] : [])];
    checkOptions(
      call,
      options,
      mode === 'overwrite' ? OVERWRITE_OPTIONS : mode === 'upsert' ? [...WRITE_OPTIONS, 'on'] : WRITE_OPTIONS,
      ignored,
    );
    return writeRows(this.#handle, mode, rows, { ...options, mark: undefined, growSchema: undefined });
  }
}
