// Making existing Parquet files part of a table, where they lie.

import { checkCommittable, conflict } from '../../commit/commit.js';
import type { CommitResult } from '../../commit/commit-result.js';
import { commitSnapshot } from '../../commit/snapshot-producer.js';
import { readAhead } from '../../concurrency.js';
import type { MergeSchemaOptions } from '../../convert/row-options.js';
import { ChronopartError, hasCode, throwIfAborted } from '../../errors.js';
import type { TimeOptions } from '../../expr/session.js';
import { ADOPTED_FILES, type AdoptedFile, readAdoptions, writeAdoptions } from '../../iceberg/adopted-files.js';
import type { DataFile } from '../../iceberg/data-file.js';
import { NAME_MAPPING } from '../../iceberg/name-mapping.js';
import { withGrownSchema } from '../../iceberg/schema-change.js';
import { type TableState, tableState, withPatience } from '../../iceberg/table-state.js';
import { checkInputOptions, type InputOptions } from '../../import/input-options.js';
import { provisionalField, reconcile } from '../../schema/evolution.js';
import { findField } from '../../schema/fields.js';
import type { Field } from '../../schema/types.js';
import type { PartitionSyntax } from '../../sql/syntax.js';
import { isRemote } from '../../storage/remote.js';
import { isWithin } from '../../storage/storage.js';
import { type DryRunOption, TIME_OPTIONS } from '../../table/check-options.js';
import { describeColumns } from '../../table/describe.js';
import { quoted } from '../../text.js';
import { getZone } from '../../time/zone-ids.js';
import { checkWritable } from '../../writer/route.js';
import { firstMetadata } from '../backend.js';
import { abortable, type CatalogContext, findTable, handleFor } from '../context.js';
import { createAtOnce } from '../create-table.js';
import { newTable } from '../ddl/new-table.js';
import { partitionSyntax, type TableDefinition } from '../ddl/table-definition.js';
import { checkGivenTypes, checkNewColumns, checkPartitioning } from '../import-declarations.js';
import type { ImportDetails } from '../import-files.js';
import { rowsWithoutTime, schemaNotes, summarised } from '../import-notes.js';
import { displayName, type TableName } from '../names.js';
import { adoptedPartitioning, surveyFiles } from './adopted-schema.js';
import { type Candidate, cannotAdopt, findCandidates, reservedFolders } from './candidates.js';
import { FileAdopter } from './file-adopter.js';
import { FolderValues } from './folder-values.js';
import { newCandidates } from './known-files.js';

/** The options of `catalog.addFiles()`. `types`, `nulls` and `dateOrder` are for the values in folder names. */
export interface AddFilesOptions
  extends TimeOptions,
    DryRunOption,
    MergeSchemaOptions,
    Pick<InputOptions, 'types' | 'nulls' | 'dateOrder'> {
  /** How to partition the table if it is missing. By default, as the files' `key=value` folders are. */
  readonly partitionBy?: TableDefinition['partitionBy'];
  readonly signal?: AbortSignal;
}

/** What `catalog.addFiles()` committed. */
export interface AddFilesResult
  extends CommitResult,
    Pick<ImportDetails, 'created' | 'columns' | 'timeZone' | 'notes'> {
  /** The files that were passed over because the table has them, or once had. */
  readonly skippedFiles: number;
}

export const ADD_FILES_OPTIONS = [
  ...TIME_OPTIONS,
  'partitionBy',
  'mergeSchema',
  'maxNewColumns',
  'types',
  'nulls',
  'dateOrder',
  'signal',
  'dryRun',
];

/** Each attempt that loses a race reads the footers again. */
const MAX_ATTEMPTS = 5;

interface Request {
  readonly context: CatalogContext;
  readonly name: TableName;
  readonly paths: readonly string[];
  readonly options: AddFilesOptions;
  readonly notes: Set<string>;
}

async function stageTable(request: Request, candidates: readonly Candidate[]): Promise<TableState> {
  const { context, name, paths, options, notes } = request;
  if (candidates.length === 0)
    throw new ChronopartError(
      'INVALID_INPUT',
      `There is no Parquet file in ${paths.join(' or ')} to make a table from.`,
    );
  const given = options.partitionBy === undefined ? undefined : partitionSyntax(options.partitionBy);
  const schema = await surveyFiles(context.storage, candidates, given ?? [], options, notes);
  checkGivenTypes(schema.fields, options);
  const partitionBy = adoptedPartitioning(given, schema);
  const implied = partitionBy.slice(given?.length ?? Infinity).map(({ column }) => quoted(column[0]));
  if (implied.length > 0)
    notes.add(`The table is also partitioned by ${implied.join(', ')}, whose values are only in folder names.`);
  const zone = getZone(options.timeZone ?? context.settings.timeZone);
  const table = newTable(schema.fields, partitionBy, {}, zone);
  const staged = await context.backend.stage(name, table, options.dryRun);
  const taken = () => conflict(displayName(name), 'it was created meanwhile');
  // Staging may give the table that another writer has just created, whose files were not looked at.
  if (staged?.metadataLocation !== undefined) throw taken();
  if (staged) return options.dryRun ? { ...staged, storage: context.storage } : withPatience(staged, context.patience);
  // The files are checked first, so that a refusal leaves no table behind.
  await describeAll(
    request,
    tableState(firstMetadata(table, `/${name.table}`, ''), undefined, context.storage),
    candidates,
  );
  return (await createAtOnce(context, name, table)) ?? Promise.reject(taken());
}

