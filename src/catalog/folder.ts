// The embedded catalog: a folder in Hadoop layout, <warehouse>/<namespace>/<table>/.
import { randomUUID } from 'node:crypto';
import { ChronopartError } from '../errors.js';
import { EMPTY_METADATA, type TableMetadata } from '../iceberg/metadata.js';
import { type TableState, tableState } from '../iceberg/state.js';
import { localUri } from '../storage/local.js';
import type { Storage } from '../storage/storage.js';
import type { TableStore } from '../table/handle.js';
import type { Backend, NewTable } from './backend.js';
import { FolderStore, listNewest } from './folder-store.js';
import { displayName, joinName, type TableName } from './names.js';

export class FolderBackend implements Backend {
  readonly #storage: Storage;
  readonly #root: string;

  constructor(storage: Storage, root: string) {
    this.#storage = storage;
    this.#root = root;
  }

  async namespaces(parent: readonly string[]): Promise<(readonly string[])[]> {
    return (await this.#children(parent)).filter((child) => !child.isTable).map((child) => [...parent, child.name]);
  }

  async tables(namespace: readonly string[]): Promise<string[]> {
    return (await this.#children(namespace)).filter((child) => child.isTable).map((child) => child.name);
  }

  store({ namespace, table }: TableName): TableStore {
    let found: FolderStore | undefined;
    const open = async () => found ?? new FolderStore(this.#storage, await this.#folder([...namespace, table]));
    return {
      async load() {
        const store = await open();
        const state = await store.load();
        found = store;
        return state;
      },
      commit: async (base, updates) => (await open()).commit(base, updates),
    };
  }

  async stage(name: TableName, { schema, lastColumnId, spec, properties }: NewTable): Promise<TableState> {
    const parts = [...name.namespace, name.table];
    await this.#refuseInsideTable(name.namespace);
    // Maintenance treats all under a table's folder as the table's own, so it must not hold another.
    if ((await this.tables(parts)).length > 0) {
      throw new ChronopartError(
        'ALREADY_EXISTS',
        `The table ${displayName(name)} cannot be created: a namespace has that name.`,
      );
    }
    const metadata: TableMetadata = {
      'format-version': 2,
      'table-uuid': randomUUID(),
      location: await this.#folder(parts),
      'last-updated-ms': Date.now() - 1,
      ...EMPTY_METADATA,
      'last-column-id': lastColumnId,
      schemas: [schema],
      'partition-specs': [spec],
      'last-partition-id': 999 + spec.fields.length,
      properties,
      refs: {},
    };
    return tableState(metadata, undefined, this.#storage);
  }

  /** Names match in any letter case, as in Spark, though an exact match wins. */
  async #folder(parts: readonly string[]): Promise<string> {
    let folder = this.#root;
    for (const part of parts) {
      const names = await this.#storage.names(folder);
      folder += `/${names.includes(part) ? part : (names.find((name) => name.toLowerCase() === part.toLowerCase()) ?? part)}`;
    }
    return folder.startsWith('file:') ? localUri(this.#storage.locate(folder)) : folder;
  }

  async #children(parent: readonly string[]): Promise<{ readonly name: string; readonly isTable: boolean }[]> {
    const folder = await this.#folder(parent);
    const children = [];
    for (const name of (await this.#storage.names(folder)).filter((name) => !name.startsWith('.')).sort()) {
      const inside = await this.#storage.names(`${folder}/${name}`);
      const isTable =
        inside.includes('metadata') && (await listNewest(this.#storage, `${folder}/${name}`)) !== undefined;
      // What a crashed first write leaves is neither a table nor a namespace.
      if (isTable || inside.some((entry) => entry !== 'data' && entry !== 'metadata')) children.push({ name, isTable });
    }
    return children;
  }

  async #refuseInsideTable(namespace: readonly string[]): Promise<void> {
    for (let depth = 1; depth <= namespace.length; depth++) {
      if (await listNewest(this.#storage, await this.#folder(namespace.slice(0, depth)))) {
        throw new ChronopartError(
          'INVALID_DEFINITION',
          `${joinName(namespace.slice(0, depth))} is a table, not a namespace.`,
        );
      }
    }
  }
}
