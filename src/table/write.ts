import { sessionOf, type TimeOptions } from '../expr/session.js';
import { abortable } from '../input/abortable.js';
import type { Batch } from '../schema/column.js';
import type { Field } from '../schema/types.js';
import type { Zone } from '../time/zone.js';
import type { WriterOptions } from '../writer/options.js';
import { writeFiles } from '../writer/writer.js';
import { checkCommittable } from './commit.js';
import type { TableHandle } from './handle.js';
import { type CommitResult, commitSnapshot } from './snapshot.js';

export interface WriteOptions extends WriterOptions, TimeOptions {}

/** Opens the input, once the table's columns and the session zone are known. */
export type Input = (fields: readonly Field[], zone: Zone) => AsyncIterable<Batch>;

export async function append(handle: TableHandle, input: Input, options: WriteOptions): Promise<CommitResult> {
  const state = await handle.store.load();
  checkCommittable(handle.name, state);
  const { zone } = sessionOf({ timeZone: options.timeZone ?? handle.defaults().timeZone }, false, state.zone);
  const added = await writeFiles(abortable(input(state.visible, zone), options.signal), state, options);
  return commitSnapshot(handle, state, { added, signal: options.signal });
}
