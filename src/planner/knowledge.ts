// What manifests and files say of a column's values.
import { anything, intersect, type Known, ONLY_NANS, ONLY_NULLS } from '../expr/known.js';
import { type DataFile, type ManifestEntry, valueFor } from '../iceberg/data-file.js';
import { specOf, type TableState } from '../iceberg/state.js';
import type { FieldSummary, Summarized } from '../iceberg/summaries.js';
import type { ChunkStatistics } from '../parquet/projection.js';
import { lastOf } from '../schema/fields.js';
import { type Field, isNested, type PrimitiveType } from '../schema/types.js';
import { type Scalar, type Value, valueFromBytes } from '../schema/values.js';
import { type PartitionField, type PartitionSpec, TIME_TRANSFORMS } from '../transforms/spec.js';
import type { Preimage } from '../transforms/transform.js';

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

function decodeBound(bytes: Uint8Array | null | undefined, type: PrimitiveType): Scalar | undefined {
  const value = bytes ? valueFromBytes(bytes, type) : undefined;
  return Number.isNaN(value) ? undefined : value;
}

/** What is known of one column, from the partition fields of one spec and from statistics. */
export class ColumnFacts {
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
    this.#field = field;
    this.#base = { ...anything(field.type), nulls: path.some((step) => !step.required) };
    this.#own = usable.filter(([, { sourceId }]) => sourceId === field.id);
    this.#derived = usable.filter(([, { origin }]) => origin?.sourceId === field.id);
  }

  ofManifest(summaries: readonly FieldSummary[] | null): Known {
    let known = this.#base;
    for (const [index, field] of [...this.#own, ...this.#derived]) {
      const summary = summaries?.[index];
      const isOwn = field.sourceId === this.#field.id;
      // Other engines may leave a derived column null, whatever its source holds.
      if (!summary || (!isOwn && summary.contains_null)) continue;
      const [low, high] = [
        decodeBound(summary.lower_bound, field.resultType),
        decodeBound(summary.upper_bound, field.resultType),
      ];
      const range =
        low === undefined || high === undefined ? {} : (isOwn ? ownPreimage : originPreimage)(field, low, high);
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

  ofFile(file: DataFile): Known {
    const { id, type } = this.#field;
    if (isNested(type)) return this.#base;
    const statistics = {
      entries: valueFor(file.value_counts, id) ?? file.record_count,
      nulls: valueFor(file.null_value_counts, id),
      min: decodeBound(valueFor(file.lower_bounds, id), type),
      max: decodeBound(valueFor(file.upper_bounds, id), type),
    };
    let known = intersect(this.#base, ofStatistics(statistics, valueFor(file.nan_value_counts, id)));
    for (const [index, field] of this.#own)
      known = intersect(known, ofPartitionValue(file.partition[index], field, ownPreimage));
    // A local date was computed under the zone rules of its day, so the column's own bounds have the last word.
    if (statistics.min !== undefined && statistics.max !== undefined) return known;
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

  ofManifest({ partition_spec_id: specId, partitions }: Summarized): Known[] {
    return this.#factsFor(specId).map((facts) => facts.ofManifest(partitions));
  }

  ofFile({ specId, file }: Pick<ManifestEntry, 'specId' | 'file'>): Known[] {
    return this.#factsFor(specId).map((facts) => facts.ofFile(file));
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
