// The embedded catalog: a folder in Hadoop layout, <warehouse>/<namespace>/<table>/.

import { randomUUID } from 'node:crypto';
import { basename, dirname } from 'node:path';
import { forEachConcurrently } from '../../concurrency.js';
import { ChronopartError, hasCode } from '../../errors.js';
import type { Neighbour, TableStore } from '../../iceberg/table-handle.js';
import { type TableState, tableState } from '../../iceberg/table-state.js';
import { localUri } from '../../storage/local.js';
import { isRemote } from '../../storage/remote.js';
import type { Storage } from '../../storage/storage.js';
import { neighbourInFolder } from '../../table/expire/neighbours.js';
import { type Backend, firstMetadata, type NewTable } from '../backend.js';
import { neighboursOf } from '../listing.js';
import { displayName, joinName, type TableName } from '../names.js';
import { dropFolder, filesToDrop } from './drop-folder.js';
import { checkFolderProperties, FolderStore, listNewest } from './folder-store.js';

/** Keeps a namespace in being while it has no tables. */
const MARKER = '.namespace';
/** How far down a folder is searched for a table. */
const MAX_DEPTH = 3;

const isName = (name: string) => !name.startsWith('.');

export class FolderBackend implements Backend {
  readonly #storage: Storage;
  readonly #root: string;

  constructor(storage: Storage, root: string) {
    this.#storage = storage;
    this.#root = root;
  }

