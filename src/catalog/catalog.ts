// The public face of a catalog.

import type { ColumnName } from '../convert/row-types.js';
import { checkOptions, type DryRunOption, refuseDryRun } from '../table/check-options.js';
import { Table } from '../table/table.js';
import { ADD_FILES_OPTIONS, type AddFilesOptions, type AddFilesResult, addFiles } from './adopt/add-files.js';
import { type CatalogContext, type CatalogOptions, dryContext, handleFor, openContext } from './context.js';
import { createTable } from './create-table.js';
import { execute, type StatementResult } from './ddl/run-statements.js';
import { type TableDefinition, tableSyntax } from './ddl/table-definition.js';
import { IMPORT_OPTIONS, type ImportOptions, type ImportResult, importFiles } from './import-files.js';
import { allTables } from './listing.js';
import { displayName, splitName, type TableName, tableName } from './names.js';

/** The options of `catalog.createTable()`. */
export interface CreateTableOptions extends DryRunOption {
  /** Gives the existing table, whatever its definition, if the name is taken. */
  readonly ifNotExists?: boolean;
}

/** Table definitions by name. A name without a namespace is in `default`. */
export class Catalog {
  readonly #context: CatalogContext;

  /** @internal */
  constructor(context: CatalogContext) {
    this.#context = context;
  }

  /**
   * Runs table definitions in Spark's SQL, separated by semicolons. Each is atomic, and the first failure stops the rest.
   *
   * @throws `SYNTAX_ERROR` before anything runs, or a statement's own error, such as `ALREADY_EXISTS`.
   * @example
   * await catalog.sql('CREATE TABLE IF NOT EXISTS events (id BIGINT, ts TIMESTAMP) PARTITIONED BY (days(ts))');
   */
  async sql(statements: string, options: DryRunOption = {}): Promise<StatementResult[]> {
    // `texts.map(catalog.sql, catalog)` passes an index here.
    if (typeof options === 'object') checkOptions('sql', options, ['dryRun']);
    const results: StatementResult[] = [];
    for await (const result of execute(this.#context, statements, options.dryRun)) results.push(result);
    return results;
  }

  /**
   * Creates the table that the same definition would in SQL. `Row` is as in `loadTable`.
   *
   * @throws `ALREADY_EXISTS` if the name is taken, and `INVALID_DEFINITION` for a definition that cannot work.
   * @example
   * await catalog.createTable('logs', { columns: [{ name: 'ts', type: 'TIMESTAMP' }], partitionBy: 'days(ts)' });
   */
  async createTable<Row = unknown>(
    name: string,
    definition: TableDefinition<ColumnName<NoInfer<Row>>>,
    options: CreateTableOptions = {},
  ): Promise<Table<Row>> {
    checkOptions('createTable', options, ['ifNotExists', 'dryRun']);
    const context = options.dryRun ? dryContext(this.#context) : this.#context;
    await createTable(context, this.#resolve(name), tableSyntax(definition), options.ifNotExists ?? false);
    return new Catalog(context).loadTable(name);
  }

  /**
   * Loads CSV, JSON, Parquet or Arrow files, or folders of them, in one commit. With `partitionBy`, a table that does not
   * exist is created from the files' columns.
   *
   * @throws `INVALID_INPUT` for a broken file, `INVALID_ROW` for a row that does not fit, and `AMBIGUOUS_INPUT` if a
   * file can be read in two ways. The table is then unchanged.
   * @example
   * await catalog.importFiles('orders', ['export.csv'], { partitionBy: 'days(created)' });
   */
  async importFiles(name: string, paths: readonly string[], options: ImportOptions = {}): Promise<ImportResult> {
    checkOptions('importFiles', options, IMPORT_OPTIONS);
    return importFiles(this.#context, this.#resolve(name), paths, options);
  }

  /**
   * Makes existing Parquet files, or folders of them, part of a table in one commit, without copying or changing them.
   * A table that does not exist is created from their columns and `key=value` folders. Files that were added before are
   * passed over.
   *
   * @throws `INVALID_INPUT`, with the file's name, if one spans partitions or has types that do not fit. The table is then
   * unchanged.
   * @example
   * await catalog.addFiles('events', ['./old-folder'], { partitionBy: 'days(ts)' });
   */
  async addFiles(name: string, paths: readonly string[], options: AddFilesOptions = {}): Promise<AddFilesResult> {
    checkOptions('addFiles', options, ADD_FILES_OPTIONS);
    return addFiles(this.#context, this.#resolve(name), paths, options);
  }

  /** The names of all tables, in every namespace. */
  async listTables(): Promise<string[]> {
    return (await allTables(this.#context.backend)).map(displayName);
  }

  /**
   * Opens a table. `Row` describes its rows to the compiler, and is not compared with the table's schema.
   *
   * @throws `NOT_FOUND` if there is no such table.
   * @example
   * const events = await catalog.loadTable<{ id: bigint; ts: Date; kind: string | null }>('events');
   */
  loadTable<Row = unknown>(name: string): Promise<Table<Row>>;
  async loadTable<Row>(name: string, misplaced?: unknown): Promise<Table<Row>> {
    refuseDryRun('loadTable', misplaced);
    const handle = handleFor(this.#context, this.#resolve(name));
    await handle.store.load();
    return new Table(handle);
  }

  #resolve(name: string): TableName {
    return tableName(splitName(name), this.#context.namespace);
  }
}

/**
 * Opens the tables in a folder, in an S3 bucket, or with `uri` in a REST catalog. There is nothing to close.
 *
 * @throws `UNKNOWN_TIME_ZONE` for a wrong `timeZone`, and `CATALOG_ERROR` if a REST catalog refuses or does not answer.
 * @example
 * const catalog = await openCatalog({ warehouse: './warehouse' });
 */
export async function openCatalog(options: CatalogOptions = {}): Promise<Catalog> {
  refuseDryRun('openCatalog', options);
  return new Catalog(await openContext(options));
}
