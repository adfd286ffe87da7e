import type { RecordBatch } from 'apache-arrow';
import { batchesOf, type Rows } from '../input/rows.js';
import { planFiles } from '../planner/planner.js';
import { arrowBatch, arrowSchema } from '../schema/to-arrow.js';
import { describe, type TableDescription } from './describe.js';
import { type Explanation, explain } from './explain.js';
import type { TableHandle } from './handle.js';
import { type Plan, publicPlan } from './plan.js';
import { openQuery, type QueryOptions } from './query.js';
import { countTasks, type ScanOptions, scanBatches, selectedFields } from './scan.js';
import type { CommitResult } from './snapshot.js';
import { append, type WriteOptions } from './write.js';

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
    return append(this.#handle, (fields, zone) => batchesOf(rows, fields, zone), options);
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
}
