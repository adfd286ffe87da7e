// Finding the snapshots that have added rows since an earlier one.

import { ChronopartError } from '../errors.js';
import { ancestry, type Snapshot } from '../iceberg/metadata.js';
import { summaryCount } from '../iceberg/snapshot-summary.js';
import type { TableState } from '../iceberg/table-state.js';
import { quoted } from '../text.js';

/** An overwrite or an upsert that found nothing to replace has only added rows. */
function onlyAdds(snapshot: Snapshot): boolean {
  const removals = ['deleted-data-files', 'added-delete-files'].some((key) => (summaryCount(snapshot, key) ?? 0) > 0);
  return snapshot.summary?.operation === 'append' || (summaryCount(snapshot, 'total-data-files') !== null && !removals);
}

/** Those after `since`, up to the state's own, oldest first. A compaction adds no rows, and is passed over. */
export function appendsSince({ metadata, snapshot }: TableState, since: string | bigint): Snapshot[] {
  const id = String(since);
  if (String(snapshot?.['snapshot-id']) === id) return [];
  const history = ancestry(metadata, snapshot?.['snapshot-id']);
  // The earlier snapshot itself is not needed, so it may have expired.
  const first = history.findIndex((each) => String(each['parent-snapshot-id']) === id);
  if (first < 0) {
    const isListed = metadata.snapshots.some((each) => String(each['snapshot-id']) === id);
    const reason = isListed
      ? 'is not in the history that leads to the version being read. It may be newer than that version, or have been rolled back'
      : 'is not in the table, or the history after it has expired';
    throw new ChronopartError(
      'NOT_FOUND',
      `The rows since the snapshot ${quoted(id)} cannot be told, because it ${reason}. Read the whole table instead.`,
    );
  }
  const changes = history
    .slice(0, first + 1)
    .filter((each) => each.summary?.operation !== 'replace')
    .reverse();
  const removal = changes.find((each) => !onlyAdds(each));
  if (!removal) return changes;
  const message = `Rows were overwritten or deleted since the snapshot ${id}, in the snapshot ${removal['snapshot-id']}, so the appended rows are not all that changed. Read the whole table, or the rows since that snapshot.`;
  throw new ChronopartError('UNSUPPORTED', message);
}