/** The table with the new columns that the files themselves have. */
async function grownTable(
  { options, notes }: Request,
  state: TableState,
  candidates: readonly Candidate[],
): Promise<TableState> {
  const { fields } = await surveyFiles(
    state.storage,
    candidates.map((each) => ({ ...each, folderValues: [] })),
    [],
    options,
    notes,
  );
  const isFormer = ({ name }: Field) =>
    !findField(state.visible, name) && state.nameMapping?.some(({ names }) => names.includes(name));
  const wanted = fields.filter((field) => !isFormer(field)).map(({ name, type }) => provisionalField(name, type));
  const grown = reconcile(state.visible, wanted).fields;
  checkNewColumns(state, grown, options);
  const result = withGrownSchema(state, grown);
  for (const note of schemaNotes(state, result)) notes.add(note);
  return result;
}

/** The fields that folders imply come after those that were asked for, and need not be repeated. */
function checkSamePartitioning(name: string, state: TableState, given: readonly PartitionSyntax[]): void {
  const fields = state.spec.fields.filter((field, i) => i < given.length || field.transform !== 'identity');
  checkPartitioning(name, { ...state, spec: { ...state.spec, fields } }, given);
}

async function describeAll({ context, options, notes }: Request, state: TableState, candidates: readonly Candidate[]) {
  const reserved = await reservedFolders(state);
  const inside = candidates.find(({ canonical }) => reserved.some((folder) => isWithin(canonical, folder)));
  if (inside)
    throw cannotAdopt(
      state.storage.locate(inside.uri),
      'it lies where the table keeps and removes its own files. Choose another name or location for the table',
    );
  if (isRemote(state.metadata.location) && candidates.some(({ uri }) => !isRemote(uri)))
    notes.add(
      "The table is in a bucket, but some of these files are on this machine's disk, where other machines cannot read them.",
    );
  const zone = getZone(options.timeZone ?? context.settings.timeZone ?? state.zone.id);
  const adopter = new FileAdopter(state, new FolderValues(candidates, options, zone), notes);
  const described: { file: DataFile; record: AdoptedFile }[] = [];
  for await (const [, each] of readAhead(candidates, (candidate) => adopter.describe(candidate))) {
    throwIfAborted(options.signal);
    if (each) described.push(each);
  }
  return {
    files: described.map(({ file }) => file),
    records: described.map(({ record }) => record),
    properties: adopter.properties,
  };
}

async function attempt(request: Request): Promise<AddFilesResult> {
  const { context, name, paths, options, notes } = request;
  const existing = await findTable(context, name);
  if (existing) {
    checkCommittable(handleFor(context, name), existing);
    if (options.partitionBy !== undefined)
      checkSamePartitioning(displayName(name), existing, partitionSyntax(options.partitionBy));
    if (!options.mergeSchema) checkGivenTypes(existing.visible, options);
  }
  const found = await findCandidates(existing?.storage ?? context.storage, paths, existing, notes);
  const adoptions = existing ? await readAdoptions(existing) : { all: [], standing: [] };
  const candidates = existing ? await newCandidates(existing, adoptions.standing, found, notes) : found;
  const base = !existing
    ? await stageTable(request, candidates)
    : options.mergeSchema
      ? await grownTable(request, existing, candidates)
      : existing;
  const handle = handleFor(context, name, existing ? undefined : base);
  checkWritable(base);
  const { files, records, properties } = await describeAll(request, base, candidates);
  const basis = ({ metadata }: TableState) =>
    [metadata['current-schema-id'], metadata.properties[ADOPTED_FILES], metadata.properties[NAME_MAPPING]].join();
  const result = await commitSnapshot(handle, base, {
    added: files,
    keepsFilesOnFailure: true,
    async validate(state) {
      if (basis(state) !== basis(base))
        throw conflict(handle.name, 'other writers kept adding files or changing columns');
    },
    async properties(state, scratch) {
      const added = records.map((record) => ({
        ...record,
        sequence_number: state.metadata['last-sequence-number'] + 1,
      }));
      return { ...properties, ...(await writeAdoptions(state, [...adoptions.all, ...added], scratch)) };
    },
    signal: options.signal,
    dryRun: options.dryRun,
  });
  const shown = [...notes].flatMap((note) => /^(.*?)(: | is empty| was left out)/.exec(note)?.[1] ?? []);
  return {
    ...result,
    created: !existing,
    columns: describeColumns(base.visible),
    timeZone: base.zone.id,
    skippedFiles: found.length - candidates.length,
    notes: [...summarised([...notes], shown), ...rowsWithoutTime(base, files).notes],
  };
}

export async function addFiles(
  context: CatalogContext,
  name: TableName,
  paths: readonly string[],
  options: AddFilesOptions,
): Promise<AddFilesResult> {
  if (!Array.isArray(paths) || paths.length === 0 || paths.some((path) => typeof path !== 'string' || path === ''))
    throw new ChronopartError('INVALID_ARGUMENT', 'Give the files to add as an array of at least one path.');
  checkInputOptions(options);
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt({ context: abortable(context, options.signal), name, paths, options, notes: new Set() });
    } catch (error) {
      if (!hasCode(error, 'COMMIT_CONFLICT') || attempts === MAX_ATTEMPTS) throw error;
    }
  }
}
