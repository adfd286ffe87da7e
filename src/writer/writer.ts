// Writing rows into data files. Each batch is sorted by partition into shared memory; workers encode a
// partition once it is large or, in sorted input, has ended; when memory is full the rest is spilled. Each partition
// gets one file, unless it outgrows the target size.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Batch, byteSize, sliceBatch } from '../columns/column.js';
import { MAX_DISTINCT } from '../columns/distinct.js';
import { throwIfAborted } from '../errors.js';
import type { DataFile } from '../iceberg/data-file.js';
import type { TableState } from '../iceberg/table-state.js';
import { closeSpill, openSpill } from '../storage/spill.js';
import { FileWriter } from './data-files.js';
import { type Format, type Job, type JobResult, runJob, type Task } from './encode-job.js';
import { Intake } from './intake.js';
import { Limiter } from './limiter.js';
import { type Partition, Partitions } from './partition-buffers.js';
import { checkWritable } from './route.js';
import { hasWorkers, runInWorker, startWorkers } from './worker-pool.js';
import { formatOf, memoryBytes, partitionLimit, sharesOf, type WriterOptions } from './writer-options.js';

/** A write smaller than this is done sooner than a worker would start. */
const SMALL_WRITE = 4 << 20;
/** Small partitions are sent to a worker together, up to about this many bytes. */
const JOB_BYTES = 4 << 20;
const JOB_TASKS = 64;
/** Less than this is not worth a row group of its own while more rows may come. */
const SMALL_GROUP = 16 << 10;
/** Batches that workers may be sorting at once, given a budget that allows runs of `SORT_BYTES`. */
const SORTS_AHEAD = 3;
const SORT_BYTES = 4 << 20;
/** How long the calling thread works before it lets other events run. */
const TURN_MS = 8;

/** Why partitions leave the buffer: they are large, sorted input has passed them, memory is full, or input has ended. */
type Purpose = 'full' | 'passed' | 'free-memory' | 'finish';

class Writer {
  readonly files: FileWriter;

  readonly #options: WriterOptions;
  readonly #shares: ReturnType<typeof sharesOf>;
  readonly #format: Format;
  readonly #partitions: Partitions;
  readonly #intake: Intake;
  readonly #jobs: Limiter;
  readonly #progress = { rowsRead: 0, rowsWritten: 0, files: 0, bytes: 0 };
  /** In sorted input, the partitions that may have ended. */
  #recent: Partition[] = [];
  #totalBytes = 0;
  #turnStart = performance.now();

  constructor(state: TableState, options: WriterOptions) {
    const memory = memoryBytes(options.memory);

    this.#options = options;
    this.#shares = sharesOf(memory);
    this.#format = formatOf(state, memory);
    this.#partitions = new Partitions(state.spec, partitionLimit(options.maxPartitions));
    this.#intake = new Intake(state, this.#format.leaves, this.#partitions);
    this.#jobs = new Limiter(this.#shares.encoding);
    this.files = new FileWriter(state, this.#format, (rows, bytes) => {
      this.#progress.rowsWritten += rows;
      this.#progress.files++;
      this.#progress.bytes += bytes;
      options.onProgress?.({ ...this.#progress });
    });
  }

  get #isLarge(): boolean {
    return hasWorkers && this.#totalBytes > SMALL_WRITE;
  }

  async add(batch: Batch): Promise<void> {
    const bytes = batch.columns.reduce((sum, column) => sum + byteSize(column), 0);
    if (batch.length > MAX_DISTINCT || (bytes > 1.5 * this.#shares.run && batch.length > 1)) {
      await this.add(sliceBatch(batch, 0, batch.length >> 1));
      return this.add(sliceBatch(batch, batch.length >> 1, batch.length));
    }
    if (batch.length === 0) return;
    const wasLarge = this.#isLarge;
    this.#totalBytes += bytes;
    if (this.#isLarge && !wasLarge) startWorkers();
    this.#intake.add(batch, this.#isLarge && this.#shares.run >= SORT_BYTES);
    await this.#receive(SORTS_AHEAD);
    this.#progress.rowsRead += batch.length;
    this.#options.onProgress?.({ ...this.#progress });
    if (this.#intake.arena.bytes >= this.#shares.buffered) await this.#freeMemory();
    await this.#pause();
  }

  async finish(): Promise<DataFile[]> {
    await this.#receive(0);
    await this.#jobs.finish();
    await this.#flush(this.#partitions.all, 'finish');
    await this.#jobs.finish();
    return this.files.finish();
  }

  /** Waits until no job uses the memory or the spill file, and lets go of both. */
  async release(failed: boolean): Promise<void> {
    await this.#jobs.settle();
    if (failed) await this.files.discard();
    await this.#intake.release();
    if (this.files.spill) await closeSpill(this.files.spill);
  }

  /** Takes the runs that have arrived, and starts encoding the partitions that are now ready. */
  async #receive(ahead: number): Promise<void> {
    for await (const { number, partitions, wasSorted } of this.#intake.arrivals(ahead)) {
      await this.#flush(
        partitions.filter((partition) => this.#isFull(partition)),
        'full',
      );
      this.#recent = wasSorted ? [...this.#recent.filter((partition) => partition.last < number), ...partitions] : [];
      // The last partition may go on in the next batch.
      const passed = this.#isLarge ? this.#recent.splice(0, this.#recent.length - 1) : [];
      await this.#flush(
        [...new Set(passed)].filter((each) => !each.flushed && each.bufferedBytes >= SMALL_GROUP),
        'passed',
      );
    }
  }

  #isFull({ bufferedBytes, spilledBytes }: Partition): boolean {
    return bufferedBytes + spilledBytes >= this.#shares.partition;
  }

