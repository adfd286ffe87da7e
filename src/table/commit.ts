// The one commit loop: reload, let the operation validate itself and say what to change, try, and retry after a race.
import { setTimeout as sleep } from 'node:timers/promises';
import { ChronopartError, hasCode, messageOf, throwIfAborted } from '../errors.js';
import { toJson } from '../iceberg/json.js';
import { numberProperty } from '../iceberg/properties.js';
import type { TableState } from '../iceberg/state.js';
import type { Update } from '../iceberg/updates.js';
import { removeQuietly } from '../storage/storage.js';
import type { TableHandle } from './handle.js';

export interface Operation {
  /** The updates to make to this state; none if there is nothing left to do. New files go in `scratch` before they are written. */
  prepare(state: TableState, scratch: string[]): Promise<readonly Update[]> | readonly Update[];
  /** Whether an earlier try, whose outcome was lost, took effect. Without this, such a try is not repeated. */
  landed?(state: TableState): boolean;
  /** Files written for the operation as a whole, to be removed if it surely has no effect. */
  readonly files?: readonly string[];
  readonly signal?: AbortSignal;
}

const MAX_UNKNOWN_TRIES = 4;

export function conflict(table: string, reason: string): ChronopartError {
  return new ChronopartError(
    'COMMIT_CONFLICT',
    `Nothing was changed in ${table}, because ${reason}. Run the operation again.`,
  );
}

export function checkCommittable(name: string, { metadata }: TableState): void {
  if (metadata['format-version'] === 2) return;
  throw new ChronopartError(
    'UNSUPPORTED',
    `${name} has Iceberg format version 1, which can be read but not changed. Upgrade it to version 2 in Spark.`,
  );
}

/** Two writers may race to create a table. The loser's files fit the winner's table if both made the same one. */
function isSameTable(base: TableState, state: TableState): boolean {
  if (base.metadata['table-uuid'] === state.metadata['table-uuid']) return true;
  const layout = ({ fields, spec }: TableState) =>
    toJson([fields, spec.id, spec.fields.map((field) => [field.id, field.sql])]);
  return (
    base.metadataLocation === undefined &&
    base.metadata.location === state.metadata.location &&
    layout(base) === layout(state)
  );
}

/** `base` is the state that the operation began from. Resolves to the state after it. */
export async function commit(
  { name, store }: TableHandle,
  base: TableState,
  operation: Operation,
): Promise<TableState> {
  const deadline = Date.now() + numberProperty(base.metadata.properties, 'commit.retry.total-timeout-ms');
  const discard = (files: readonly string[] = []) => removeQuietly(base.storage, files);
  const unknown: unknown[] = [];
  try {
    for (let tries = 0; ; tries++) {
      // Random waits that grow keep many writers from colliding again and again.
      if (tries > 0) await sleep(Math.random() * Math.min(1000, 5 * 2 ** tries));
      const state = await store.load();
      if (operation.landed?.(state)) return state;
      if (unknown.length >= (operation.landed ? MAX_UNKNOWN_TRIES : 1)) throw unknown[0];
      if (!isSameTable(base, state)) throw conflict(name, 'the table was replaced by another meanwhile');
      if (tries > 0 && Date.now() > deadline) throw conflict(name, 'other writers kept committing first');
      checkCommittable(name, state);
      const scratch: string[] = [];
      let sent = false;
      try {
        const updates = await operation.prepare(state, scratch);
        if (updates.length === 0 && state.metadataLocation !== undefined) {
          if (unknown.length === 0) await discard(operation.files);
          return state;
        }
        throwIfAborted(operation.signal);
        sent = true;
        return await store.commit(state, updates);
      } catch (error) {
        if (hasCode(error, 'COMMIT_UNKNOWN')) unknown.push(error);
        else await discard(scratch);
        // While this try was prepared, later commits and an expiry may have removed files that it started from.
        const isOutdated = async () =>
          hasCode(error, 'CORRUPT_FILE') && (await store.load()).metadataLocation !== state.metadataLocation;
        if (!(sent ? hasCode(error, 'COMMIT_CONFLICT', 'COMMIT_UNKNOWN') : await isOutdated())) throw error;
      }
    }
  } catch (error) {
    if (unknown.length === 0) {
      await discard(operation.files);
      throw error;
    }
    const message = `It is not known whether the commit to ${name} took effect, so its files were kept. Check the table's history before you retry. ${messageOf(unknown[0])}`;
    throw new ChronopartError('COMMIT_UNKNOWN', message, { cause: error });
  }
}
