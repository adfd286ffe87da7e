// The counts that a snapshot records about itself. Iceberg spec, Appendix F, "Optional Snapshot Summary Fields".
import { partitionFolders } from '../transforms/partition-spec.js';
import { CONTENT, type DataFile, type ManifestEntry } from './data-file.js';
import type { Properties, Snapshot } from './metadata.js';
import { numberProperty } from './properties.js';
import { specOf, type TableState } from './table-state.js';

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

type Files = readonly Pick<ManifestEntry, 'specId' | 'file'>[];

function changeCounts(added: Files, removed: Files): Record<string, string> {
  const counts: Record<string, string> = {};
  for (const [name, removedWord, of] of COUNTS) {
    const [plus, minus] = [added, removed].map((some) => some.reduce((sum, { file }) => sum + of(file), 0));
    if (plus > 0) counts[`added-${name}`] = String(plus);
    if (minus > 0) counts[`${removedWord}-${name}`] = String(minus);
  }
  return counts;
}

/** The counts of each changed partition, if there are no more of them than `write.summary.partition-limit`. */
function partitionCounts(state: TableState, added: Files, removed: Files): Properties {
  const limit = numberProperty(state.metadata.properties, 'write.summary.partition-limit');
  if (limit === 0) return {};
  const changes = new Map<string, [Files[number][], Files[number][]]>();
  for (const [side, entries] of [added, removed].entries()) {
    for (const entry of entries) {
      const path = partitionFolders(specOf(state, entry.specId), entry.file.partition).join('/');
      if (!changes.has(path)) changes.set(path, [[], []]);
      changes.get(path)?.[side].push(entry);
    }
  }
  const summary: Record<string, string> = { 'changed-partition-count': String(changes.size) };
  if (changes.size > limit) return summary;
  summary['partition-summaries-included'] = 'true';
  for (const [path, sides] of changes) {
    const counts = Object.entries(changeCounts(...sides)).map((pair) => pair.join('='));
    if (path !== '') summary[`partitions.${path}`] = counts.join(',');
  }
  return summary;
}

/** The summary of a snapshot that follows the state's current one. */
export function summaryOf(state: TableState, operation: OperationName, added: Files, removed: Files): Properties {
  const summary: Record<string, string> = { operation, ...changeCounts(added, removed) };
  for (const [name, removedWord] of COUNTS) {
    const change = Number(summary[`added-${name}`] ?? 0) - Number(summary[`${removedWord}-${name}`] ?? 0);
    // A total that the parent left out stays unknown.
    const before = state.snapshot ? state.snapshot.summary?.[`total-${name}`] : '0';
    if (before !== undefined) summary[`total-${name}`] = String(Number(before) + change);
  }
  return { ...summary, ...partitionCounts(state, added, removed) };
}

/** A total or another count; null where the writer left it out. */
export function summaryCount(snapshot: Snapshot, key: string): number | null {
  const text = snapshot.summary?.[key];
  return text === undefined ? null : Number(text);
}