  async #freeMemory(): Promise<void> {
    await this.#receive(0);
    await this.#jobs.finish();
    this.#intake.freeUnused();
    if (this.#intake.arena.bytes < this.#shares.buffered / 2) return;
    await this.#flush(
      this.#partitions.all.filter((partition) => partition.bufferedBytes > 0),
      'free-memory',
    );
    await this.#jobs.finish();
    this.#intake.freeUnused();
  }

  async #flush(partitions: readonly Partition[], purpose: Purpose): Promise<void> {
    for (let next = 0; next < partitions.length; ) {
      const some: Partition[] = [];
      let bytes = 0;
      for (
        ;
        next < partitions.length && bytes < Math.min(JOB_BYTES, this.#shares.run) && some.length < JOB_TASKS;
        next++
      ) {
        some.push(partitions[next]);
        bytes += partitions[next].bufferedBytes + partitions[next].spilledBytes;
      }
      await this.#jobs.start(Math.max(bytes, SMALL_GROUP), () => this.#process(some, purpose));
      await this.#pause();
    }
  }

  #takeTask(partition: Partition, purpose: Purpose): Task {
    const { id, first, last, spilled, bufferedBytes } = partition;
    const encode = purpose !== 'free-memory' || bufferedBytes + partition.spilledBytes >= this.#shares.partition / 2;
    Object.assign(partition, { first: Infinity, last: -1, bufferedBytes: 0, flushed: true });
    Object.assign(
      partition,
      encode ? { spilled: [], spilledBytes: 0 } : { spilledBytes: partition.spilledBytes + bufferedBytes },
    );
    return { id, first, last, spilled: encode ? spilled : [], encode };
  }

  async #run(tasks: readonly Task[], purpose: Purpose): Promise<JobResult> {
    if (tasks.length === 0) return [];
    const range = {
      first: Math.min(...tasks.map((task) => task.first)),
      last: Math.max(...tasks.map((task) => task.last)),
    };
    const spillGroups = purpose !== 'finish' && this.files.heldBytes > this.#shares.encoded;
    if (spillGroups || tasks.some((task) => !task.encode)) this.files.spill ??= openSpill(this.#options.spillFolder);
    const job: Job = {
      format: this.#format,
      runs: this.#intake.arena.table(range),
      tasks,
      spill: this.files.spill,
      spillGroups,
    };
    this.#intake.reading.add(range);
    const result = await (this.#isLarge ? runInWorker : runJob)(job);
    this.#intake.reading.delete(range);
    return result;
  }

  #process(partitions: readonly Partition[], purpose: Purpose): Promise<void> {
    const busy = partitions.filter((partition) => partition.bufferedBytes + partition.spilledBytes > 0);
    const running = this.#run(
      busy.map((partition) => this.#takeTask(partition, purpose)),
      purpose,
    );
    const earlier = Promise.allSettled(partitions.map((partition) => partition.settled));
    const settled = Promise.all([running, earlier]).then(async ([results]) => {
      for (const [i, { groups, spilled }] of results.entries()) {
        if (spilled) busy[i].spilled.push(spilled);
        for (const group of groups) await this.files.add(busy[i], group);
      }
      for (const partition of partitions) {
        if (purpose === 'finish') await this.files.close(partition);
        if (purpose === 'passed') await this.files.draft(partition);
      }
    });
    for (const partition of partitions) partition.settled = settled;
    return settled;
  }

  async #pause(): Promise<void> {
    if (performance.now() - this.#turnStart > TURN_MS) {
      await nextTurn();
      this.#turnStart = performance.now();
    }
    throwIfAborted(this.#options.signal);
    this.#jobs.check();
  }
}

/** Writes batches of the table's visible columns as durable data files. If it fails, it leaves none behind. */
export async function writeFiles(
  batches: AsyncIterable<Batch>,
  state: TableState,
  options: WriterOptions,
): Promise<DataFile[]> {
  checkWritable(state);
  const writer = new Writer(state, options);
  let failed = true;
  try {
    throwIfAborted(options.signal);
    for await (const batch of batches) await writer.add(batch);
    const files = await writer.finish();
    failed = false;
    return files;
  } finally {
    await writer.release(failed);
  }
}
