// Optimistic commits. One attempt loads the table, has the operation say what to change, and sends that to the catalog.
// The retry policy decides whether another attempt follows, and what becomes of the operation's files.

import { ChronopartError, hasCode, messageOf, throwIfAborted } from '../errors.js';
import { toJson } from '../iceberg/exact-json.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import type { TableState } from '../iceberg/table-state.js';
import type { Update } from '../iceberg/updates.js';
import { Backoff, Outage, type Patience, rideOut } from '../outage.js';
import { removeQuietly } from '../storage/storage.js';
import { type Draft, draft, draftEarly } from './draft.js';
import { RetryPolicy } from './retry-policy.js';
import { inTurn } from './turns.js';

/**
 * What a later state shows of a request that was sent. `refused` means that it did not land and never can. `pending`
 * means that it has not landed, but may still be on its way.
 */
export type Fate = 'landed' | 'refused' | 'pending' | 'unknown';

export interface Operation {
  /** The updates to make to this state; none if there is nothing left to do. New files go in `scratch` before they are written. */
  prepare(state: TableState, scratch: string[]): Promise<readonly Update[]> | readonly Update[];
  /** The fate of the request that was made from `sentFrom`. `wasRefused` is set if the catalog answered with a conflict. */
  fateOf(sentFrom: TableState, now: TableState, wasRefused: boolean): Promise<Fate> | Fate;
  /** Files written for the operation as a whole, to be removed if it surely has no effect. */
  readonly files?: readonly string[];
  /** Set if `prepare` may be tried on the state that the operation began from, and its result thrown away. */
  readonly mayPrepareEarly?: boolean;
  readonly signal?: AbortSignal;
}

export interface Committed {
  readonly state: TableState;
  /** False if the operation found nothing to do. */
  readonly changed: boolean;
}

/** A request that the catalog did not confirm. */
interface Unconfirmed {
  readonly sentFrom: TableState;
  /** `COMMIT_CONFLICT` if the catalog said no, and `COMMIT_UNKNOWN` if its answer was lost. */
  readonly error: unknown;
  /** The files that were written for this request alone. */
  readonly scratch: readonly string[];
}

/** Unless the catalog is down, which is waited out. */
const MAX_LOST_ANSWERS = 4;

export function conflict(table: string, reason: string): ChronopartError {
  return new ChronopartError(
    'COMMIT_CONFLICT',
    `Nothing was changed in ${table}, because ${reason}. Run the operation again.`,
  );
}

export function readOnlyError(name: string, reason: string): ChronopartError {
  return new ChronopartError('UNSUPPORTED', `${name} is read-only, because ${reason}.`);
}

export function checkCommittable({ name, readOnlyReason }: TableHandle, { metadata }: TableState): void {
  if (readOnlyReason) throw readOnlyError(name, readOnlyReason);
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

/** One attempt on one state. It gives `outdated` if the state changed under it before anything was sent. */
async function attempt(
  { store }: TableHandle,
  state: TableState,
  { scratch, updates: prepared }: Draft,
  patience: Patience,
): Promise<Committed | Unconfirmed | 'outdated'> {
  let updates: readonly Update[];
  try {
    updates = await prepared;
    if (updates.length === 0 && state.metadataLocation !== undefined) return { state, changed: false };
    throwIfAborted(patience.signal);
  } catch (error) {
    await removeQuietly(state.storage, scratch);
    // Later commits and an expiry may have removed files that this attempt started from.
    if (hasCode(error, 'CORRUPT_FILE') && (await store.load(patience)).metadataLocation !== state.metadataLocation)
      return 'outdated';
    throw error;
  }
  try {
    return { state: await rideOut(patience, () => store.commit(state, updates), 'COMMIT_UNKNOWN'), changed: true };
  } catch (error) {
    if (hasCode(error, 'COMMIT_CONFLICT', 'COMMIT_UNKNOWN')) return { sentFrom: state, error, scratch };
    await removeQuietly(state.storage, scratch);
    throw error;
  }
}

/** The requests of one operation that may have taken effect. While there are any, its files must stay. */
class OpenRequests {
  #requests: Unconfirmed[] = [];
  #lostAnswers = 0;
  #isOutOfPatience = false;
  readonly #backoff: Backoff;

  constructor(patience: Patience) {
    this.#backoff = new Backoff(patience);
  }

  get first(): Unconfirmed | undefined {
    return this.#requests[0];
  }

  /** If the catalog is down, this waits before the next attempt. */
  async add(request: Unconfirmed): Promise<void> {
    this.#requests.push(request);
    if (request.error instanceof Outage) this.#isOutOfPatience = !(await this.#backoff.wait(request.error));
    else if (hasCode(request.error, 'COMMIT_UNKNOWN')) this.#lostAnswers++;
  }

  /** Whether one of them landed. It throws unless it is proved that none has, so that another may be sent. */
  async haveLanded(operation: Operation, now: TableState): Promise<boolean> {
    let inDoubt = false;
    for (const request of this.#requests) {
      const wasRefused = hasCode(request.error, 'COMMIT_CONFLICT');
      const fate = await operation.fateOf(request.sentFrom, now, wasRefused);
      if (fate === 'landed') return true;
      // A gateway may repeat a request, so even a conflict is believed only once its commit has been looked for.
      if (fate === 'refused' || wasRefused) {
        this.#requests = this.#requests.filter((other) => other !== request);
        await removeQuietly(now.storage, request.scratch);
      } else inDoubt ||= fate === 'unknown';
    }
    if (this.first && (inDoubt || this.#isOutOfPatience || this.#lostAnswers >= MAX_LOST_ANSWERS))
      throw this.first.error;
    return false;
  }
}

/** `base` is the state that the operation began from. */
export async function commit(handle: TableHandle, base: TableState, operation: Operation): Promise<Committed> {
  const { name, store } = handle;
  const policy = new RetryPolicy(base.metadata.properties);
  const patience = { ...handle.patience, signal: operation.signal };
  const open = new OpenRequests(patience);
  let isFirst = true;
  const discardFiles = () => removeQuietly(base.storage, operation.files ?? []);
  const step = async (isAlone: boolean): Promise<Committed | Unconfirmed | 'outdated'> => {
    let early = isFirst && isAlone && operation.mayPrepareEarly ? draftEarly(operation, base) : undefined;
    isFirst = false;
    try {
      const state = await store.load(patience);
      if (await open.haveLanded(operation, state)) return { state, changed: true };
      if (!isSameTable(base, state)) throw conflict(name, 'the table was replaced by another meanwhile');
      if (policy.isExhausted) throw conflict(name, 'other writers kept committing first');
      checkCommittable(handle, state);
      const fitting = state.metadataLocation === base.metadataLocation ? early : undefined;
      if (!fitting) await early?.discard();
      early = undefined;
      return await attempt(handle, state, fitting ?? draft(operation, state), patience);
    } finally {
      await early?.discard();
    }
  };
  try {
    for (; ; await policy.wait()) {
      const result = await inTurn(`commit ${base.metadata.location}`, step);
      if (result === 'outdated') continue;
      if ('sentFrom' in result) await open.add(result);
      else {
        if (!result.changed && !open.first) await discardFiles();
        return result;
      }
    }
  } catch (error) {
    if (!open.first) {
      await discardFiles();
      throw error;
    }
    const advice = operation.files ? ", so its files were kept. Check the table's history" : '. Look at the table';
    const message = `It is not known whether the commit to ${name} took effect${advice} before you retry. ${messageOf(open.first.error)}`;
    throw new ChronopartError('COMMIT_UNKNOWN', message, { cause: error });
  }
}
