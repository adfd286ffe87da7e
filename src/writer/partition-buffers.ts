// The partitions that one write has met, and what is buffered for each.

import { takeWords } from '../columns/take.js';
import { ChronopartError } from '../errors.js';
import type { Value } from '../schema/values.js';
import type { Extent } from '../storage/spill.js';
import { grouped, option } from '../text.js';
import type { PartitionSpec } from '../transforms/partition-spec.js';
import type { RunRange } from './arena.js';
import type { EncodeTask } from './encode-job.js';
import { partitionKey, type RoutedBatch } from './route.js';

/**
 * The rows of one partition that are not encoded yet. They lie in a range of sorted runs in memory, and before those in
 * the spill file. Only this class changes that bookkeeping.
 */
export class PartitionBuffer implements RunRange {
  readonly id: number;
  readonly values: readonly Value[];
  #first = Infinity;
  #last = -1;
  #memoryBytes = 0;
  #spilled: Extent[] = [];
  #spilledBytes = 0;
  #wasFlushed = false;
  #lastJob: Promise<unknown> = Promise.resolve();

  constructor(id: number, values: readonly Value[]) {
    this.id = id;
    this.values = values;
  }

  /** The first sorted run that holds its rows. It is above `last` when none does. */
  get first(): number {
    return this.#first;
  }

  get last(): number {
    return this.#last;
  }

  get memoryBytes(): number {
    return this.#memoryBytes;
  }

  /** The bytes in memory and in the spill file. */
  get bytes(): number {
    return this.#memoryBytes + this.#spilledBytes;
  }

  /** Whether any of its rows have left memory. */
  get wasFlushed(): boolean {
    return this.#wasFlushed;
  }

  addRun(number: number, bytes: number): void {
    this.#first = Math.min(this.#first, number);
    this.#last = number;
    this.#memoryBytes += bytes;
  }

  /** Hands over its rows: all of them to be encoded, or those in memory to be spilled. */
  takeTask(encode: boolean): EncodeTask {
    const task = { id: this.id, first: this.#first, last: this.#last, spilled: encode ? this.#spilled : [], encode };
    this.#spilledBytes = encode ? 0 : this.bytes;
    if (encode) this.#spilled = [];
    [this.#first, this.#last, this.#memoryBytes, this.#wasFlushed] = [Infinity, -1, 0, true];
    return task;
  }

  addSpilled(extent: Extent): void {
    this.#spilled.push(extent);
  }

  /** Takes a job's result only after those of these partitions' earlier jobs, which keeps their rows in order. */
  static inOrder<T>(
    buffers: readonly PartitionBuffer[],
    job: Promise<T>,
    take: (result: T) => Promise<void>,
  ): Promise<void> {
    const earlier = Promise.allSettled(buffers.map((buffer) => buffer.#lastJob));
    const done = Promise.all([job, earlier]).then(([result]) => take(result));
    for (const buffer of buffers) buffer.#lastJob = done;
    return done;
  }
}

const COARSER: Readonly<Record<string, string>> = {
  hours: 'days',
  days: 'months',
  weeks: 'months',
  months: 'years',
  quarters: 'years',
};

function tooManyPartitions(spec: PartitionSpec, limit: number): ChronopartError {
  const coarser = spec.fields.flatMap(({ sql, transform }) => {
    const name = sql.slice(0, Math.max(0, sql.indexOf('(')));
    if (transform === 'identity' && name === '') return [`bucket(16, ${sql}) in place of ${sql}`];
    return Object.hasOwn(COARSER, name) ? [`${COARSER[name]}${sql.slice(name.length)} in place of ${sql}`] : [];
  });
  const advice = `Use a coarser transform${coarser.length > 0 ? `, such as ${coarser.join(' or ')}` : ''}`;
  const message = `The write touches more than ${grouped(limit)} partitions. ${advice}, or raise ${option('maxPartitions')}.`;
  return new ChronopartError('LIMIT_EXCEEDED', message);
}

export class PartitionBuffers {
  readonly all: PartitionBuffer[] = [];
  readonly #byKey = new Map<Value, PartitionBuffer>();
  readonly #spec: PartitionSpec;
  readonly #limit: number;

  constructor(spec: PartitionSpec, limit: number) {
    this.#spec = spec;
    this.#limit = limit;
  }

  /** The ids of the partitions that a batch touches, and for each row the place of its own among them. */
  arrange({ codes, firsts, partitionOf }: RoutedBatch): { readonly ids: Int32Array; readonly ranks: Int32Array } {
    const idOfCode = firsts.map((_, code) => this.#find(partitionOf(code)).id);
    const ids = Int32Array.from(new Set(idOfCode));
    if (ids.length === idOfCode.length) return { ids, ranks: codes };
    const ranks = new Map(Array.from(ids, (id, rank) => [id, rank]));
    return {
      ids,
      ranks: takeWords(
        idOfCode.map((id) => ranks.get(id) as number),
        codes,
      ),
    };
  }

  #find(values: readonly Value[]): PartitionBuffer {
    const key = partitionKey(values);
    let partition = this.#byKey.get(key);
    if (!partition) {
      if (this.all.length >= this.#limit) throw tooManyPartitions(this.#spec, this.#limit);
      partition = new PartitionBuffer(this.all.length, values);
      this.#byKey.set(key, partition);
      this.all.push(partition);
    }
    return partition;
  }
}
