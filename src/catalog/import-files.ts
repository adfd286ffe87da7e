// Loading users' files into a table, which is created from them if it is missing.

import { realpathSync } from 'node:fs';
import type { CommitResult } from '../commit/commit-result.js';
import { ChronopartError, hasCode } from '../errors.js';
import type { DataFile } from '../iceberg/data-file.js';
import type { TableState } from '../iceberg/table-state.js';
import { Dataset } from '../import/dataset.js';
import type { Expectation } from '../import/detect-format.js';
import { findLoosely } from '../import/file-reader.js';
import { inferFields, type TimeHint, withDistinctFullNames } from '../import/infer-schema.js';
import { INPUT_OPTIONS, type InputOptions } from '../import/input-options.js';
import { Rejects } from '../import/rejects.js';
import { type Field, fieldSql, isTemporal } from '../schema/types.js';
import type { PartitionSyntax } from '../sql/syntax.js';
import { type ColumnDescription, describeColumns } from '../table/describe.js';
import {
  type OpenInput,
  OVERWRITE_OPTIONS,
  type OverwriteOptions,
  stageWrite,
  type WriteMode,
} from '../table/write.js';
import { option } from '../text.js';
import { getZone } from '../time/zone-ids.js';
import { asDefined } from '../transforms/partition-spec.js';
import { findTransform } from '../transforms/registry.js';
import { type CatalogContext, findTable, handleFor, noSuchTable } from './context.js';
import { newTable } from './ddl/new-table.js';
import { partitionSyntax, type TableDefinition } from './ddl/table-definition.js';
import { displayName, type TableName } from './names.js';

/** The options of `catalog.importFiles()`: how to read the files, and how to write their rows. */
export interface ImportOptions extends OverwriteOptions, InputOptions {
  /** Creates the table, with the files' columns, if it is missing. If it exists, it must be partitioned this way. */
  readonly partitionBy?: TableDefinition['partitionBy'];
  readonly mode?: WriteMode;
  /** A file for rows that do not fit, which then do not fail the write. */
  readonly rejects?: string;
}

/** What an import found in its files. */
export interface ImportDetails {
  /** Whether the table was missing, so that its columns were inferred. */
  readonly created: boolean;
  readonly columns: readonly ColumnDescription[];
  readonly rejectedRows: number;
  /** What was assumed or skipped in reading the files. */
  readonly notes: readonly string[];
}

/** The partition fields with the names that the columns really have: `created_at` finds `Created At`. */
function matched(partitionBy: readonly PartitionSyntax[], fields: readonly Field[]): PartitionSyntax[] {
  return partitionBy.map((field) => ({
    ...field,
    column: field.column.with(0, findLoosely(fields, field.column[0])?.name ?? field.column[0]),
  }));
}

function checkPartitioning(name: string, state: TableState, partitionBy: readonly PartitionSyntax[]): void {
  const isSame = ({ transform, column, size, zone }: PartitionSyntax, i: number) => {
    const field = state.spec.fields[i];
    const { definition, path } = asDefined(field);
    const sameColumn = path?.map((step) => step.name.toLowerCase()).join('.') === column.join('.').toLowerCase();
    const sameZone = zone === undefined || getZone(zone).id === (field.derivation?.zone ?? 'UTC');
    return (
      definition === findTransform(transform) &&
      sameColumn &&
      sameZone &&
      (size === undefined || field.transform.endsWith(`[${size}]`))
    );
  };
  if (partitionBy.length === state.spec.fields.length && matched(partitionBy, state.visible).every(isSame)) return;
  const actual = state.spec.fields.map((field) => field.sql).join(', ') || 'nothing';
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    `${name} exists, and is partitioned by ${actual}. Leave out ${option('partitionBy')}, or change the table with ALTER TABLE.`,
  );
}

function refuseOverwritingInput(rejects: string | undefined, paths: readonly string[]): void {
  const real = (path: string) => {
    try {
      return realpathSync(path);
    } catch {
      return path;
    }
  };
  if (rejects !== undefined && paths.some((path) => real(path) === real(rejects))) {
    throw new ChronopartError('INVALID_ARGUMENT', `The rejects file ${rejects} is one of the input files.`);
  }
}

function expectationOf(
  state: TableState | undefined,
  partitionBy: readonly PartitionSyntax[],
  hints: readonly TimeHint[],
): Expectation {
  if (!state)
    return { columns: partitionBy.map(({ column }) => column[0]), timeColumns: hints.map(({ path }) => path[0]) };
  const times = state.visible.filter(({ type }) => isTemporal(type));
  return { columns: state.visible.map(({ name }) => name), timeColumns: times.map(({ name }) => name) };
}

