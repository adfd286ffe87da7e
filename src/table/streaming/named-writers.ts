// Reading a writer's checkpoint, and starting a writer from it. A program reads the checkpoint and then starts a writer.
// If an old writer commits in between, the new one must stop, or it would repeat those rows.

import { checkpointOf } from '../../commit/checkpoints.js';
import { lastCommitOf, WriterIdentity } from '../../commit/writer-identity.js';
import type { TableHandle, TableStore } from '../../iceberg/table-handle.js';
import type { TableState } from '../../iceberg/table-state.js';
import { checkWriterName } from './writer-options.js';

/** By table and writer's name, the commit whose checkpoint was read last. */
const lastRead = new WeakMap<TableStore, Map<string, string>>();

export async function readCheckpoint(handle: TableHandle, name: string): Promise<string | null> {
  checkWriterName(name);
  const { metadata } = await handle.store.load();
  lastRead.set(handle.store, (lastRead.get(handle.store) ?? new Map()).set(name, lastCommitOf(metadata, name)));
  return checkpointOf(metadata, name);
}

/** A checkpoint that was read before the table's own writer committed was only being watched. */
export function forgetCheckpointRead(handle: TableHandle, name: string | undefined): void {
  if (name !== undefined) lastRead.get(handle.store)?.delete(name);
}

export function identityFor(handle: TableHandle, { metadata }: TableState, name: string | undefined): WriterIdentity {
  if (name === undefined) return new WriterIdentity();
  const predecessor = lastRead.get(handle.store)?.get(name) ?? lastCommitOf(metadata, name);
  forgetCheckpointRead(handle, name);
  return new WriterIdentity({ name, predecessor, checkpoint: checkpointOf(metadata, name) });
}
