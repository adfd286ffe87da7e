// Which commits are part of the current snapshot's history, when only the end of that history can be seen.

import { ancestry, type Snapshot, type TableMetadata } from '../iceberg/metadata.js';

export const sequenceOf = (snapshot: Snapshot) => snapshot['sequence-number'] ?? 0;

/** The current snapshot's history, as far as it can be seen. */
export function visibleHistory(metadata: TableMetadata) {
  const ancestors = ancestry(metadata, metadata['current-snapshot-id']);
  const visible = new Set(ancestors.map(sequenceOf));
  const oldest = ancestors.at(-1);
  // REPLACE TABLE starts a history with no parent, and leaves the earlier snapshots listed.
  const wasReplaced =
    oldest &&
    oldest['parent-snapshot-id'] === undefined &&
    metadata.snapshots.some((snapshot) => sequenceOf(snapshot) < sequenceOf(oldest));
  const hiddenBefore = !oldest || wasReplaced ? 0 : sequenceOf(oldest);
  return {
    ancestors,
    hasHiddenPart: hiddenBefore > 1,
    isVisible: (sequence: number) => visible.has(sequence),
    /** False for a commit that was rolled back: the history that can be seen passes over its number, or ends below it. */
    mayInclude: (sequence: number) => visible.has(sequence) || sequence < hiddenBefore,
  };
}
