// Whether a file's rows really lie in the partition that its manifest entry names. Another engine may leave a derived
// column null or stale, and Iceberg's Java library has put times before 1970 in the partition next to the right one.

import { lastOf } from '../arrays.js';
import { hasCode } from '../errors.js';
import type { DataFile, ManifestEntry } from '../iceberg/data-file.js';
import { specOf, type TableState } from '../iceberg/table-state.js';
import { compare, type Scalar, type Value } from '../schema/values.js';
import { splitAtClockChanges, UTC } from '../time/zone.js';
import { findZone } from '../time/zone-ids.js';
import { asDefined, type PartitionField, TIME_TRANSFORMS } from '../transforms/partition-spec.js';
import type { Transform } from '../transforms/transform.js';
import { completeMetricsOf } from './file-metrics.js';

/** Source values which, if they share a partition, prove that all from `min` to `max` do. Undefined if none can. */
export function pointsToTry(
  field: PartitionField,
  transform: Transform,
  min: Scalar,
  max: Scalar,
): Scalar[] | undefined {
  if (!transform.isMonotone && compare(min, max) !== 0) return undefined;
  // The local date can step backwards when clocks change, so both sides of each change are tried.
  const zone = (field.derivation?.zone && findZone(field.derivation.zone)) || UTC;
  return zone === UTC ? [min, max] : splitAtClockChanges(zone, min as bigint, max as bigint)?.flat();
}

/** Whether the source column's own metrics prove that every row has this partition value. */
function metricsProve(field: PartitionField, stored: Value, file: DataFile): boolean {
  const { path, transform, definition } = asDefined(field);
  const metrics = path && transform && completeMetricsOf(file, lastOf(path));
  if (!metrics) return false;
  if (stored === null) return metrics.nulls === 'all';
  if (metrics.nulls !== 'none' || !metrics.range) return false;
  const ends = pointsToTry(field, transform, ...metrics.range);
  const expected = (field.derivation && definition?.derivedColumn?.resultOf(stored as Scalar)) ?? (stored as Scalar);
  try {
    return ends?.every((value) => compare(transform.apply(value) as Scalar, expected) === 0) ?? false;
  } catch (error) {
    if (hasCode(error, 'OVERFLOW', 'INVALID_DEFINITION')) return false;
    throw error;
  }
}

/** Whether the file's derived partition values are known to agree with their source columns. */
export function derivedValuesHold(state: TableState, { specId, file, isChecked }: ManifestEntry): boolean {
  const { fields } = specOf(state, specId);
  return isChecked || fields.every((field, i) => !field.derivation || metricsProve(field, file.partition[i], file));
}

/** True only if every row is known to belong to the file's partition. False proves nothing. */
export function mustLieInPartition(state: TableState, entry: ManifestEntry): boolean {
  const { partition } = entry.file;
  const mayBeOffByOne = (field: PartitionField, i: number) =>
    !field.derivation &&
    TIME_TRANSFORMS.includes(field.transform) &&
    partition[i] !== null &&
    Number(partition[i]) <= 0;
  return (
    derivedValuesHold(state, entry) &&
    specOf(state, entry.specId).fields.every(
      (field, i) => !mayBeOffByOne(field, i) || metricsProve(field, partition[i], entry.file),
    )
  );
}
