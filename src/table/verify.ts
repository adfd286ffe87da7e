// Checking a table's files against what its manifests say of them.

import { lastOf } from '../arrays.js';
import { type Batch, columnAt } from '../columns/column.js';
import { valueReader } from '../columns/value-reader.js';
import { forEachConcurrently } from '../concurrency.js';
import { ChronopartError, hasCode } from '../errors.js';
import { CONTENT, type ManifestEntry, valueFor } from '../iceberg/data-file.js';
import { specOf, type TableState } from '../iceberg/table-state.js';
import type { ColumnStats } from '../planner/column-stats.js';
import { ALL_FILES, selectFiles } from '../planner/select-files.js';
import { ColumnStatsReader } from '../planner/stats-reader.js';
import { openDataFile, readDataFile } from '../scan/data-file-reader.js';
import { allFields, pathTo } from '../schema/fields.js';
import { isFloating, isNested, type PrimitiveType } from '../schema/types.js';
import { compare, type Scalar, tupleKey, type Value, valueFromBytes } from '../schema/values.js';
import { grouped } from '../text.js';
import { asDefined, type PartitionField } from '../transforms/partition-spec.js';
import { canonicalLocations } from './expire/reachable-files.js';

/** What `table.verify()` checked, and each problem that it found. */
export interface VerifyResult {
  readonly ok: boolean;
  readonly files: number;
  readonly rows: number;
  readonly problems: readonly { readonly path: string; readonly message: string }[];
}

/** How a source value is checked against one field of a file's partition, if it can be. */
function partitionCheck(field: PartitionField, stored: Value) {
  const { path, transform, definition } = asDefined(field);
  // Another engine may leave a derived column null.
  if (!path || !transform || (field.derivation && stored === null)) return undefined;
  const expected = tupleKey([
    field.derivation ? (definition?.derivedColumn?.resultOf(stored as Scalar) ?? null) : stored,
  ]);
  return {
    path,
    sql: field.derivation ? `${field.sql}; compact moves its rows to the right ones` : field.sql,
    holds: (value: Value) => tupleKey([value === null ? null : transform.apply(value as Scalar)]) === expected,
  };
}

function partitionChecks(state: TableState, { specId, file }: ManifestEntry) {
  return specOf(state, specId).fields.flatMap((field, i) => partitionCheck(field, file.partition[i]) ?? []);
}

function checkBounds(state: TableState, entry: ManifestEntry): string | undefined {
  for (const { path, sql, holds } of partitionChecks(state, entry)) {
    const { id, type } = lastOf(path);
    const bounds = [entry.file.lower_bounds, entry.file.upper_bounds].flatMap((side) => {
      const bytes = valueFor(side, id);
      return (bytes && valueFromBytes(bytes, type as PrimitiveType)) ?? [];
    });
    // Bounds of text may be cut short, and those of zero may have either sign, so neither need be a value of the file.
    const areValues =
      type.kind === 'string' || type.kind === 'binary'
        ? bounds.length === 2 && compare(bounds[0], bounds[1]) === 0
        : !isFloating(type);
    if (areValues && !bounds.every(holds)) return `its bounds lie outside its partition of ${sql}`;
  }
  return undefined;
}

function isWithin(value: Value, { mayHaveNulls, mayHaveNans, mayHaveValues, min, max }: ColumnStats): boolean {
  if (value === null || Number.isNaN(value)) return value === null ? mayHaveNulls : mayHaveNans;
  return (
    mayHaveValues &&
    (min === undefined || compare(value as Scalar, min) >= 0) &&
    (max === undefined || compare(value as Scalar, max) <= 0)
  );
}

/** Gives a function that finds the first problem in a batch of the file. */
function rowChecker(state: TableState, entry: ManifestEntry): (batch: Batch) => string | undefined {
  const { fields } = state;
  const ofPartitions = partitionChecks(state, entry)
    .filter(({ path }) => pathTo(fields, lastOf(path).id))
    .map(({ path, sql, holds }) => ({ path, holds, problem: `a row lies outside its partition of ${sql}` }));
  const ofStatistics = allFields(fields).flatMap(({ id, name, type }) => {
    const path = isNested(type) ? undefined : pathTo(fields, id);
    const stats = path && new ColumnStatsReader(path, { id: 0, fields: [] }).ofFile(entry);
    return path && stats
      ? [
          {
            path,
            holds: (value: Value) => isWithin(value, stats),
            problem: `a value of ${name} contradicts its recorded bounds or counts`,
          },
        ]
      : [];
  });
  const checks = [...ofPartitions, ...ofStatistics];
  return (batch) =>
    checks.find(({ path, holds }) => {
      const read = valueReader(columnAt(batch, fields, path), lastOf(path).type);
      for (let row = 0; row < batch.length; row++) if (!holds(read(row))) return true;
      return false;
    })?.problem;
}

async function checkFile(state: TableState, entry: ManifestEntry, deep: boolean): Promise<string | undefined> {
  const { file_path: uri, file_size_in_bytes: size } = entry.file;
  const stored = await state.storage.stat(uri);
  if (!stored) return 'it is missing';
  if (stored.bytes !== size) return `it has ${grouped(stored.bytes)} bytes, but its manifest says ${grouped(size)}`;
  const projection = await openDataFile(state, entry, state.fields);
  if (entry.file.content !== CONTENT.data) return undefined;
  let problem = checkBounds(state, entry);
  if (!deep) return problem;
  const checkRows = rowChecker(state, entry);
  for await (const batch of readDataFile(state, entry, projection, state.fields)) problem ??= checkRows(batch);
  return problem;
}

export async function verify(state: TableState, deep: boolean): Promise<VerifyResult> {
  const problems: { path: string; message: string }[] = [];
  const report = (error: unknown) => {
    if (!(error instanceof ChronopartError && hasCode(error, 'CORRUPT_FILE'))) throw error;
    problems.push({ path: error.context.file ?? '', message: error.message });
  };
  const tasks = (await selectFiles(state, ALL_FILES).catch(report))?.tasks ?? [];
  const entries = [...new Set(tasks.flatMap(({ entry, deletes = [] }) => [entry, ...deletes]))];
  const check = async (entry: ManifestEntry) => {
    const problem = await checkFile(state, entry, deep).catch(report);
    const path = state.storage.locate(entry.file.file_path);
    if (problem) problems.push({ path, message: `${path}: ${problem}` });
  };
  const locations = await canonicalLocations(
    state.storage,
    entries.map(({ file }) => file.file_path),
  );
  const seen = new Set<string>();
  for (const { file } of entries) {
    const path = state.storage.locate(file.file_path);
    const location = locations.get(file.file_path) ?? path;
    if (seen.has(location)) problems.push({ path, message: `${path}: it is listed twice, so its rows count twice` });
    seen.add(location);
  }
  // Rows are read a file at a time, to bound memory.
  if (deep) for (const entry of entries) await check(entry);
  else await forEachConcurrently(entries, check);
  const rows = tasks.reduce((sum, { entry }) => sum + entry.file.record_count, 0);
  return { ok: problems.length === 0, files: tasks.length, rows, problems };
}
