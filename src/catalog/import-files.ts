// Loading users' files into a table, which is created from them if it is missing.

import { realpathSync } from 'node:fs';
import type { CommitResult } from '../commit/commit-result.js';
import { ChronopartError, hasCode } from '../errors.js';
import type { DataFile } from '../iceberg/data-file.js';
import type { TableState } from '../iceberg/table-state.js';
import { Dataset } from '../import/dataset.js';
import { inferSchema } from '../import/infer-schema.js';
import { INPUT_OPTIONS, type InputOptions } from '../import/input-options.js';
import { Rejects } from '../import/rejects.js';
import { type Field, fieldSql } from '../schema/types.js';
import type { PartitionSyntax } from '../sql/syntax.js';
import { type ColumnDescription, describeColumns } from '../table/describe.js';
import {
  type OpenInput,
  OVERWRITE_OPTIONS,
  type OverwriteOptions,
  stageWrite,
  type WriteMode,
} from '../table/write.js';
import { option, plural } from '../text.js';
import { getZone } from '../time/zone-ids.js';
import { asDefined } from '../transforms/partition-spec.js';
import { type CatalogContext, findTable, handleFor, noSuchTable } from './context.js';
import { newTable } from './ddl/new-table.js';
import { partitionSyntax, type TableDefinition } from './ddl/table-definition.js';
import {
  checkGivenTypes,
  checkPartitioning,
  declarationsOf,
  expectationOf,
  withRealNames,
} from './import-declarations.js';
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

/** The rows that fell in the null partition of the table's first time transform, and a note if there are any. */
function rowsWithoutTime(
  { spec }: TableState,
  files: readonly DataFile[],
): { readonly count: number; readonly notes: string[] } {
  const at = spec.fields.findIndex((field) => asDefined(field).definition?.zoned);
  const count = files.reduce((sum, file) => sum + (file.partition[at] === null ? file.record_count : 0), 0);
  return {
    count,
    notes:
      count > 0
        ? [`${plural(count, 'row')} had no time, and went to the null partition of ${spec.fields[at].sql}.`]
        : [],
  };
}

/** A zone that came from the session may only have been meant for reading the files. */
function pinnedZoneNotes({ zone }: TableState, partitionBy: readonly PartitionSyntax[]): string[] {
  if (zone.fixedOffset === 0 || partitionBy.some((field) => field.zone !== undefined)) return [];
  return [
    `The new table's partitions are pinned to ${zone.id}. To read the files in that zone but partition in UTC, give ${option('inputTimeZone')} instead of ${option('timeZone')}.`,
  ];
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
  if (existing) checkGivenTypes(existing.visible, options);
  const declarations = declarationsOf(partitionBy, options);
  const dataset = await Dataset.open(paths, options);
  refuseOverwritingInput(options.rejects, dataset.paths);
  observer.onOpen?.(dataset);

  function stageTable(fields: readonly Field[]): Promise<TableState> {
    if (fields.length === 0)
      throw new ChronopartError(
        'INVALID_INPUT',
        `There are no columns to make a table from, because ${dataset.paths.length === 1 && dataset.paths[0] !== '-' ? dataset.paths[0] : 'the input'} has no rows.`,
      );
    checkGivenTypes(fields, options);
    const zone = getZone(options.timeZone ?? context.settings.timeZone);
    return context.backend.stage(name, newTable(fields, withRealNames(partitionBy, fields), {}, zone), options.dryRun);
  }

  /** Gives undefined, with nothing changed, if a sample turns out not to stand for the whole input. */
  async function attempt(samplesAll: boolean): Promise<ImportResult | undefined> {
    await dataset.sample(expectationOf(existing, declarations), samplesAll, options.signal);
    const infer = () => (existing ? { fields: [], notes: [] } : inferSchema(dataset.profile, declarations, options));
    const inferred = infer();
    let state: TableState;
    try {
      state = existing ?? (await stageTable(inferred.fields));
    } catch (error) {
      if (!hasCode(error, 'INVALID_DEFINITION', 'INVALID_ARGUMENT', 'INVALID_INPUT')) throw error;
      // A column that no sampled row has, or not in a type that suits its transform, may still come later.
      if (!samplesAll) return undefined;
      throw dataset.problem ?? error;
    }
    const rejects =
      options.rejects === undefined ? undefined : new Rejects(options.dryRun ? undefined : options.rejects);
    const ignoredKeys = [...state.specs.values()].flatMap((spec) => spec.fields.map((field) => field.name));
    const sql = (fields: readonly Field[]) => fields.map((field) => fieldSql(field)).join();
    // Reading adds to the profile, so the table is inferred again from all that was seen.
    let { notes } = inferred;
    let sampleHeld = true;
    const input: OpenInput = async function* (fields, sessionZone) {
      const zone = options.inputTimeZone === undefined ? sessionZone : getZone(options.inputTimeZone);
      yield* dataset.batches(fields, zone, { rejects, isInferred: !existing, ignoredKeys });
      const final = dataset.isComplete || dataset.contradictsSample ? inferred : infer();
      sampleHeld = !dataset.contradictsSample && (final === inferred || sql(final.fields) === sql(inferred.fields));
      notes = final.notes;
      if (sampleHeld) rejects?.finish();
    };
    try {
      const handle = handleFor(context, name, existing ? undefined : state);
      const staged = await stageWrite(handle, options.mode ?? 'append', input, options);
      if (!sampleHeld) return await staged.discard().then(() => undefined);
      if (staged.files) observer.onFiles?.(staged.state, staged.files);
      const result = await staged.commit();
      const timeless = rowsWithoutTime(staged.state, staged.files ?? []);
      return {
        ...result,
        created: !existing,
        columns: describeColumns(state.visible),
        rejectedRows: rejects?.count ?? 0,
        rowsWithoutTime: timeless.count,
        timeZone: state.zone.id,
        notes: [
          ...dataset.notes,
          ...notes,
          ...timeless.notes,
          ...(existing ? [] : pinnedZoneNotes(state, partitionBy)),
          ...('notes' in result ? result.notes : []),
        ],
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
