// Loading users' files into a table, which is created from them if it is missing.

import { realpathSync } from 'node:fs';
import type { CommitResult } from '../commit/commit-result.js';
import { RetryPolicy } from '../commit/retry-policy.js';
import { SchemaRace } from '../commit/schema-race.js';
import type { CommitMark } from '../commit/writer-identity.js';
import type { MergeSchemaOptions } from '../convert/row-options.js';
import { ChronopartError, hasCode } from '../errors.js';
import type { DataFile } from '../iceberg/data-file.js';
import type { TableState } from '../iceberg/table-state.js';
import { Dataset } from '../import/dataset.js';
import { checkInputOptions, INPUT_OPTIONS, type InputOptions } from '../import/input-options.js';
import type { RejectSink } from '../import/rejects.js';
import type { FilterOptions } from '../scan/query.js';
import type { ColumnDescription } from '../table/describe.js';
import { type CommitOptions, checkMode, OVERWRITE_OPTIONS, type WriteMode } from '../table/write.js';
import { option } from '../text.js';
import { abortable, type CatalogContext, findTable, noSuchTable } from './context.js';
import { partitionSyntax, type TableDefinition } from './ddl/table-definition.js';
import { ImportAttempt } from './import-attempt.js';
import { checkGivenTypes, checkPartitioning } from './import-declarations.js';
import { displayName, type TableName } from './names.js';

/** The options of `catalog.importFiles()`: how to read the files, and how to write their rows. */
export interface ImportOptions extends CommitOptions, FilterOptions, MergeSchemaOptions, InputOptions {
  /** With the mode `overwrite`, refuses new rows that do not match `where`. */
  readonly strict?: boolean;
  /** With the mode `upsert`, the columns of the key. By default, the table's identifier fields. */
  readonly on?: string | readonly string[];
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
  /** The rows whose time was null, so that they went to the null partition. */
  readonly rowsWithoutTime: number;
  /** The zone that the table's partitions follow. */
  readonly timeZone: string;
  /** What was assumed or skipped in reading the files. */
  readonly notes: readonly string[];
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

/** What `catalog.importFiles()` committed, and what it found in the files. */
export interface ImportResult extends Omit<CommitResult, 'rejectedRows'>, ImportDetails {
  /** With the mode `overwrite`: the new rows that do not match `where`. */
  readonly rowsOutsideFilter?: number;
}

export const IMPORT_OPTIONS = [...OVERWRITE_OPTIONS, ...INPUT_OPTIONS, 'partitionBy', 'mode', 'on', 'rejects'];

/** Lets the command show more of an import than its result has. */
export interface ImportObserver {
  onOpen?(dataset: Dataset): void;
  onFiles?(state: TableState, files: readonly DataFile[]): void;
}

/** What differs when the lines of a stream are imported in runs. */
export interface ImportHooks extends ImportObserver {
  openRejects?(): RejectSink;
  readonly mark?: CommitMark;
  /** Set once the table has been seen. If it is missing later, its storage is away, and a new table would split the rows. */
  readonly needsTable?: boolean;
}

/** Refuses options that cannot work, and gives the table if it exists. */
export async function checkImport(
  context: CatalogContext,
  name: TableName,
  options: ImportOptions,
): Promise<TableState | undefined> {
  checkMode(options.mode ?? 'append', options);
  checkInputOptions(options);
  const existing = await findTable(abortable(context, options.signal), name);
  const partitionBy = partitionSyntax(options.partitionBy);
  if (!existing && options.partitionBy === undefined)
    await noSuchTable(
      context,
      name,
      ` To create it from the files, say how to partition it, as in ${option('partitionBy', 'days(ts)')}.`,
    );
  if (existing && options.partitionBy !== undefined) checkPartitioning(displayName(name), existing, partitionBy);
  if (existing && !options.mergeSchema) checkGivenTypes(existing.visible, options);
  return existing;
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
  const dataset = await Dataset.open(paths, options).catch(async (error) => {
    // A missing table is the likelier mistake, so it is named first.
    await checkImport(context, name, options);
    throw error;
  });
  refuseOverwritingInput(options.rejects, dataset.paths);
  observer.onOpen?.(dataset);
  return importDataset(context, name, dataset, options, observer);
}

/** It closes the dataset. */
export async function importDataset(
  context: CatalogContext,
  name: TableName,
  dataset: Dataset,
  options: ImportOptions,
  hooks: ImportHooks,
): Promise<ImportResult> {
  try {
    let policy: RetryPolicy | undefined;
    for (let samplesAll = false; ; ) {
      const existing = await checkImport(context, name, options);
      if (!existing && hooks.needsTable) await noSuchTable(context, name, '');
      policy ??= new RetryPolicy(existing?.metadata.properties ?? {});
      try {
        const result = await new ImportAttempt({ context, name, existing, dataset, options, hooks }).run(samplesAll);
        if (result) return result;
        samplesAll = true;
      } catch (error) {
        // With mergeSchema, a table that another writer has just created with other columns can still take the rows.
        const lostCreation = !existing && options.mergeSchema && hasCode(error, 'COMMIT_CONFLICT');
        if (!(error instanceof SchemaRace || lostCreation) || policy.isExhausted) throw error;
        await policy.wait();
      }
    }
  } finally {
    await dataset.close();
  }
}
