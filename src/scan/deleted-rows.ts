// Which rows of a data file its delete files remove.

import { lastOf } from '../arrays.js';
import { columnAt } from '../columns/column.js';
import { valueReader } from '../columns/value-reader.js';
import { corruptFile } from '../errors.js';
import { CONTENT, type ManifestEntry } from '../iceberg/data-file.js';
import { fieldsFromJson } from '../iceberg/schema-json.js';
import type { TableState } from '../iceberg/table-state.js';
import { Projection } from '../parquet/projection.js';
import { DELETED_PATH, DELETED_POSITION } from '../planner/delete-files.js';
import type { FileTask } from '../planner/select-files.js';
import { pathTo } from '../schema/fields.js';
import { type Field, STRING } from '../schema/types.js';
import { tupleKey, type Value } from '../schema/values.js';
import { openDataFile, readDataFile } from './data-file-reader.js';

type Path = readonly Field[];

const POSITION_PATHS: readonly Path[] = [
  [{ id: DELETED_PATH, name: 'file_path', type: STRING, required: true }],
  [{ id: DELETED_POSITION, name: 'pos', type: { kind: 'long' }, required: true }],
];

interface Equalities {
  readonly paths: readonly Path[];
  readonly keys: ReadonlySet<string>;
}

/** One delete file, read: row positions by data file, or the keys of deleted rows. */
type Deletes = Map<string, number[]> | Equalities;

const topFields = (paths: readonly Path[]) => [...new Set(paths.map((path) => path[0]))];

/** A column still counts after it is dropped, so older schemas are searched too. */
function equalityPaths(state: TableState, { file }: ManifestEntry): Path[] {
  const ids = file.equality_ids ?? [];
  const schemas = [state.fields, ...state.metadata.schemas.map((schema) => fieldsFromJson(schema.fields)).reverse()];
  const fields = schemas.find((candidate) => ids.every((id) => pathTo(candidate, id)));
  if (!fields || ids.length === 0)
    throw corruptFile(state.storage.locate(file.file_path), 'it deletes by columns that the table never had');
  return ids.map((id) => pathTo(fields, id) as Path);
}

export class DeletedRows {
  readonly #state: TableState;
  /** Files come by partition, so only the delete files of the last one are kept. */
  #loaded = new Map<ManifestEntry, Deletes>();

  constructor(state: TableState) {
    this.#state = state;
  }

  /** An array with one byte for each row of the file, which is 1 if the row is deleted. */
  async of({ entry, deletes = [] }: FileTask, { file }: Projection): Promise<Uint8Array> {
    const loaded = new Map<ManifestEntry, Deletes>();
    for (const each of deletes) loaded.set(each, this.#loaded.get(each) ?? (await this.#load(each)));
    this.#loaded = loaded;
    const deleted = new Uint8Array(entry.file.record_count);
    const byColumns = new Map<string, Equalities[]>();
    for (const [source, each] of loaded) {
      const columns = String(source.file.equality_ids);
      if (each instanceof Map) for (const position of each.get(entry.file.file_path) ?? []) deleted[position] = 1;
      else if (!byColumns.get(columns)?.push(each)) byColumns.set(columns, [each]);
    }
    for (const sets of byColumns.values()) {
      const [{ paths }] = sets;
      await this.#eachRow(
        entry,
        new Projection(file, topFields(paths), this.#state.nameMapping),
        paths,
        (values, position) => {
          const key = tupleKey(values);
          if (sets.some(({ keys }) => keys.has(key))) deleted[position] = 1;
        },
      );
    }
    return deleted;
  }

  async #load(entry: ManifestEntry): Promise<Deletes> {
    const byPosition = entry.file.content === CONTENT.positionDeletes;
    const paths = byPosition ? POSITION_PATHS : equalityPaths(this.#state, entry);
    const [positions, keys] = [new Map<string, number[]>(), new Set<string>()];
    await this.#eachRow(entry, await openDataFile(this.#state, entry, topFields(paths)), paths, (values) => {
      if (!byPosition) keys.add(tupleKey(values));
      else if (!positions.get(values[0] as string)?.push(Number(values[1])))
        positions.set(values[0] as string, [Number(values[1])]);
    });
    return byPosition ? positions : { paths, keys };
  }

  async #eachRow(
    entry: ManifestEntry,
    projection: Projection,
    paths: readonly Path[],
    visit: (values: Value[], position: number) => void,
  ): Promise<void> {
    const fields = topFields(paths);
    let position = 0;
    for await (const batch of readDataFile(this.#state, entry, projection, fields)) {
      const readers = paths.map((path) => valueReader(columnAt(batch, fields, path), lastOf(path).type));
      for (let row = 0; row < batch.length; row++)
        visit(
          readers.map((read) => read(row)),
          position++,
        );
    }
  }
}