  async namespaces(parent: readonly string[]): Promise<(readonly string[])[]> {
    return (await this.#children(parent, 'namespace')).map((name) => [...parent, name]);
  }

  async hasNamespace(namespace: readonly string[]): Promise<boolean> {
    const wanted = joinName(namespace).toLowerCase();
    return (await this.namespaces(namespace.slice(0, -1))).some((each) => joinName(each).toLowerCase() === wanted);
  }

  async createNamespace(namespace: readonly string[], location?: string): Promise<boolean> {
    if (location !== undefined)
      throw new ChronopartError(
        'UNSUPPORTED',
        "In a folder catalog, a namespace's name is its folder. LOCATION needs a REST catalog.",
      );
    await this.#refuseInsideTable(namespace);
    return this.#storage.claim(`${await this.#folder(namespace)}/${MARKER}`, new Uint8Array(0));
  }

  async dropNamespace(namespace: readonly string[]): Promise<void> {
    await this.#storage.remove(`${await this.#folder(namespace)}/${MARKER}`);
  }

  /** The files always go, since the folder is all that there is of the table. */
  async dropTable(name: TableName, _purge: boolean, dryRun = false): Promise<boolean> {
    const folder = await this.#folder([...name.namespace, name.table]);
    if (!(await this.#isTable(folder))) return false;
    const neighbours = await neighboursOf(this, name, { skipsDamaged: true });
    const obstacle = await this.#obstacleToDrop(folder, neighbours);
    if (obstacle)
      throw new ChronopartError('UNSUPPORTED', `${displayName(name)} was not dropped, because ${obstacle}.`);
    // Listed first, so that the files of a new table under the same name are left alone.
    const files = await filesToDrop(this.#storage, folder, displayName(name), neighbours);
    if (!dryRun) await dropFolder(this.#storage, folder, files);
    return true;
  }

  async renameTable(from: TableName): Promise<never> {
    throw new ChronopartError(
      'UNSUPPORTED',
      `${displayName(from)} cannot be renamed. In a folder catalog, a table's name is its folder, which its metadata holds in every path. Renaming needs a REST catalog.`,
    );
  }

  async tables(namespace: readonly string[]): Promise<string[]> {
    return this.#children(namespace, 'table');
  }

  store({ namespace, table }: TableName): TableStore {
    let found: FolderStore | undefined;
    const open = async () => found ?? new FolderStore(this.#storage, await this.#folder([...namespace, table]));
    const loadFrom = async (store: FolderStore) => {
      const state = await store.load();
      found = store;
      return state;
    };
    // In a bucket, the name is first tried as it is spelt, which saves listing each folder above it.
    const asSpelt = () => new FolderStore(this.#storage, [this.#root, ...namespace, table].join('/'));
    return {
      load: async () => {
        if (found || !isRemote(this.#root)) return loadFrom(await open());
        return loadFrom(asSpelt()).catch(async (error) =>
          hasCode(error, 'NOT_FOUND') ? loadFrom(await open()) : Promise.reject(error),
        );
      },
      commit: async (base, updates) => (await open()).commit(base, updates),
    };
  }

  async stage(name: TableName, table: NewTable): Promise<TableState> {
    checkFolderProperties(table.properties);
    await this.#refuseInsideTable(name.namespace);
    const folder = await this.#folder([...name.namespace, name.table]);
    if (table.location !== undefined && this.#storage.locate(table.location) !== this.#storage.locate(folder))
      throw new ChronopartError(
        'UNSUPPORTED',
        `In a folder catalog, ${displayName(name)} must be in ${this.#storage.locate(folder)}. LOCATION needs a REST catalog; here, set write.data.path to put the data elsewhere, or use add-files for files that exist.`,
      );
    // Maintenance treats all under a table's folder as the table's own, so it must not hold another.
    if (await this.#isNamespace(folder)) {
      throw new ChronopartError(
        'ALREADY_EXISTS',
        `The table ${displayName(name)} cannot be created: a namespace has that name.`,
      );
    }
    return tableState(firstMetadata(table, folder, randomUUID()), undefined, this.#storage);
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

  /** Why removing the folder's files might destroy another table, if it might. */
  async #obstacleToDrop(folder: string, neighbours: readonly Neighbour[]): Promise<string | undefined> {
    const storage = this.#storage;
    const [parent, root = folder, metadata] = await Promise.all(
      [folder.slice(0, folder.lastIndexOf('/')), folder, `${folder}/metadata`].map((uri) => storage.canonical(uri)),
    );
    const isInside = (inner: string | undefined, outer: string | undefined) =>
      inner === undefined || outer === undefined || dirname(inner) === outer;
    const isNamesake = basename(root).toLowerCase() === basename(storage.locate(folder)).toLowerCase();
    if (folder.startsWith('file:') && !(isInside(root, parent) && isNamesake && isInside(metadata, root)))
      return `a link leads from its folder to ${metadata}. Remove the link, or drop the table where it really is`;
    return neighbourInFolder(storage, root, neighbours);
  }

  async #isTable(folder: string): Promise<boolean> {
    return (await listNewest(this.#storage, folder)) !== undefined;
  }

  /** A folder is a namespace if it is marked as one, or has a table under it. What a crashed first write leaves is not. */
  async #isNamespace(folder: string, depth = 1): Promise<boolean> {
    const names = await this.#storage.names(folder);
    if (names.includes(MARKER)) return true;
    for (const name of depth > MAX_DEPTH ? [] : names.filter(isName)) {
      if ((await this.#isTable(`${folder}/${name}`)) || (await this.#isNamespace(`${folder}/${name}`, depth + 1)))
        return true;
    }
    return false;
  }

  async #children(parent: readonly string[], kind: 'table' | 'namespace'): Promise<string[]> {
    const folder = await this.#folder(parent);
    const found: string[] = [];
    await forEachConcurrently((await this.#storage.names(folder)).filter(isName), async (name) => {
      const isTable = await this.#isTable(`${folder}/${name}`);
      if (kind === 'table' ? isTable : !isTable && (await this.#isNamespace(`${folder}/${name}`))) found.push(name);
    });
    return found.sort();
  }

  async #refuseInsideTable(namespace: readonly string[]): Promise<void> {
    for (let depth = 1; depth <= namespace.length; depth++) {
      if (await this.#isTable(await this.#folder(namespace.slice(0, depth)))) {
        throw new ChronopartError(
          'INVALID_DEFINITION',
          `${joinName(namespace.slice(0, depth))} is a table, not a namespace.`,
        );
      }
    }
  }
}
