// The public face of a catalog.
import { checkOptions, type DryRunOption, refuseDryRun } from '../table/check-options.js';
import { Table } from '../table/table.js';
import {
  type CatalogContext,
  type CatalogOptions,
  createTable,
  dryContext,
  handleFor,
  openContext,
} from './context.js';
import { execute, type StatementResult } from './ddl/run-statements.js';
import { type TableDefinition, tableSyntax } from './ddl/table-definition.js';
import { IMPORT_OPTIONS, type ImportOptions, type ImportResult, importFiles } from './import-files.js';
import { allTables } from './listing.js';
import { displayName, splitName, type TableName, tableName } from './names.js';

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

  /** Runs statements separated by semicolons. Each is atomic, and the first failure stops the rest. */
  async sql(statements: string, options: DryRunOption = {}): Promise<StatementResult[]> {
    // `texts.map(catalog.sql, catalog)` passes an index here.
    if (typeof options === 'object') checkOptions('sql', options, ['dryRun']);
    const results: StatementResult[] = [];
    for await (const result of execute(this.#context, statements, options.dryRun)) results.push(result);
    return results;
  }

  /** Creates the table that the same definition would in SQL. */
  async createTable(name: string, definition: TableDefinition, options: CreateTableOptions = {}): Promise<Table> {
    checkOptions('createTable', options, ['ifNotExists', 'dryRun']);
    const context = options.dryRun ? dryContext(this.#context) : this.#context;
    await createTable(context, this.#resolve(name), tableSyntax(definition), options.ifNotExists ?? false);
    return new Catalog(context).loadTable(name);
  }

  /** Loads CSV, JSON, Parquet or Arrow files, or folders of them, in one commit. */
  async importFiles(name: string, paths: readonly string[], options: ImportOptions = {}): Promise<ImportResult> {
    checkOptions('importFiles', options, IMPORT_OPTIONS);
    return importFiles(this.#context, this.#resolve(name), paths, options);
  }

  /** The names of all tables, in every namespace. */
  async listTables(): Promise<string[]> {
    return (await allTables(this.#context.backend)).map(displayName);
  }

  loadTable(name: string): Promise<Table>;
  async loadTable(name: string, misplaced?: unknown): Promise<Table> {
    refuseDryRun('loadTable', misplaced);
    const handle = handleFor(this.#context, this.#resolve(name));
    await handle.store.load();
    return new Table(handle);
  }

  #resolve(name: string): TableName {
    return tableName(splitName(name), this.#context.namespace);
  }
}

export async function openCatalog(options: CatalogOptions = {}): Promise<Catalog> {
  refuseDryRun('openCatalog', options);
  return new Catalog(await openContext(options));
}
