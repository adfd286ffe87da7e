// Reading column stats from partition summaries, partition values and a file's metrics.

import { lastOf } from '../arrays.js';
import { type ManifestEntry, valueFor } from '../iceberg/data-file.js';
import { type Summarized, summaryBounds } from '../iceberg/partition-summaries.js';
import { specOf, type TableState } from '../iceberg/table-state.js';
import type { ChunkStatistics } from '../parquet/chunk-statistics.js';
import { type Field, isNested } from '../schema/types.js';
import type { Scalar, Value } from '../schema/values.js';
import { type PartitionField, type PartitionSpec, TIME_TRANSFORMS } from '../transforms/partition-spec.js';
import type { Preimage } from '../transforms/transform.js';
import { type ColumnStats, intersect, ONLY_NANS, ONLY_NULLS, unknownStats } from './column-stats.js';
import { boundsOf, nullCountOf } from './file-metrics.js';

/** Iceberg's Java library has written values before 1970 one too high, and some one too low. */
function ownPreimage({ bound, transform }: PartitionField, low: Scalar, high: Scalar): Preimage {
  const isExact =
    !TIME_TRANSFORMS.includes(transform) || (transform === 'day' && bound.path?.at(-1)?.type.kind === 'date');
  if (isExact) return bound.transform?.preimage(low, high) ?? {};
  const [first, last] = [low as number, high as number];
  return bound.transform?.preimage(first <= 0 ? first - 1 : first, last < 0 ? last + 1 : last) ?? {};
}

function derivedPreimage({ derivation }: PartitionField, low: Scalar, high: Scalar): Preimage {
  const { definition, transform } = derivation?.bound ?? {};
  return (
    (definition?.derivedColumn &&
      transform?.preimage(definition.derivedColumn.resultOf(low), definition.derivedColumn.resultOf(high))) ??
    {}
  );
}

/** Reads one column's stats from the manifests and files of one partition spec. */
export class ColumnStatsReader {
  readonly #path: readonly Field[];
  readonly #field: Field;
  readonly #base: ColumnStats;
  /** The fields that transform this column, and those that transform a column derived from it. */
  readonly #own: readonly (readonly [number, PartitionField])[];
  readonly #derived: readonly (readonly [number, PartitionField])[];

  constructor(path: readonly Field[], spec: PartitionSpec) {
    const field = lastOf(path);
    const usable = [...spec.fields.entries()].filter(
      ([, { bound, transform }]) => bound.transform && transform !== 'void',
    );
    this.#path = path;
    this.#field = field;
    this.#base = { ...unknownStats(field.type), mayHaveNulls: path.some((step) => !step.required) };
    this.#own = usable.filter(([, { sourceId }]) => sourceId === field.id);
    this.#derived = usable.filter(([, { derivation }]) => derivation?.sourceId === field.id);
  }

  ofManifest({ partitions: summaries, isChecked }: Summarized): ColumnStats {
    let stats = this.#base;
    for (const [index, field] of isChecked ? [...this.#own, ...this.#derived] : this.#own) {
      const summary = summaries?.[index];
      const isOwn = field.sourceId === this.#field.id;
      // A null derived value says nothing of its source.
      if (!summary || (!isOwn && summary.contains_null)) continue;
      const bounds = summaryBounds(summary, field);
      const range = bounds ? (isOwn ? ownPreimage : derivedPreimage)(field, ...bounds) : {};
      // Bounds are optional, so their absence means "only nulls" just where there are nulls.
      const mayHaveValues = Boolean(summary.lower_bound) || !(summary.contains_null || summary.contains_nan);
      stats = intersect(stats, {
        mayHaveNulls: summary.contains_null,
        mayHaveNans: !isOwn || summary.contains_nan !== false,
        mayHaveValues,
        ...range,
      });
    }
    return stats;
  }

  ofFile({ file, isChecked }: Pick<ManifestEntry, 'file' | 'isChecked'>): ColumnStats {
    const { id, type } = this.#field;
    if (isNested(type)) return this.#base;
    const statistics = {
      entries: file.record_count,
      nulls: nullCountOf(file, this.#path),
      ...boundsOf(file, this.#field),
    };
    let stats = intersect(this.#base, statsFromCounts(statistics, valueFor(file.nan_value_counts, id)));
    for (const [index, field] of this.#own)
      stats = intersect(stats, ofPartitionValue(file.partition[index], field, ownPreimage));
    // A local date was computed under the zone rules of its day, so the column's own bounds have the last word.
    if (!isChecked || (statistics.min !== undefined && statistics.max !== undefined)) return stats;
    for (const [index, field] of this.#derived) {
      if (file.partition[index] !== null)
        stats = intersect(stats, ofPartitionValue(file.partition[index], field, derivedPreimage));
    }
    return stats;
  }
}

/** Reads several columns' stats, under whichever spec a manifest or a file has. */
export class StatsReader {
  readonly #state: TableState;
  readonly #columns: readonly (readonly Field[])[];
  readonly #bySpec = new Map<number, readonly ColumnStatsReader[]>();

  constructor(state: TableState, columns: readonly (readonly Field[])[]) {
    this.#state = state;
    this.#columns = columns;
  }

  ofManifest(summary: Summarized): ColumnStats[] {
    return this.#readersFor(summary.partition_spec_id).map((reader) => reader.ofManifest(summary));
  }

  ofFile(entry: Pick<ManifestEntry, 'specId' | 'file' | 'isChecked'>): ColumnStats[] {
    return this.#readersFor(entry.specId).map((reader) => reader.ofFile(entry));
  }

  #readersFor(specId: number): readonly ColumnStatsReader[] {
    let reader = this.#bySpec.get(specId);
    if (!reader) {
      reader = this.#columns.map((path) => new ColumnStatsReader(path, specOf(this.#state, specId)));
      this.#bySpec.set(specId, reader);
    }
    return reader;
  }
}

function ofPartitionValue(value: Value, field: PartitionField, preimage: typeof ownPreimage): ColumnStats {
  if (value === null) return ONLY_NULLS;
  if (Number.isNaN(value)) return ONLY_NANS;
  return {
    mayHaveNulls: false,
    mayHaveNans: preimage !== ownPreimage,
    mayHaveValues: true,
    ...preimage(field, value as Scalar, value as Scalar),
  };
}

export function statsFromCounts({ entries, nulls, min, max }: ChunkStatistics, nans?: number): ColumnStats {
  const onlyNulls = nulls === entries;
  return {
    mayHaveNulls: nulls !== 0,
    mayHaveNans: nans !== 0 && !onlyNulls,
    mayHaveValues: (nulls ?? 0) + (nans ?? 0) < entries,
    min,
    max,
  };
}
