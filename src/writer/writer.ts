// Writing rows into data files.
//
// Each batch is sorted by partition into a sorted run in shared memory. Workers encode a partition into row groups once
// it is large or, in sorted input, has ended. When memory is full, the rest is spilled to a temporary file. Each
// partition gets one data file, unless it outgrows the target size.

import { type Batch, batchSize, sliceBatch } from '../columns/column.js';
import { MAX_DISTINCT } from '../columns/distinct.js';
import { Limiter, Pacer } from '../concurrency.js';
import { throwIfAborted } from '../errors.js';
import type { DataFile } from '../iceberg/data-file.js';
import type { TableState } from '../iceberg/table-state.js';
import { closeSpill, openSpill, WORKERS_CAN_SPILL } from '../storage/spill.js';
import { allItems, startOnWorker } from '../workers/jobs.js';
import { hasWorkers, startWorkers } from '../workers/pool.js';
import { FileWriter } from './data-files.js';
import { ENCODE_JOB, type EncodeJob, type EncodeResult, type EncodeTask, type FileFormat } from './encode-job.js';
import { Intake } from './intake.js';
import { PartitionBuffer, PartitionBuffers } from './partition-buffers.js';
import { checkWritable } from './route.js';
import { formatOf, memoryBytes, memoryShares, partitionLimit, type WriterOptions } from './writer-options.js';

/** A write smaller than this is done sooner than a worker would start. */
const SMALL_WRITE = 4 << 20;
/** Small partitions are sent to a worker together, up to about this many bytes. */
const JOB_BYTES = 4 << 20;
const JOB_TASKS = 64;
/** Less than this is not worth a row group of its own while more rows may come. */
const SMALL_ROW_GROUP = 16 << 10;
/** Batches that workers may be sorting at once, given a budget that allows runs of `SORT_BYTES`. */
const SORTS_AHEAD = 3;
const SORT_BYTES = 4 << 20;

/** Why partitions leave the buffer: they are large, sorted input has passed them, memory is full, or input has ended. */
type Purpose = 'full' | 'passed' | 'free-memory' | 'finish';

class Writer {
  readonly files: FileWriter;

  readonly #options: WriterOptions;
  readonly #shares: ReturnType<typeof memoryShares>;
  readonly #format: FileFormat;
  readonly #partitions: PartitionBuffers;
  readonly #intake: Intake;
  readonly #jobs: Limiter;
  readonly #progress = { rowsRead: 0, rowsWritten: 0, files: 0, bytes: 0 };
  /** In sorted input, the partitions that may have ended. */
  #recent: PartitionBuffer[] = [];
  #totalBytes = 0;
  readonly #pacer = new Pacer();

  constructor(state: TableState, options: WriterOptions) {
    const memory = memoryBytes(options.memory);

    this.#options = options;
    this.#shares = memoryShares(memory);
    this.#format = formatOf(state, memory);
    this.#partitions = new PartitionBuffers(state.spec, partitionLimit(options.maxPartitions));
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
    const bytes = batchSize(batch);
    if (batch.length > MAX_DISTINCT || (bytes > 1.5 * this.#shares.run && batch.length > 1)) {
      await this.add(sliceBatch(batch, 0, batch.length >> 1));
      return this.add(sliceBatch(batch, batch.length >> 1, batch.length));
    }
    if (batch.length === 0) return;
    const wasLarge = this.#isLarge;
    this.#totalBytes += bytes;
    if (this.#isLarge && !wasLarge) startWorkers('encode');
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
        [...new Set(passed)].filter((each) => !each.wasFlushed && each.memoryBytes >= SMALL_ROW_GROUP),
        'passed',
      );
    }
  }

  #isFull({ bytes }: PartitionBuffer): boolean {
    return bytes >= this.#shares.partition;
  }

  async #freeMemory(): Promise<void> {
    await this.#receive(0);
    await this.#jobs.finish();
    this.#intake.freeUnused();
    if (this.#intake.arena.bytes < this.#shares.buffered / 2) return;
    await this.#flush(
      this.#partitions.all.filter((partition) => partition.memoryBytes > 0),
      'free-memory',
    );
    await this.#jobs.finish();
    this.#intake.freeUnused();
  }

  async #flush(partitions: readonly PartitionBuffer[], purpose: Purpose): Promise<void> {
    for (let next = 0; next < partitions.length; ) {
      const some: PartitionBuffer[] = [];
      let bytes = 0;
      for (
        ;
        next < partitions.length && bytes < Math.min(JOB_BYTES, this.#shares.run) && some.length < JOB_TASKS;
        next++
      ) {
        some.push(partitions[next]);
        bytes += partitions[next].bytes;
      }
      await this.#jobs.start(Math.max(bytes, SMALL_ROW_GROUP), () => this.#process(some, purpose));
      await this.#pause();
    }
  }

  async #execute(tasks: readonly EncodeTask[], purpose: Purpose): Promise<EncodeResult[]> {
    if (tasks.length === 0) return [];
    const range = {
      first: Math.min(...tasks.map((task) => task.first)),
      last: Math.max(...tasks.map((task) => task.last)),
    };
    const spillRowGroups = purpose !== 'finish' && this.files.heldBytes > this.#shares.encoded;
    if (spillRowGroups || tasks.some((task) => !task.encode)) this.files.spill ??= openSpill(this.#options.spillFolder);
    const job: EncodeJob = {
      format: this.#format,
      runs: this.#intake.arena.table(range),
      tasks,
      spill: this.files.spill,
      spillRowGroups,
    };
    this.#intake.reading.add(range);
    const isForWorker = this.#isLarge && (WORKERS_CAN_SPILL || !job.spill);
    const result = await allItems(isForWorker ? startOnWorker(ENCODE_JOB, job) : { items: ENCODE_JOB.run(job) });
    this.#intake.reading.delete(range);
    return result;
  }

  #process(partitions: readonly PartitionBuffer[], purpose: Purpose): Promise<void> {
    const filled = partitions.filter((partition) => partition.bytes > 0);
    // To free memory, a partition too small for a row group of its own is spilled as it is.
    const tasks = filled.map((each) =>
      each.takeTask(purpose !== 'free-memory' || each.bytes >= this.#shares.partition / 2),
    );
    return PartitionBuffer.inOrder(partitions, this.#execute(tasks, purpose), async (results) => {
      for (const [i, { rowGroups, spilled }] of results.entries()) {
        if (spilled) filled[i].addSpilled(spilled);
        for (const rowGroup of rowGroups) await this.files.add(filled[i], rowGroup);
      }
      for (const partition of partitions) {
        if (purpose === 'finish') await this.files.close(partition);
        if (purpose === 'passed') await this.files.writeEarly(partition);
      }
    });
  }

  async #pause(): Promise<void> {
    await this.#pacer.pause();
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
