// Finding the files that may have rows in some partitions of one spec, whatever spec they were written under.

import type { DataFile, ManifestEntry } from '../iceberg/data-file.js';
import type { Summarized } from '../iceberg/partition-summaries.js';
import type { TableState } from '../iceberg/table-state.js';
import { tupleKey, type Value } from '../schema/values.js';
import { asDefined, type PartitionSpec } from '../transforms/partition-spec.js';
import { type ColumnStats, intersect, isContradictory } from './column-stats.js';
import type { RowsMatching } from './metrics-evaluator.js';
import { mustLieInPartition } from './placement.js';
import type { FileSelector } from './select-files.js';
import { StatsReader } from './stats-reader.js';

export class PartitionSelector implements FileSelector {
  readonly #state: TableState;
  readonly #spec: PartitionSpec;
  readonly #keys: ReadonlySet<string>;
  readonly #stats: StatsReader;
  /** What each partition says of the source columns. */
  readonly #partitionStats: readonly (readonly ColumnStats[])[];

  constructor(state: TableState, spec: PartitionSpec, partitions: readonly (readonly Value[])[]) {
    const distinct = new Map(partitions.map((partition) => [tupleKey(partition), partition]));
    this.#state = state;
    this.#spec = spec;
    this.#keys = new Set(distinct.keys());
    this.#stats = new StatsReader(
      state,
      spec.fields.map((field) => asDefined(field).path).filter((path) => path !== undefined),
    );
    this.#partitionStats = [...distinct.values()].map((partition) =>
      this.#stats.ofFile({ specId: spec.id, isChecked: true, file: { partition, record_count: 1 } as DataFile }),
    );
  }

  includes(partition: readonly Value[]): boolean {
    return this.#keys.has(tupleKey(partition));
  }

  mightMatch(summary: Summarized): boolean {
    return this.#mightOverlap(this.#stats.ofManifest(summary));
  }

  rowsMatching(entry: ManifestEntry): RowsMatching {
    if (entry.specId === this.#spec.id && mustLieInPartition(this.#state, entry))
      return this.includes(entry.file.partition) ? 'all' : 'none';
    return this.#mightOverlap(this.#stats.ofFile(entry)) ? 'some' : 'none';
  }

  #mightOverlap(stats: readonly ColumnStats[]): boolean {
    return this.#partitionStats.some((region) =>
      region.every((column, i) => !isContradictory(intersect(column, stats[i]))),
    );
  }
}
