// Finding the files that may have rows in some partitions of one spec, whatever spec they were written under.

import type { DataFile, ManifestEntry } from '../iceberg/data-file.js';
import type { Summarized } from '../iceberg/partition-summaries.js';
import type { TableState } from '../iceberg/table-state.js';
import { tupleKey, type Value } from '../schema/values.js';
import { asDefined, type PartitionSpec } from '../transforms/partition-spec.js';
import { intersect, isEmpty, type Known } from './column-stats.js';
import type { Verdict } from './metrics-evaluator.js';
import { mustLieInPartition } from './placement.js';
import type { Selector } from './select-files.js';
import { TableFacts } from './stats-reader.js';

export class PartitionSelector implements Selector {
  readonly #state: TableState;
  readonly #spec: PartitionSpec;
  readonly #keys: ReadonlySet<string>;
  readonly #facts: TableFacts;
  /** What each partition says of the source columns. */
  readonly #regions: readonly (readonly Known[])[];

  constructor(state: TableState, spec: PartitionSpec, partitions: readonly (readonly Value[])[]) {
    const distinct = new Map(partitions.map((partition) => [tupleKey(partition), partition]));
    this.#state = state;
    this.#spec = spec;
    this.#keys = new Set(distinct.keys());
    this.#facts = new TableFacts(
      state,
      spec.fields.map((field) => asDefined(field).path).filter((path) => path !== undefined),
    );
    this.#regions = [...distinct.values()].map((partition) =>
      this.#facts.ofFile({ specId: spec.id, isChecked: true, file: { partition, record_count: 1 } as DataFile }),
    );
  }

  includes(partition: readonly Value[]): boolean {
    return this.#keys.has(tupleKey(partition));
  }

  mayHold(summary: Summarized): boolean {
    return this.#meets(this.#facts.ofManifest(summary));
  }

  verdict(entry: ManifestEntry): Verdict {
    if (entry.specId === this.#spec.id && mustLieInPartition(this.#state, entry))
      return this.includes(entry.file.partition) ? 'all' : 'none';
    return this.#meets(this.#facts.ofFile(entry)) ? 'some' : 'none';
  }

  #meets(known: readonly Known[]): boolean {
    return this.#regions.some((region) => region.every((column, i) => !isEmpty(intersect(column, known[i]))));
  }
}
