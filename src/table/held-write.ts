// Writes whose whole input is held before any file is written: upserts, and those that may change the schema. If another
// writer gets in the way, they start again from what is held.

import type { Batch } from '../columns/column.js';
import { conflict } from '../commit/commit.js';
import { type CommitResult, NOTHING_DONE } from '../commit/commit-result.js';
import { wasWritten } from '../commit/idempotency.js';
import { RetryPolicy } from '../commit/retry-policy.js';
import { SchemaRace } from '../commit/schema-race.js';
import { inTurn } from '../commit/turns.js';
import { WriterStopped } from '../commit/writer-identity.js';
import { conform } from '../convert/conform.js';
import { coalesced } from '../convert/row-collector.js';
import { ValueError } from '../convert/value-error.js';
import { warnOnce } from '../convert/warn-once.js';
import { hasCode } from '../errors.js';
import { withGrownSchema } from '../iceberg/schema-change.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import type { TableState } from '../iceberg/table-state.js';
import type { Patience } from '../outage.js';
import { isProvisional, reconcile } from '../schema/evolution.js';
import { allFields, fullNames } from '../schema/fields.js';
import type { Field } from '../schema/types.js';
import { quoted } from '../text.js';
import { memoryBytes } from '../writer/writer-options.js';
import { replaceRows } from './copy-on-write/replace-rows.js';
import { openChange } from './open-change.js';
import { keyColumnsOf } from './upsert/key-columns.js';
import { KeyMatcher } from './upsert/key-matcher.js';
import { type AnyWriteOptions, type StagedWrite, stageWrite, type WriteMode, writeInput } from './write.js';

/** Rows that can be read again and again. Some of their fields may be provisional. */
export interface HeldRows {
  readonly fields: readonly Field[];
  read(): Iterable<Batch>;
}

export interface HeldWriteOptions extends AnyWriteOptions {
  /** Keeps values under a name like `size_2` if another writer has meanwhile given their column another type. */
  readonly renamesClashes?: boolean;
  /** Is told of the files of the attempt that is about to be committed. */
  readonly onStaged?: (staged: Pick<StagedWrite, 'state' | 'files'>) => void;
}

/** Half of the budget is for the files being written, a quarter for held rows, and a quarter for an upsert's keys. */
export const heldShare = (options: AnyWriteOptions) => memoryBytes(options.memory) / 4;
const writingShare = (options: AnyWriteOptions) => Math.max(1 << 20, 2 * heldShare(options));

function warnOfRenamed(table: string, sources: readonly Field[], fields: readonly Field[]): void {
  const stored = new Map(fullNames(fields).map(([name, field]) => [field.id, { name, field }]));
  for (const [key, { id, name }] of fullNames(sources)) {
    const column = stored.get(id);
    if (!column || !isProvisional(column.field) || column.field.name === name) continue;
    const message = `Another writer gave the column ${quoted(key)} of ${table} another type, so this one's values go to ${quoted(column.name)}.`;
    warnOnce('CHRONOPART_COLUMN_RENAMED', `${table}.${column.name}`, message);
  }
}

/** The fields that the table needs for these rows, and the rows with a column for each. */
function fitted(state: TableState, rows: HeldRows, renamesClashes: boolean) {
  const { fields, sources } = reconcile(state.visible, rows.fields, renamesClashes);
  if (renamesClashes) warnOfRenamed(state.metadata.location, sources, fields);
  function* batches(): Generator<Batch> {
    for (const batch of rows.read()) yield conform(batch, sources, fields);
  }
  return { fields, batches };
}

async function upsert(handle: TableHandle, rows: HeldRows, options: HeldWriteOptions): Promise<CommitResult> {
  const { state: current, filter } = await openChange(handle, options);
  if (wasWritten(current.metadata, options.idempotencyKey) || options.mark?.hasLanded(current.metadata))
    return { ...NOTHING_DONE, duplicate: true };
  const { fields, batches } = fitted(current, rows, false);
  const state = withGrownSchema(current, fields);
  const matcher = new KeyMatcher(
    { fields: state.visible, columns: keyColumnsOf(state, options.on), batches },
    heldShare(options),
    options.signal,
  );
  await matcher.match(state);
  const settings = { ...options, memory: writingShare(options) };
  const added = await writeInput({ state, filter }, () => matcher.winners(), settings);
  options.onStaged?.({ state, files: added });
  return replaceRows(handle, state, matcher, { ...settings, onProgress: undefined, added });
}

async function writeOnce(
  handle: TableHandle,
  mode: WriteMode,
  rows: HeldRows,
  options: HeldWriteOptions,
  renames: boolean,
): Promise<CommitResult> {
  let batches: () => Iterable<Batch> = () => [];
  const growSchema = (state: TableState) => {
    const fit = fitted(state, rows, renames);
    batches = fit.batches;
    return fit.fields;
  };
  async function* input(): AsyncGenerator<Batch> {
    yield* batches();
  }
  const staged = await stageWrite(handle, mode, () => coalesced(input()), {
    ...options,
    memory: writingShare(options),
    growSchema,
  });
  options.onStaged?.(staged);
  return staged.commit();
}

/** `base` is the state that the rows were read for. */
export async function writeHeld(
  handle: TableHandle,
  base: TableState,
  mode: WriteMode,
  rows: HeldRows,
  options: HeldWriteOptions,
): Promise<CommitResult> {
  const policy = new RetryPolicy(base.metadata.properties);
  const isNewOrSame = ({ metadata }: TableState) =>
    base.metadataLocation === undefined || metadata['table-uuid'] === base.metadata['table-uuid'];
  // The rows' field ids mean nothing in another table of the same name.
  const load = async (patience?: Patience) => {
    const state = await handle.store.load(patience);
    if (isNewOrSame(state)) return state;
    throw new WriterStopped(
      'COMMIT_CONFLICT',
      `Nothing was changed in ${handle.name}, because the table was replaced by another meanwhile.`,
    );
  };
  const pinned = { ...handle, store: { ...handle.store, load } };
  const changesColumns = allFields(rows.fields).some(isProvisional);
  for (let renames = false; ; await policy.wait()) {
    const attempt = () =>
      mode === 'upsert' ? upsert(pinned, rows, options) : writeOnce(pinned, mode, rows, options, renames);
    try {
      return await (mode === 'upsert' || changesColumns
        ? inTurn(`rewrite ${base.metadata.location}`, attempt)
        : attempt());
    } catch (error) {
      const isRace =
        error instanceof SchemaRace ||
        (mode === 'upsert' && hasCode(error, 'COMMIT_CONFLICT') && !(error instanceof WriterStopped));
      if (error instanceof ValueError && options.renamesClashes && !renames) renames = true;
      else if (error instanceof ValueError)
        throw conflict(
          handle.name,
          `another writer gave the column ${quoted(error.column)} a type that does not hold ${error.shown}`,
        );
      else if (!isRace || policy.isExhausted) throw error;
    }
  }
}
