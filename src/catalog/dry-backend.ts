// A dry run of table definitions. Changes are kept in memory over the real catalog, so later statements see earlier ones.
import { ChronopartError } from '../errors.js';
import type { TableStore } from '../iceberg/table-handle.js';
import { type TableState, tableState } from '../iceberg/table-state.js';
import { applyUpdates } from '../iceberg/updates.js';
import type { Storage } from '../storage/storage.js';
import type { Backend, NewTable } from './backend.js';
import { displayName, joinName, type TableName } from './names.js';

type Namespace = readonly string[];

const keyOf = (parts: readonly string[]) => joinName(parts).toLowerCase();

async function refuseWriting(): Promise<never> {
  throw new ChronopartError('INVALID_ARGUMENT', 'This table comes from a dry run, so nothing can be written to it.');
}

export class DryBackend implements Backend {
  readonly #real: Backend;
  /** The tables and namespaces that were changed. A dropped table has no state. */
  readonly #tables = new Map<string, { readonly name: TableName; readonly state?: TableState }>();
  readonly #namespaces = new Map<string, { readonly namespace: Namespace; readonly exists: boolean }>();

  constructor(real: Backend) {
    this.#real = real;
  }

  async namespaces(parent: Namespace): Promise<Namespace[]> {
    const unchanged = (await this.#real.namespaces(parent)).filter((each) => !this.#namespaces.has(keyOf(each)));
    const created = [...this.#namespaces.values()].filter(
      ({ namespace, exists }) => exists && keyOf(namespace.slice(0, -1)) === keyOf(parent),
    );
    return [...unchanged, ...created.map(({ namespace }) => namespace)];
  }

  async hasNamespace(namespace: Namespace): Promise<boolean> {
    return this.#namespaces.get(keyOf(namespace))?.exists ?? this.#real.hasNamespace(namespace);
  }

  async createNamespace(namespace: Namespace): Promise<boolean> {
    if (await this.hasNamespace(namespace)) return false;
    this.#namespaces.set(keyOf(namespace), { namespace, exists: true });
    return true;
  }

  async dropNamespace(namespace: Namespace): Promise<void> {
    this.#namespaces.set(keyOf(namespace), { namespace, exists: false });
  }

  async tables(namespace: Namespace): Promise<string[]> {
    const unchanged = (await this.#real.tables(namespace)).filter((table) => !this.#changeOf({ namespace, table }));
    const changed = [...this.#tables.values()].filter(
      ({ name, state }) => state && keyOf(name.namespace) === keyOf(namespace),
    );
    return [...unchanged, ...changed.map(({ name }) => name.table)].sort();
  }

  async dropTable(name: TableName, purge: boolean): Promise<boolean> {
    const change = this.#changeOf(name);
    const existed = change ? change.state !== undefined : await this.#real.dropTable(name, purge, true);
    this.#record(name, undefined);
    return existed;
  }

  async renameTable(from: TableName, to: TableName): Promise<void> {
    await this.#real.renameTable(from, to, true);
    this.#record(to, await this.store(from).load());
    this.#record(from, undefined);
  }

  store(name: TableName): TableStore {
    return {
      load: async () => {
        const change = this.#changeOf(name);
        if (change && !change.state) throw new ChronopartError('NOT_FOUND', `${displayName(name)} would be dropped.`);
        return change?.state ?? this.#real.store(name).load();
      },
      commit: async ({ metadata, metadataLocation, storage: real }, updates) => {
        const storage: Storage = { ...real, write: refuseWriting, remove: async () => {} };
        const location = metadataLocation ?? `${metadata.location}/metadata/v1.metadata.json`;
        const state = tableState(applyUpdates(metadata, updates), location, storage);
        await this.createNamespace(name.namespace);
        this.#record(name, state);
        return state;
      },
    };
  }

  stage(name: TableName, table: NewTable): Promise<TableState | undefined> {
    return this.#real.stage(name, table, true);
  }

  #changeOf({ namespace, table }: TableName) {
    return this.#tables.get(keyOf([...namespace, table]));
  }

  #record(name: TableName, state: TableState | undefined): void {
    this.#tables.set(keyOf([...name.namespace, name.table]), { name, state });
  }
}
