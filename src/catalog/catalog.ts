import type { TableHandle } from '../table/handle.js';
import type { CommitResult } from '../table/snapshot.js';
import { Table } from '../table/table.js';
import { type Input, write } from '../table/write.js';
import { type CatalogContext, type CatalogOptions, createTable, handleFor, openContext } from './context.js';
import { execute, type StatementResult } from './execute.js';
import { type ImportDetails, type ImportOptions, importFiles } from './import.js';
import { displayName, splitName, type TableName, tableName } from './names.js';
import { allTables } from './namespaces.js';
import { type TableDefinition, tableSyntax } from './typed-definition.js';

/** Table definitions by name. A name without a namespace is in `default`. */
export class Catalog {
  readonly #context: CatalogContext;

  /** @internal */
  constructor(context: CatalogContext) {
    this.#context = context;
  }

  /** Runs statements separated by semicolons. Each is atomic, and the first failure stops the rest. */
  async sql(statements: string): Promise<StatementResult[]> {
    const results: StatementResult[] = [];
    for await (const result of execute(this.#context, statements)) results.push(result);
    return results;
  }

  /** Creates the table that the same definition would in SQL. */
  async createTable(
    name: string,
    definition: TableDefinition,
    { ifNotExists = false }: { readonly ifNotExists?: boolean } = {},
  ): Promise<Table> {
    await createTable(this.#context, this.#resolve(name), tableSyntax(definition), ifNotExists);
    return this.loadTable(name);
  }

  /** Loads CSV, JSON, Parquet or Arrow files, or folders of them, in one commit. */
  async importFiles(
    name: string,
    paths: readonly string[],
    options: ImportOptions = {},
  ): Promise<CommitResult & ImportDetails> {
    const run = (handle: TableHandle, input: Input) => write(handle, options.mode ?? 'append', input, options);
    return importFiles(this.#context, this.#resolve(name), paths, options, { run });
  }

  /** The names of all tables, in every namespace. */
  async listTables(): Promise<string[]> {
    return (await allTables(this.#context)).map(displayName);
  }

  async loadTable(name: string): Promise<Table> {
    const handle = handleFor(this.#context, this.#resolve(name));
    await handle.store.load();
    return new Table(handle);
  }

  #resolve(name: string): TableName {
    return tableName(splitName(name), this.#context.namespace);
  }
}

export async function openCatalog(options: CatalogOptions = {}): Promise<Catalog> {
  return new Catalog(await openContext(options));
}
