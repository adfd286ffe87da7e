// Turning one open data file into a job for each row group. All that it takes is plain data, so it can run on a worker.

import { corruptFile, hasCode, missingFile } from '../errors.js';
import { planRowGroupRead, type RowGroupRead } from '../parquet/fetch-row-group.js';
import { openParquet } from '../parquet/open-file.js';
import { type MappedField, Projection } from '../parquet/projection.js';
import type { RowsMatching } from '../planner/metrics-evaluator.js';
import type { Field } from '../schema/types.js';
import type { Value } from '../schema/values.js';
import type { Source } from '../storage/storage.js';
import { grouped } from '../text.js';
import type { FieldSource, ScanJob } from './scan-job.js';

/** What a scan wants of each file. */
export interface ScanRequest extends Pick<ScanJob, 'filter' | 'keepsOthers' | 'keepsDictionaries'> {
  readonly fields: readonly Field[];
  /** What the filter reads. A field that is among `fields` is the same object. */
  readonly filterFields: readonly Field[];
}

/** By the id of its source, the value of each identity partition of a file. */
export type IdentityValues = ReadonlyMap<number, Value>;

export interface RowGroupScan {
  /** The job, once its row group has been fetched. */
  readonly job: Omit<ScanJob, 'rowGroup'>;
  readonly read: RowGroupRead;
}

/** `rows` is how many the manifest says that it has. */
export async function openProjection(
  source: Source,
  rows: number,
  fields: readonly Field[],
  mapping: readonly MappedField[] | undefined,
): Promise<Projection> {
  const { name } = source;
  const parquet = await openParquet(source).catch((error) => {
    throw hasCode(error, 'NOT_FOUND') ? missingFile(name) : error;
  });
  const found = parquet.metadata.row_groups.reduce((sum, rowGroup) => sum + rowGroup.num_rows, 0);
  if (found !== rows)
    throw corruptFile(name, `it holds ${grouped(found)} rows, but its manifest says ${grouped(rows)}`);
  return new Projection(parquet, fields, mapping);
}

/** A column that the file lacks has its identity partition's value, if there is one, else null. */
function fieldSource(projection: Projection, identities: IdentityValues, fields: readonly Field[]): FieldSource {
  const constants = new Map<number, Value>();
  for (const { id, name, required } of fields.filter((each) => !projection.has(each))) {
    if (identities.has(id)) constants.set(id, identities.get(id) ?? null);
    else if (required) throw corruptFile(projection.file.source.name, `it lacks the required column ${name}`);
  }
  return { fields, stored: projection.storedFields(fields), constants };
}

/** `matchOf` says which rows of a row group match the filter. `deleted` is a mask of all the file's rows. */
export function* rowGroupScans(
  { fields, filterFields, filter, keepsOthers, keepsDictionaries }: ScanRequest,
  projection: Projection,
  identities: IdentityValues,
  matchOf: (rowGroup: number) => RowsMatching,
  deleted?: Uint8Array,
): Generator<RowGroupScan> {
  let end = 0;
  for (const [index, { num_rows: rows }] of projection.file.metadata.row_groups.entries()) {
    const matching = matchOf(index);
    end += rows;
    if (rows === 0 || matching === (keepsOthers ? 'all' : 'none')) continue;
    const tested = matching === 'some' ? filterFields : [];
    const job = {
      keepsOthers,
      keepsDictionaries,
      columnIds: fields.map(({ id }) => id),
      filter: matching === 'some' ? filter : undefined,
      filtered: fieldSource(projection, identities, tested),
      rest: fieldSource(
        projection,
        identities,
        fields.filter((field) => !tested.includes(field)),
      ),
      deleted: deleted?.slice(end - rows, end),
    };
    yield { job, read: planRowGroupRead(projection.file, index, [...job.filtered.stored, ...job.rest.stored]) };
  }
}

/** Every field that a scan reads. */
export function fieldsRead({ fields, filterFields }: ScanRequest): Field[] {
  return [...new Set([...fields, ...filterFields])];
}
