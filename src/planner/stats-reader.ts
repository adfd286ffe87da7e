// What manifests and files say of a column's values.

import { lastOf } from '../arrays.js';
import { type ManifestEntry, valueFor } from '../iceberg/data-file.js';
import { type Summarized, summaryBounds } from '../iceberg/partition-summaries.js';
import { specOf, type TableState } from '../iceberg/table-state.js';
import type { ChunkStatistics } from '../parquet/projection.js';
import { type Field, isNested } from '../schema/types.js';
import type { Scalar, Value } from '../schema/values.js';
import { type PartitionField, type PartitionSpec, TIME_TRANSFORMS } from '../transforms/partition-spec.js';
import type { Preimage } from '../transforms/transform.js';
import { anything, intersect, type Known, ONLY_NANS, ONLY_NULLS } from './column-stats.js';
import { boundsOf, nullCountOf } from './file-metrics.js';

/** Iceberg's Java library has written values before 1970 one too high, and some one too low. */
function ownPreimage({ applied, transform }: PartitionField, low: Scalar, high: Scalar): Preimage {
  const isExact =
    !TIME_TRANSFORMS.includes(transform) || (transform === 'day' && applied.path?.at(-1)?.type.kind === 'date');
  if (isExact) return applied.transform?.preimage(low, high) ?? {};
  const [first, last] = [low as number, high as number];
  return applied.transform?.preimage(first <= 0 ? first - 1 : first, last < 0 ? last + 1 : last) ?? {};
}

function originPreimage({ origin }: PartitionField, low: Scalar, high: Scalar): Preimage {
  const { entry, transform } = origin?.applied ?? {};
  return (entry?.carrier && transform?.preimage(entry.carrier.resultOf(low), entry.carrier.resultOf(high))) ?? {};
}

/** What is known of one column, from the partition fields of one spec and from statistics. */
export class ColumnFacts {
  readonly #path: readonly Field[];
  readonly #field: Field;
  readonly #base: Known;
  /** The fields that transform this column, and those that transform a column derived from it. */
  readonly #own: readonly (readonly [number, PartitionField])[];
  readonly #derived: readonly (readonly [number, PartitionField])[];

  constructor(path: readonly Field[], spec: PartitionSpec) {
    const field = lastOf(path);
    const usable = [...spec.fields.entries()].filter(
      ([, { applied, transform }]) => applied.transform && transform !== 'void',
    );
    this.#path = path;
    this.#field = field;
    this.#base = { ...anything(field.type), nulls: path.some((step) => !step.required) };
    this.#own = usable.filter(([, { sourceId }]) => sourceId === field.id);
    this.#derived = usable.filter(([, { origin }]) => origin?.sourceId === field.id);
  }

  ofManifest({ partitions: summaries, isChecked }: Summarized): Known {
    let known = this.#base;
    for (const [index, field] of isChecked ? [...this.#own, ...this.#derived] : this.#own) {
      const summary = summaries?.[index];
      const isOwn = field.sourceId === this.#field.id;
      // A null derived value says nothing of its source.
      if (!summary || (!isOwn && summary.contains_null)) continue;
      const bounds = summaryBounds(summary, field);
      const range = bounds ? (isOwn ? ownPreimage : originPreimage)(field, ...bounds) : {};
      // Bounds are optional, so their absence means "only nulls" just where there are nulls.
      const values = Boolean(summary.lower_bound) || !(summary.contains_null || summary.contains_nan);
      known = intersect(known, {
        nulls: summary.contains_null,
        nans: !isOwn || summary.contains_nan !== false,
        values,
        ...range,
      });
    }
    return known;
  }

  ofFile({ file, isChecked }: Pick<ManifestEntry, 'file' | 'isChecked'>): Known {
    const { id, type } = this.#field;
    if (isNested(type)) return this.#base;
    const statistics = {
      entries: file.record_count,
      nulls: nullCountOf(file, this.#path),
      ...boundsOf(file, this.#field),
    };
    let known = intersect(this.#base, ofStatistics(statistics, valueFor(file.nan_value_counts, id)));
    for (const [index, field] of this.#own)
      known = intersect(known, ofPartitionValue(file.partition[index], field, ownPreimage));
    // A local date was computed under the zone rules of its day, so the column's own bounds have the last word.
    if (!isChecked || (statistics.min !== undefined && statistics.max !== undefined)) return known;
    for (const [index, field] of this.#derived) {
      if (file.partition[index] !== null)
        known = intersect(known, ofPartitionValue(file.partition[index], field, originPreimage));
    }
    return known;
  }
}

/** What is known of several columns, under whichever spec a manifest or a file has. */
export class TableFacts {
  readonly #state: TableState;
  readonly #columns: readonly (readonly Field[])[];
  readonly #bySpec = new Map<number, readonly ColumnFacts[]>();

  constructor(state: TableState, columns: readonly (readonly Field[])[]) {
    this.#state = state;
    this.#columns = columns;
  }

  ofManifest(summary: Summarized): Known[] {
    return this.#factsFor(summary.partition_spec_id).map((facts) => facts.ofManifest(summary));
  }

  ofFile(entry: Pick<ManifestEntry, 'specId' | 'file' | 'isChecked'>): Known[] {
    return this.#factsFor(entry.specId).map((facts) => facts.ofFile(entry));
  }

  #factsFor(specId: number): readonly ColumnFacts[] {
    let facts = this.#bySpec.get(specId);
    if (!facts) {
      facts = this.#columns.map((path) => new ColumnFacts(path, specOf(this.#state, specId)));
      this.#bySpec.set(specId, facts);
    }
    return facts;
  }
}

function ofPartitionValue(value: Value, field: PartitionField, preimage: typeof ownPreimage): Known {
  if (value === null) return ONLY_NULLS;
  if (Number.isNaN(value)) return ONLY_NANS;
  return {
    nulls: false,
    nans: preimage !== ownPreimage,
    values: true,
    ...preimage(field, value as Scalar, value as Scalar),
  };
}

export function ofStatistics({ entries, nulls, min, max }: ChunkStatistics, nans?: number): Known {
  const onlyNulls = nulls === entries;
  return { nulls: nulls !== 0, nans: nans !== 0 && !onlyNulls, values: (nulls ?? 0) + (nans ?? 0) < entries, min, max };
}