/** What `catalog.importFiles()` committed, and what it found in the files. */
export interface ImportResult extends CommitResult, ImportDetails {
  /** With the mode `overwrite`: the new rows that do not match `where`. */
  readonly rowsOutsideFilter?: number;
}

export const IMPORT_OPTIONS = [...OVERWRITE_OPTIONS, ...INPUT_OPTIONS, 'partitionBy', 'mode', 'rejects'];

/** Lets the command show more of an import than its result has. */
export interface ImportObserver {
  onOpen?(dataset: Dataset): void;
  onFiles?(state: TableState, files: readonly DataFile[]): void;
}

export async function importFiles(
  context: CatalogContext,
  name: TableName,
  paths: readonly string[],
  options: ImportOptions,
  observer: ImportObserver = {},
): Promise<ImportResult> {
  if (!Array.isArray(paths) || paths.length === 0)
    throw new ChronopartError('INVALID_ARGUMENT', 'Give the files to load as an array of at least one path.');
  const existing = await findTable(context, name);
  const partitionBy = partitionSyntax(options.partitionBy);
  if (!existing && options.partitionBy === undefined)
    await noSuchTable(
      context,
      name,
      ` To create it from the files, say how to partition it, as in ${option('partitionBy', 'days(ts)')}.`,
    );
  if (existing && options.partitionBy !== undefined) checkPartitioning(displayName(name), existing, partitionBy);
  const hints = partitionBy
    .filter(({ transform }) => findTransform(transform)?.zoned)
    .map(({ transform, column }) => ({ path: column, needsClock: findTransform(transform)?.name === 'hours' }));
  const dataset = await Dataset.open(paths, options);
  refuseOverwritingInput(options.rejects, dataset.paths);
  observer.onOpen?.(dataset);

  /** Gives undefined, with nothing changed, if a sample turns out not to stand for the whole input. */
  async function attempt(samplesAll: boolean): Promise<ImportResult | undefined> {
    await dataset.sample(expectationOf(existing, partitionBy, hints), samplesAll, options.signal);
    const infer = () => withDistinctFullNames(inferFields(dataset.profile, hints));
    const inferred = existing ? { fields: [], notes: [] } : infer();
    if (!existing && inferred.fields.length === 0)
      throw new ChronopartError('INVALID_INPUT', 'The input is empty, so there are no columns to make a table from.');
    const zone = getZone(options.timeZone ?? context.settings.timeZone);
    let state = existing;
    try {
      state ??= await context.backend.stage(
        name,
        newTable(inferred.fields, matched(partitionBy, inferred.fields), {}, zone),
        options.dryRun,
      );
    } catch (error) {
      // A partition column that no sampled row has, or not in a type that suits its transform, may still come later.
      if (!samplesAll && hasCode(error, 'INVALID_DEFINITION')) return undefined;
      throw error;
    }
    const rejects =
      options.rejects === undefined ? undefined : new Rejects(options.dryRun ? undefined : options.rejects);
    const ignoredKeys = [...state.specs.values()].flatMap((spec) => spec.fields.map((field) => field.name));
    const sql = (fields: readonly Field[]) => fields.map((field) => fieldSql(field)).join();
    const sampleHeld = () =>
      !dataset.contradictsSample && (existing || samplesAll || sql(infer().fields) === sql(inferred.fields));
    const input: OpenInput = async function* (fields, sessionZone) {
      yield* dataset.batches(fields, sessionZone, { rejects, isInferred: !existing, ignoredKeys });
      if (sampleHeld()) rejects?.finish();
    };
    try {
      const handle = handleFor(context, name, existing ? undefined : state);
      const staged = await stageWrite(handle, options.mode ?? 'append', input, options);
      if (!sampleHeld()) return await staged.discard().then(() => undefined);
      if (staged.files) observer.onFiles?.(staged.state, staged.files);
      const result = await staged.commit();
      return {
        ...result,
        created: !existing,
        columns: describeColumns(state.visible),
        rejectedRows: rejects?.count ?? 0,
        notes: [...dataset.notes, ...inferred.notes, ...('notes' in result ? result.notes : [])],
      };
    } finally {
      rejects?.close();
    }
  }

  try {
    return (await attempt(false)) ?? ((await attempt(true)) as ImportResult);
  } finally {
    await dataset.close();
  }
}
