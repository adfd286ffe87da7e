// Describing one existing Parquet file as a manifest entry of a table, or refusing it.

import { lastOf } from '../../arrays.js';
import type { AdoptedFile } from '../../iceberg/adopted-files.js';
import { columnSettings, type MetricsMode } from '../../iceberg/column-properties.js';
import { CONTENT, type DataFile } from '../../iceberg/data-file.js';
import type { Properties } from '../../iceberg/metadata.js';
import { NAME_MAPPING } from '../../iceberg/name-mapping.js';
import type { TableState } from '../../iceberg/table-state.js';
import { FIRST_DAY_OF_1900, FIRST_GREGORIAN_DAY, legacyCalendarOf } from '../../import/typed/legacy-calendar.js';
import { leavesIn, type StoredField, storedFields } from '../../parquet/decode/stored-fields.js';
import { chunkStart, openParquet, type ParquetFile, writerMetadata } from '../../parquet/open-file.js';
import { Projection } from '../../parquet/projection.js';
import { allFields, findField } from '../../schema/fields.js';
import { type Field, isNested } from '../../schema/types.js';
import { compare, type Scalar, type Value } from '../../schema/values.js';
import { type Storage, storedSource } from '../../storage/storage.js';
import { quoted } from '../../text.js';
import { DAY } from '../../time/micros.js';
import { asDefined, type PartitionField } from '../../transforms/partition-spec.js';
import { type Candidate, cannotAdopt } from './candidates.js';
import { engineWarnings, VECTORIZATION } from './engine-warnings.js';
import { COPY_IT, ColumnMatcher, checkRequired } from './file-columns.js';
import { partitionFromRows, partitionFromStatistics } from './file-partition.js';
import type { FolderValues } from './folder-values.js';
import {
  constantStatistics,
  type FileStatistics,
  flatFields,
  footerStatistics,
  metricsFrom,
  withPackedMetrics,
} from './footer-metrics.js';
import { FOOTER_BYTES, fingerprintOf } from './known-files.js';

export async function openFooter(
  storage: Storage,
  { uri, bytes }: Candidate,
): Promise<{ file: ParquetFile; stored: StoredField[] }> {
  const file = await openParquet(storedSource(storage, uri, bytes), FOOTER_BYTES);
  return { file, stored: storedFields(file.source.name, file.columns) };
}

export const rowsIn = ({ metadata }: ParquetFile) =>
  metadata.row_groups.reduce((sum, group) => sum + group.num_rows, 0);

export class FileAdopter {
  readonly #state: TableState;
  readonly #matcher: ColumnMatcher;
  readonly #folders: FolderValues;
  readonly #notes: Set<string>;
  readonly #modes: ReadonlyMap<number, MetricsMode>;
  #hasMillis = false;

