import { Table } from '../table/table.js';
import { type CatalogContext, type CatalogOptions, handleFor, openContext } from './context.js';
import { execute, type StatementResult } from './execute.js';
import { splitName, tableName } from './names.js';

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

  async loadTable(name: string): Promise<Table> {
    const handle = handleFor(this.#context, tableName(splitName(name), this.#context.namespace));
    await handle.store.load();
    return new Table(handle);
  }
}

export async function openCatalog(options: CatalogOptions = {}): Promise<Catalog> {
  return new Catalog(await openContext(options));
}
