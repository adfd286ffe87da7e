// Writing on many machines: each worker writes files and describes them as plain data, and one process commits them all.

import { createHash } from 'node:crypto';
import { type CommitResult, NOTHING_DONE } from '../commit/commit-result.js';
import { wasWritten } from '../commit/idempotency.js';
import { commitSnapshot } from '../commit/snapshot-producer.js';
import { forEachConcurrently } from '../concurrency.js';
import { batchesOf, RowInput } from '../convert/from-rows.js';
import { checkRowOptions, type MergeSchemaOptions, ROW_OPTIONS, type RowOptions } from '../convert/row-options.js';
import type { Rows } from '../convert/row-types.js';
import { ChronopartError, messageOf } from '../errors.js';
import type { TimeOptions } from '../expr/session.js';
import type { DataFile } from '../iceberg/data-file.js';
import { ancestry } from '../iceberg/metadata.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import { specOf, type TableState } from '../iceberg/table-state.js';
import { PartitionSelector } from '../planner/partition-selector.js';
import { selectFiles } from '../planner/select-files.js';
import { asBuffer, type Scalar, valueFromBytes, valueToBytes } from '../schema/values.js';
import type { PartitionSpec } from '../transforms/partition-spec.js';
import type { WriterOptions } from '../writer/writer-options.js';
import { checkOptions, type DryRunOption, TIME_OPTIONS, WRITER_OPTIONS } from './check-options.js';
import { openChange } from './open-change.js';
import { type OpenInput, type WriteOptions, writeInput } from './write.js';
import { rowTarget } from './write-rows.js';

/** Files that are written but not yet part of the table. It survives `JSON.stringify`. */
export interface WrittenFiles {
  readonly version: 1;
  readonly tableUuid: string;
  readonly specId: number;
  /** The table's last sequence number when the write began. No earlier commit can have these files. */
  readonly sequenceNumber?: number;
  readonly rows: number;
  /** Each file's manifest entry, in a form that only `commitFiles` reads. */
  readonly files: readonly string[];
}

/** The options of `table.writeFiles()`. */
export type WriteFilesOptions = WriterOptions & TimeOptions & DryRunOption & Omit<RowOptions, keyof MergeSchemaOptions>;
/** The options of `table.commitFiles()`. */
export type CommitFilesOptions = Pick<WriteOptions, 'idempotencyKey' | 'signal' | 'dryRun'>;

function encodeFile(file: DataFile, { fields }: PartitionSpec): string {
  const partition = file.partition.map((value, i) =>
    value === null ? null : valueToBytes(value as Scalar, fields[i].resultType),
  );
  return JSON.stringify({ ...file, partition }, function (this: Record<string, unknown>, key, value) {
    return this[key] instanceof Uint8Array ? { base64: asBuffer(this[key]).toString('base64') } : value;
  });
}

function decodeFile(text: string, { fields }: PartitionSpec): DataFile {
  const file: DataFile = JSON.parse(text, (_, value) =>
    value?.base64 === undefined ? value : Buffer.from(value.base64, 'base64'),
  );
  const partition = fields.map(
    ({ resultType }, i) => file.partition[i] && (valueFromBytes(file.partition[i] as Buffer, resultType) as Scalar),
  );
  return { ...file, partition };
}

export async function writeUncommitted(
  handle: TableHandle,
  rows: Rows,
  options: WriteFilesOptions,
): Promise<WrittenFiles> {
  checkOptions('writeFiles', options, [...WRITER_OPTIONS, ...TIME_OPTIONS, ...ROW_OPTIONS], ['idempotencyKey']);
  checkRowOptions(options);
  if ((options as RowOptions).mergeSchema)
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      'writeFiles cannot merge schemas, because workers could give one field id to different columns. Add the columns first, with ADD COLUMN IF NOT EXISTS.',
    );
  const input: OpenInput = (state, zone) => batchesOf(new RowInput(rows, options), rowTarget(handle, state, zone));
  const query = await openChange(handle, options);
  const { state } = query;
  const files = await writeInput(query, input, options);
  return {
    version: 1,
    tableUuid: state.metadata['table-uuid'],
    specId: state.spec.id,
    sequenceNumber: state.metadata['last-sequence-number'],
    rows: files.reduce((sum, file) => sum + file.record_count, 0),
    files: files.map((file) => encodeFile(file, state.spec)),
  };
}

