// Which refs and snapshots may expire. Iceberg spec, "Snapshot Retention Policy".
import { ancestry, type Snapshot, type SnapshotRef, type TableMetadata } from '../../iceberg/metadata.js';

/** Times are epoch milliseconds. A ref's own settings come before these. */
export interface Retention {
  readonly now: number;
  /** Snapshots from before this time may go. */
  readonly cutoff: number;
  /** Each branch keeps at least this many. */
  readonly keep: number;
  /** A tag or a branch other than main goes once its snapshot is this old. */
  readonly maxRefAge: number;
}

export interface Expirable {
  readonly refs: readonly string[];
  readonly snapshots: readonly Snapshot[];
}

export function expirable(metadata: TableMetadata, { now, cutoff, keep, maxRefAge }: Retention): Expirable {
  const refs: string[] = [];
  const [referenced, kept] = [new Set<Snapshot>(), new Set<Snapshot>()];
  for (const [name, ref] of Object.entries(metadata.refs)) {
    const setting = (key: keyof SnapshotRef, usual: number) => Number(ref[key] ?? usual);
    const line = ancestry(metadata, ref['snapshot-id']).slice(0, ref.type === 'tag' ? 1 : undefined);
    if (name !== 'main' && line.length > 0 && now - line[0]['timestamp-ms'] > setting('max-ref-age-ms', maxRefAge)) {
      refs.push(name);
      continue;
    }
    const count = Math.max(1, setting('min-snapshots-to-keep', keep));
    const oldest = now - setting('max-snapshot-age-ms', now - cutoff);
    for (const [position, snapshot] of line.entries()) {
      referenced.add(snapshot);
      if (position < count || snapshot['timestamp-ms'] >= oldest) kept.add(snapshot);
    }
  }
  const stays = (snapshot: Snapshot) =>
    referenced.has(snapshot) ? kept.has(snapshot) : snapshot['timestamp-ms'] >= cutoff;
  return { refs, snapshots: metadata.snapshots.filter((snapshot) => !stays(snapshot)) };
}
