// The checkpoints of named writers. Each commit has its checkpoint in its snapshot's summary, which a rollback undoes,
// and in a table property, which no compaction or expiry removes.

import type { Properties, Snapshot, TableMetadata } from '../iceberg/metadata.js';
import { sequenceOf, visibleHistory } from './visible-history.js';

export const CHECKPOINT_PREFIX = 'chronopart.checkpoint.';
const [NAME_FIELD, CHECKPOINT_FIELD, PREVIOUS_FIELD] = [
  'chronopart.writer',
  'chronopart.checkpoint',
  'chronopart.previous-checkpoint',
];

export interface WriterRecord {
  /** The table's UUID, so that a copy of the property in a clone means nothing. */
  readonly table: string;
  /** The running writer that made the last commit, and that commit's number among its own. */
  readonly writer: string;
  readonly commit: number;
  /** The sequence number of the snapshot that the checkpoint came with. */
  readonly sequence: number;
  readonly checkpoint: string | null;
}

export function writerRecord(metadata: TableMetadata, name: string): WriterRecord | undefined {
  try {
    const record = JSON.parse(metadata.properties[CHECKPOINT_PREFIX + name] ?? 'null');
    return record?.table === metadata['table-uuid'] ? record : undefined;
  } catch {
    return undefined;
  }
}

/** `later` is the table after some change, which may have rolled it back or removed snapshots that `metadata` has. */
function currentCheckpoint(
  metadata: TableMetadata,
  name: string,
  later = metadata,
): Pick<WriterRecord, 'sequence' | 'checkpoint'> {
  const record = writerRecord(metadata, name);
  const { ancestors, mayInclude } = visibleHistory(later);
  const isOwn = ({ summary }: Snapshot) => summary?.[NAME_FIELD] === name;
  const newest = ancestors.find(isOwn);
  if (record && mayInclude(record.sequence) && record.sequence >= (newest ? sequenceOf(newest) : 0)) return record;
  if (newest) return { sequence: sequenceOf(newest), checkpoint: newest.summary?.[CHECKPOINT_FIELD] ?? null };
  // All of the writer's commits that are still listed were undone, and the first of them knows what came before it.
  const undone = metadata.snapshots.filter((each) => isOwn(each) && !mayInclude(sequenceOf(each)));
  const first = undone.sort((a, b) => sequenceOf(a) - sequenceOf(b))[0];
  return { sequence: 0, checkpoint: first?.summary?.[PREVIOUS_FIELD] ?? null };
}

export function checkpointOf(metadata: TableMetadata, name: string): string | null {
  return currentCheckpoint(metadata, name).checkpoint;
}

/** What a named writer's next commit stores. Without a new checkpoint, it keeps the last one. */
export function checkpointEntries(
  metadata: TableMetadata,
  name: string,
  {
    writer,
    commit,
    checkpoint: given,
  }: { readonly writer: string; readonly commit: number; readonly checkpoint?: string },
): { readonly summary: Properties; readonly properties: Properties } {
  const previous = checkpointOf(metadata, name);
  const checkpoint = given ?? previous;
  const record: WriterRecord = {
    table: metadata['table-uuid'],
    writer,
    commit,
    sequence: metadata['last-sequence-number'] + 1,
    checkpoint,
  };
  return {
    summary: {
      [NAME_FIELD]: name,
      ...(checkpoint !== null && { [CHECKPOINT_FIELD]: checkpoint }),
      ...(previous !== null && { [PREVIOUS_FIELD]: previous }),
    },
    properties: { [CHECKPOINT_PREFIX + name]: JSON.stringify(record) },
  };
}

/** The properties to set so that checkpoints follow a rollback, before an expiry can hide that there was one. */
export function correctedCheckpoints(metadata: TableMetadata, later: () => TableMetadata): Properties {
  const names = Object.keys(metadata.properties)
    .filter((key) => key.startsWith(CHECKPOINT_PREFIX))
    .map((key) => key.slice(CHECKPOINT_PREFIX.length));
  const corrected = names.flatMap((name) => {
    const record = writerRecord(metadata, name);
    if (!record) return [];
    const now = currentCheckpoint(metadata, name);
    const settled =
      now === record || now.sequence === record.sequence ? currentCheckpoint(metadata, name, later()) : now;
    if (settled.sequence === record.sequence && settled.checkpoint === record.checkpoint) return [];
    return [
      [
        CHECKPOINT_PREFIX + name,
        JSON.stringify({ ...record, sequence: settled.sequence, checkpoint: settled.checkpoint }),
      ],
    ];
  });
  return Object.fromEntries(corrected);
}