const refusal = (reason: string) => new ChronopartError('INVALID_ARGUMENT', `Nothing was committed: ${reason}.`);

function decodeAll(name: string, state: TableState, results: readonly WrittenFiles[]) {
  if (!Array.isArray(results) || !results.every((result) => result?.version === 1 && Array.isArray(result.files)))
    throw refusal('commitFiles takes an array of the results of writeFiles');
  if (results.some((result) => result.tableUuid !== state.metadata['table-uuid']))
    throw refusal(`some files were written for another table than ${name}`);
  const [specId = state.spec.id, other] = new Set(results.map((result) => result.specId));
  if (other !== undefined)
    throw refusal('the partitioning changed between the writes. Commit the results of each specId apart');
  const spec = specOf(state, specId);
  // A result that was delivered twice counts once.
  const texts = [...new Set(results.flatMap((result) => result.files))];
  try {
    return { spec, files: texts.map((text) => decodeFile(text, spec)) };
  } catch (error) {
    throw refusal(`a result is damaged (${messageOf(error)})`);
  }
}

/** The table as it was before each commit that may have removed files, of those after a sequence number. */
function statesBeforeRemovals(state: TableState, after: number): TableState[] {
  const history = ancestry(state.metadata, state.metadata['current-snapshot-id']);
  return history
    .filter(
      (snapshot, i) =>
        i > 0 && history[i - 1].summary?.operation !== 'append' && (snapshot['sequence-number'] ?? 0) > after,
    )
    .map((snapshot) => ({ ...state, snapshot }));
}

export async function commitFiles(
  handle: TableHandle,
  results: readonly WrittenFiles[],
  options: CommitFilesOptions,
): Promise<CommitResult> {
  checkOptions('commitFiles', options, ['idempotencyKey', 'signal', 'dryRun']);
  const { state } = await openChange(handle, {});
  const { spec, files } = decodeAll(handle.name, state, results);
  const paths = new Set(files.map((file) => file.file_path));
  // The files name the commit, so a coordinator that tries again adds nothing.
  const {
    idempotencyKey = createHash('sha256')
      .update([...paths].sort().join('\n'))
      .digest('hex'),
    signal,
    dryRun,
  } = options;
  if (wasWritten(state.metadata, idempotencyKey)) return { ...NOTHING_DONE, duplicate: true };
  await forEachConcurrently(files, async ({ file_path: uri, file_size_in_bytes: bytes }) => {
    if ((await state.storage.stat(uri))?.bytes !== bytes)
      throw refusal(`${state.storage.locate(uri)} is missing or has changed`);
  });
  const writtenAt = results.reduce((least, result) => Math.min(least, result.sequenceNumber ?? 0), Infinity);
  const partitions = files.map((file) => file.partition);
  const validate = async (current: TableState) => {
    for (const version of [current, ...statesBeforeRemovals(current, writtenAt)]) {
      const { tasks } = await selectFiles(version, new PartitionSelector(version, spec, partitions));
      const twice = tasks.find(({ entry }) => paths.has(entry.file.file_path));
      const how =
        version === current ? 'is already in the table' : 'was already committed, and since rewritten or deleted';
      if (twice) throw refusal(`${current.storage.locate(twice.entry.file.file_path)} ${how}`);
    }
  };
  return commitSnapshot(
    handle,
    { ...state, spec },
    { added: files, keepsFilesOnFailure: true, validate, idempotencyKey, signal, dryRun },
  );
}