  constructor(state: TableState, folders: FolderValues, notes: Set<string>) {
    const leaves = allFields(state.fields).filter(({ type }) => !isNested(type));
    this.#state = state;
    this.#matcher = new ColumnMatcher(state);
    this.#folders = folders;
    this.#notes = notes;
    this.#modes = new Map(
      columnSettings(state.metadata.properties, state.fields).map(({ metrics }, i) => [leaves[i].id, metrics]),
    );
  }

  /** The table properties under which all the files so far are read rightly. */
  get properties(): Properties {
    return {
      [NAME_MAPPING]: JSON.stringify(this.#matcher.mapping),
      ...(this.#hasMillis && { [VECTORIZATION]: 'false' }),
    };
  }

  /** Undefined for a file with no rows. */
  async describe(candidate: Candidate): Promise<{ file: DataFile; record: AdoptedFile } | undefined> {
    const { visible, storage } = this.#state;
    const { file, stored } = await openFooter(storage, candidate);
    const [{ name }, rows] = [file.source, rowsIn(file)];
    if (rows === 0) return void this.#notes.add(`${name} is empty, and was left out.`);
    this.#matcher.check(name, stored);
    this.#hasMillis ||= leavesIn(stored).some(({ leaf }) => leaf?.form === 'millis');
    for (const warning of engineWarnings(stored)) this.#notes.add(warning);
    const projection = new Projection(file, visible, this.#matcher.mapping);
    const constants = this.#constantsOf(candidate, projection);
    const statistics = new Map(
      flatFields(visible).map((field) => [
        field,
        projection.has(field)
          ? footerStatistics(projection, field)
          : constantStatistics(constants.get(field) ?? null, rows),
      ]),
    );
    const partition: Value[] = [];
    for (const field of this.#state.spec.fields)
      partition.push(await this.#partitionValue(field, projection, statistics, constants));
    checkRequired(projection, visible, (field) => statistics.get(field)?.nulls === 0);
    checkCalendar(file, stored, statistics);
    const offsets = file.metadata.row_groups.map(({ columns: [first] }) =>
      first?.meta_data ? chunkStart(first.meta_data) : 0,
    );
    const entry = {
      content: CONTENT.data,
      file_path: candidate.uri,
      file_format: 'PARQUET',
      partition,
      record_count: rows,
      file_size_in_bytes: candidate.bytes,
      split_offsets: offsets.every((offset, i) => offset > (offsets[i - 1] ?? 0)) ? offsets : null,
    };
    return {
      file: withPackedMetrics(entry, metricsFrom(statistics, rows, this.#modes)),
      record: {
        uri: candidate.uri,
        bytes: candidate.bytes,
        modified_ms: candidate.modified,
        fingerprint: await fingerprintOf(file.source),
      },
    };
  }

  /** The columns that only the file's folders give. Readers find such a value in the file's identity partition. */
  #constantsOf({ folderValues }: Candidate, projection: Projection): Map<Field, Scalar | null> {
    const { visible, spec, nameMapping } = this.#state;
    const { name } = projection.file.source;
    const constants = new Map<Field, Scalar | null>();
    for (const folder of folderValues) {
      const formerId = nameMapping?.find(({ names }) => names.includes(folder.key))?.['field-id'];
      const field = findField(visible, folder.key) ?? visible.find(({ id }) => id === formerId);
      if (!field && !folder.isAbove)
        this.#notes.add(
          `The folders named ${quoted(`${folder.key}=…`)} were passed over, because the table has no such column.`,
        );
      if (!field || projection.has(field)) continue;
      if (!spec.fields.some(({ sourceId, transform }) => sourceId === field.id && transform === 'identity'))
        throw cannotAdopt(
          name,
          `only its folder gives the column ${quoted(field.name)}, so the table must be partitioned by that column. Add it with ALTER TABLE … ADD PARTITION FIELD`,
        );
      constants.set(field, this.#folders.valueOf(name, folder, field));
    }
    return constants;
  }

  async #partitionValue(
    field: PartitionField,
    projection: Projection,
    statistics: Map<Field, FileStatistics>,
    constants: ReadonlyMap<Field, Scalar | null>,
  ): Promise<Value> {
    const { id } = lastOf(asDefined(field).path as readonly Field[]);
    const source = [...statistics.keys()].find((each) => each.id === id);
    if (!source || field.transform === 'void') return null;
    if (field.transform === 'identity' && constants.has(source) && !field.derivation)
      return constants.get(source) ?? null;
    const proved = partitionFromStatistics(field, statistics.get(source) as FileStatistics, rowsIn(projection.file));
    if (proved !== undefined) return proved;
    const read = await partitionFromRows(field, projection);
    statistics.set(source, read.statistics);
    this.#notes.add(
      `The column ${quoted(source.name)} was read from the files whose footers do not show their partition of ${field.sql}.`,
    );
    return read.value;
  }
}

/** Iceberg's readers do not correct the old dates that Spark wrote in the Julian calendar. */
function checkCalendar(
  file: ParquetFile,
  stored: readonly StoredField[],
  statistics: ReadonlyMap<Field, FileStatistics>,
): void {
  const { name } = file.source;
  if (!legacyCalendarOf(name, stored, writerMetadata(file), new Set())) return;
  for (const [field, { min }] of statistics) {
    const first =
      field.type.kind === 'date'
        ? FIRST_GREGORIAN_DAY
        : field.type.kind === 'timestamptz'
          ? BigInt(FIRST_DAY_OF_1900) * DAY
          : undefined;
    if (first !== undefined && min !== undefined && compare(min, first) < 0)
      throw cannotAdopt(
        name,
        `Spark wrote the old dates of its column ${quoted(field.name)} in the Julian calendar. ${COPY_IT}`,
      );
  }
}
