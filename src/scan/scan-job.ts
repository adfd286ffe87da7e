// The job of scanning one row group. The filter's columns are decoded first, and the others only where a row matches.

import { type Batch, batchSize, type Column, slicesWithin } from '../columns/column.js';
import { columnOf } from '../columns/column-builder.js';
import { expandBatch } from '../columns/dictionary.js';
import { allRows, countOnes, removeRows, rowsOf } from '../columns/masks.js';
import { packBatch } from '../columns/pack.js';
import { takeBatch, takeColumn } from '../columns/take.js';
import { conform } from '../convert/conform.js';
import { ValueError } from '../convert/value-error.js';
import { corruptFile } from '../errors.js';
import type { NewCodes } from '../parquet/decode/pages.js';
import { batchLengths, type FetchedRowGroup, RowGroupReader } from '../parquet/decode/row-group-reader.js';
import type { StoredField } from '../parquet/decode/stored-fields.js';
import type { Field } from '../schema/types.js';
import type { Value } from '../schema/values.js';
import type { JobKind } from '../workers/protocol.js';
import { type FilterRecipe, filterFor } from './filter/filter-recipe.js';

/** Some of a table's fields, and where one file has their values. */
export interface FieldSource {
  readonly fields: readonly Field[];
  readonly stored: readonly StoredField[];
  /** By id, the one value of each field that the file lacks but its partition gives. */
  readonly constants: ReadonlyMap<number, Value>;
}

export interface ScanJob {
  readonly rowGroup: FetchedRowGroup;
  /** The ids of the result's columns. Each is among the fields of `filtered` or of `rest`. */
  readonly columnIds: readonly number[];
  readonly filter?: FilterRecipe;
  /** The fields that the filter reads, and the other fields of the result. */
  readonly filtered: FieldSource;
  readonly rest: FieldSource;
  /** The mask of the rows that delete files have removed. */
  readonly deleted?: Uint8Array;
  /** Whether to give the rows that the filter does not match, and not those that it does. */
  readonly keepsOthers?: boolean;
  readonly keepsDictionaries?: boolean;
}

/** About the most that a batch may take once its dictionaries are expanded. */
const MAX_BATCH_BYTES = 16 << 20;

function readFields(
  reader: RowGroupReader,
  length: number,
  { fields, stored, constants }: FieldSource,
  file: string,
): Batch {
  try {
    const { columns } = conform(reader.read(length), stored, fields);
    const filled = fields.map(({ id, type }, i) =>
      constants.has(id) ? takeColumn(columnOf([constants.get(id) ?? null], type), new Int32Array(length)) : columns[i],
    );
    return { length, columns: filled };
  } catch (error) {
    throw error instanceof ValueError
      ? corruptFile(file, `in column ${error.column}, ${error.shown} ${error.message}`)
      : error;
  }
}

/** Null if every row is kept. */
function keptRows({ filter, keepsOthers }: ScanJob, batch: Batch, deleted: Uint8Array | undefined): Uint8Array | null {
  const live = deleted?.includes(1) ? removeRows(allRows(batch.length), deleted) : null;
  if (!filter) return live;
  const matching = filterFor(filter)(batch, live);
  return keepsOthers ? removeRows(live ?? allRows(batch.length), matching) : matching;
}

/** Memory for codes that are dropped as soon as their rows have been chosen. Fresh arrays would cost as much as decoding. */
const SCRATCH_CODES = 1 << 20;
let scratch: Int32Array | undefined;

/** What this gives is valid only until the job next yields or awaits, since another may then run. */
function temporaryCodes(): NewCodes {
  let used = 0;
  return (count) => {
    if (used + count > SCRATCH_CODES) return new Int32Array(count);
    scratch ??= new Int32Array(SCRATCH_CODES);
    used += count;
    return scratch.subarray(used - count, used);
  };
}

async function* scanRowGroup(job: ScanJob): AsyncGenerator<Batch> {
  const { rowGroup, columnIds, filtered, rest, keepsDictionaries } = job;
  const lengths = [...batchLengths(rowGroup)];
  const newCodes =
    lengths.length === 1 && (!keepsDictionaries || columnIds.length === 0) ? temporaryCodes() : undefined;
  const filterReader = await RowGroupReader.open(rowGroup, filtered.stored, newCodes);
  const restReader = await RowGroupReader.open(rowGroup, rest.stored, newCodes);
  const positions = new Map([...filtered.fields, ...rest.fields].map(({ id }, i) => [id, i]));
  let start = 0;
  for (const length of lengths) {
    const tested = readFields(filterReader, length, filtered, rowGroup.file);
    const kept = keptRows(job, tested, job.deleted?.subarray(start, start + length));
    const count = kept ? countOnes(kept) : length;
    start += length;
    if (count === 0 || columnIds.length === 0) {
      restReader.skip(length);
      yield { length: count, columns: [] };
      continue;
    }
    const all = [...tested.columns, ...readFields(restReader, length, rest, rowGroup.file).columns];
    const whole = { length, columns: columnIds.map((id): Column => all[positions.get(id) as number]) };
    const batch = kept && count < length ? takeBatch(whole, rowsOf(kept)) : whole;
    if (keepsDictionaries) yield batch;
    else if (batchSize(batch) <= MAX_BATCH_BYTES) yield expandBatch(batch);
    else {
      // These slices are expanded one at a time, so they need codes of their own.
      for (const slice of slicesWithin(takeBatch(batch, rowsOf(allRows(count))), MAX_BATCH_BYTES))
        yield expandBatch(slice);
    }
  }
}

/** Where no row is kept it gives an empty batch with no columns, so that its caller can pause there too. */
export const SCAN_JOB: JobKind<ScanJob, Batch> = { name: 'scan', run: scanRowGroup, pack: packBatch };
