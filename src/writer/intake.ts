// Turning each incoming batch into a sorted run in the arena, in the order in which the batches came.

import type { Batch } from '../columns/column.js';
import type { TableState } from '../iceberg/table-state.js';
import type { Leaf } from '../parquet/schema-layout.js';
import { shred } from '../parquet/shred.js';
import { allItems, startOnWorker } from '../workers/jobs.js';
import { Arena, type RunRange } from './arena.js';
import type { PartitionBuffer, PartitionBuffers } from './partition-buffers.js';
import { routeRows } from './route.js';
import { withUsefulDictionary } from './run-dictionary.js';
import { isSorted, sortOrderOf } from './scatter.js';
import { SORT_JOB, stage } from './sort-job.js';
import { runSize, SortedRun, writeRun } from './sorted-run.js';

/** A run that is ready, and has been counted towards its partitions. */
export interface Arrival {
  readonly number: number;
  readonly partitions: readonly PartitionBuffer[];
  /** Whether its rows came already grouped by partition. */
  readonly wasSorted: boolean;
}

interface Pending extends RunRange {
  readonly ids: Int32Array;
  readonly bytes: Uint8Array;
  readonly wasSorted: boolean;
  readonly staged?: number;
  readonly sorting?: Promise<unknown>;
}

export class Intake {
  readonly arena = new Arena();
  /** The runs that unfinished jobs read. */
  readonly reading = new Set<RunRange>();
  readonly #staging = new Arena();
  readonly #pending: Pending[] = [];
  readonly #state: TableState;
  readonly #leaves: readonly Leaf[];
  readonly #partitions: PartitionBuffers;

  constructor(state: TableState, leaves: readonly Leaf[], partitions: PartitionBuffers) {
    this.#state = state;
    this.#leaves = leaves;
    this.#partitions = partitions;
  }

  /** The batch's memory is not used once this returns. */
  add(input: Batch, mayUseWorker: boolean): void {
    const routed = routeRows(input, this.#state);
    const { ids, ranks } = this.#partitions.arrange(routed);
    const wasSorted = isSorted(ranks);
    const leafValues = shred(routed.batch, this.#state.fields).map((values, i) =>
      withUsefulDictionary(values, this.#leaves[i], ids.length, wasSorted),
    );
    const size = runSize(leafValues, ids.length);
    if (!this.arena.fits(size)) this.freeUnused();
    const { run, bytes } = this.arena.allocate(size);
    const pending = { first: run, last: run, ids, bytes, wasSorted };
    if (wasSorted || !mayUseWorker) {
      writeRun(bytes, leafValues, ids, sortOrderOf(ranks, ids.length, true));
      this.#pending.push(pending);
      return;
    }
    this.#staging.keepOnly(
      this.#pending.flatMap(({ staged }) => (staged === undefined ? [] : [{ first: staged, last: staged }])),
    );
    const { run: staged, ...unsorted } = stage(this.#staging, leafValues, ranks);
    const sorting = allItems(startOnWorker(SORT_JOB, { leaves: this.#leaves, ids, ...unsorted, target: bytes }));
    // A failure is reported when the run's turn comes.
    sorting.catch(() => {});
    this.#pending.push({ ...pending, staged, sorting });
  }

  /** The runs that are ready, waiting for as many as it takes to leave at most `ahead` with the workers. */
  async *arrivals(ahead: number): AsyncGenerator<Arrival> {
    while (this.#pending.length > ahead || (this.#pending.length > 0 && !this.#pending[0].sorting)) {
      const { first: number, ids, bytes, wasSorted, sorting } = this.#pending[0];
      await sorting;
      const run = new SortedRun(bytes, this.#leaves);
      const partitions = Array.from(ids, (id, rank) => {
        const partition = this.#partitions.all[id];
        partition.addRun(number, run.sizeOf(rank));
        return partition;
      });
      this.#pending.shift();
      yield { number, partitions, wasSorted };
    }
  }

  freeUnused(): void {
    this.arena.keepOnly([...this.reading, ...this.#pending, ...this.#partitions.all]);
  }

  /** No other job may still be running. */
  async release(): Promise<void> {
    await Promise.allSettled(this.#pending.map((pending) => pending.sorting));
    this.arena.keepOnly([]);
    this.#staging.keepOnly([]);
  }
}
