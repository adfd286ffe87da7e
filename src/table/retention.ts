// Which snapshots may expire.
import { ancestry, type Snapshot, type TableMetadata } from '../iceberg/metadata.js';

export interface Retention {
  readonly now: number;
  /** Snapshots from before this time, in epoch milliseconds, may go. */
  readonly cutoff: number;
  /** Each branch keeps at least this many, unless it has its own setting. */
  readonly keep: number;
}

export function expirable(metadata: TableMetadata, { now, cutoff, keep }: Retention): Snapshot[] {
  const kept = new Set(metadata.snapshots.filter((snapshot) => snapshot['timestamp-ms'] >= cutoff));
  for (const ref of Object.values(metadata.refs)) {
    const maxAge = ref['max-snapshot-age-ms'];
    const count = ref.type === 'tag' ? 1 : Math.max(1, Number(ref['min-snapshots-to-keep'] ?? keep));
    ancestry(metadata, ref['snapshot-id']).forEach((snapshot, age) => {
      if (age < count || (maxAge !== undefined && snapshot['timestamp-ms'] >= now - Number(maxAge))) kept.add(snapshot);
    });
  }
  return metadata.snapshots.filter((snapshot) => !kept.has(snapshot));
}
