// The partitions that one write has met, and what is buffered for each.

import { ChronopartError } from '../errors.js';
import type { Value } from '../schema/values.js';
import type { Extent } from '../storage/spill.js';
import { grouped } from '../text.js';
import type { PartitionSpec } from '../transforms/partition-spec.js';
import type { OpenFile } from './data-files.js';
import { type Groups, partitionKey } from './route.js';

export interface Partition extends OpenFile {
  readonly id: number;
  /** The runs that hold its buffered rows; `first` is above `last` when there are none. */
  first: number;
  last: number;
  bufferedBytes: number;
  spilled: Extent[];
  spilledBytes: number;
  /** Whether any of its rows have left the buffer. */
  flushed: boolean;
  /** Resolves when the results of its jobs so far have been taken, which keeps its rows in order. */
  settled: Promise<void>;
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
  const message = `The write touches more than ${grouped(limit)} partitions. ${advice}, or raise maxPartitions (--max-partitions).`;
  return new ChronopartError('LIMIT_EXCEEDED', message);
}

export class Partitions {
  readonly all: Partition[] = [];
  readonly #byKey = new Map<Value, Partition>();
  readonly #spec: PartitionSpec;
  readonly #limit: number;

  constructor(spec: PartitionSpec, limit: number) {
    this.#spec = spec;
    this.#limit = limit;
  }

  /** The ids of the partitions that a batch touches, and for each row the place of its own among them. */
  arrange({ codes, firsts, partitionOf }: Groups): { readonly ids: Int32Array; readonly ranks: Int32Array } {
    const idOfGroup = firsts.map((_, group) => this.#find(partitionOf(group)).id);
    const ids = Int32Array.from(new Set(idOfGroup));
    if (ids.length < idOfGroup.length) {
      const ranks = new Map(Array.from(ids, (id, rank) => [id, rank]));
      renumber(
        codes,
        idOfGroup.map((id) => ranks.get(id) as number),
      );
    }
    return { ids, ranks: codes };
  }

  #find(values: readonly Value[]): Partition {
    const key = partitionKey(values);
    let partition = this.#byKey.get(key);
    if (!partition) {
      if (this.all.length >= this.#limit) throw tooManyPartitions(this.#spec, this.#limit);
      const buffered = { first: Infinity, last: -1, bufferedBytes: 0, spilled: [], spilledBytes: 0, flushed: false };
      partition = {
        id: this.all.length,
        partition: values,
        groups: [],
        bytes: 0,
        ...buffered,
        settled: Promise.resolve(),
      };
      this.#byKey.set(key, partition);
      this.all.push(partition);
    }
    return partition;
  }
}

function renumber(codes: Int32Array, numbers: Int32Array): void {
  for (let row = 0; row < codes.length; row++) codes[row] = numbers[codes[row]];
}
