// The counts that a snapshot records about itself, under Iceberg's names.
import { CONTENT, type DataFile } from './data-file.js';
import type { Properties, Snapshot } from './metadata.js';

export type OperationName = 'append' | 'overwrite' | 'delete' | 'replace';

const isData = (file: DataFile) => file.content === CONTENT.data;

/** Each count's name, the word for its removals, and what one file adds to it. */
const COUNTS: readonly (readonly [name: string, removed: string, of: (file: DataFile) => number])[] = [
  ['data-files', 'deleted', (file) => Number(isData(file))],
  ['records', 'deleted', (file) => (isData(file) ? file.record_count : 0)],
  ['files-size', 'removed', (file) => file.file_size_in_bytes],
  ['delete-files', 'removed', (file) => Number(!isData(file))],
  ['position-deletes', 'removed', (file) => (file.content === CONTENT.positionDeletes ? file.record_count : 0)],
  ['equality-deletes', 'removed', (file) => (file.content === CONTENT.equalityDeletes ? file.record_count : 0)],
];

export function summaryOf(
  operation: OperationName,
  parent: Snapshot | undefined,
  added: readonly DataFile[],
  removed: readonly DataFile[],
): Properties {
  const summary: Record<string, string> = { operation };
  for (const [name, removedWord, of] of COUNTS) {
    const [plus, minus] = [added, removed].map((files) => files.reduce((sum, file) => sum + of(file), 0));
    if (plus > 0) summary[`added-${name}`] = String(plus);
    if (minus > 0) summary[`${removedWord}-${name}`] = String(minus);
    // A total that the parent left out stays unknown.
    const before = parent ? parent.summary?.[`total-${name}`] : '0';
    if (before !== undefined) summary[`total-${name}`] = String(Number(before) + plus - minus);
  }
  return summary;
}

/** A total or another count; null where the writer left it out. */
export function summaryCount(snapshot: Snapshot, key: string): number | null {
  const text = snapshot.summary?.[key];
  return text === undefined ? null : Number(text);
}
