// One table of a REST catalog.
import { ChronopartError, messageOf } from '../../errors.js';
import { checkMetadata } from '../../iceberg/metadata.js';
import type { TableStore } from '../../iceberg/table-handle.js';
import { type TableState, tableState } from '../../iceberg/table-state.js';
import type { Update } from '../../iceberg/updates.js';
import type { S3Options } from '../../storage/s3-options.js';
import type { Storage } from '../../storage/storage.js';
import { displayName, type TableName } from '../names.js';
import { commitRequest } from './commit-request.js';
import { bodyOf, isUnanswered, type RestClient, succeeded } from './rest-client.js';
import { type Vended, vendedStorage } from './vended-credentials.js';

export interface TableReply extends Vended {
  readonly 'metadata-location'?: string | null;
  readonly metadata: unknown;
}

export class RestStore implements TableStore {
  readonly #client: RestClient;
  readonly #name: TableName;
  readonly #path: string;
  readonly #storage: Storage;
  readonly #createNamespace: () => Promise<void>;
  #vended: Vended = {};

  constructor(client: RestClient, name: TableName, path: string, s3: S3Options, createNamespace: () => Promise<void>) {
    this.#createNamespace = createNamespace;
    this.#client = client;
    this.#name = name;
    this.#path = path;
    this.#storage = vendedStorage(
      s3,
      () => this.#vended,
      () => this.load(),
    );
  }

  async load(): Promise<TableState> {
    const reply = await this.#client.send('GET', this.#path);
    if (reply.status === 404) throw new ChronopartError('NOT_FOUND', reply.problem);
    return this.adopt(bodyOf(reply));
  }

  /** Takes in the catalog's answer to a load or to a staged creation. */
  adopt(reply: TableReply): TableState {
    this.#vended = {
      config: { ...this.#client.config, ...reply.config },
      'storage-credentials': reply['storage-credentials'],
    };
    return this.#stateOf(reply);
  }

  async commit(base: TableState, updates: readonly Update[]): Promise<TableState> {
    const body = {
      identifier: { namespace: this.#name.namespace, name: this.#name.table },
      ...commitRequest(base, updates),
    };
    if (base.metadataLocation === undefined) await this.#createNamespace();
    const reply = await this.#client.send('POST', this.#path, { body, token: this.#vended.config?.token });
    if (isUnanswered(reply)) throw new ChronopartError('COMMIT_UNKNOWN', reply.problem);
    // Some catalogs answer 400 when a commit to another branch has used the sequence number.
    const isOvertaken = async () => (await this.load().catch(() => base)).metadataLocation !== base.metadataLocation;
    if (reply.status === 409 || (reply.status === 400 && (await isOvertaken())))
      throw new ChronopartError('COMMIT_CONFLICT', reply.problem);
    try {
      return this.#stateOf(bodyOf(reply));
    } catch (error) {
      // The catalog said yes, so an answer that cannot be read must not lead to removing the files.
      throw succeeded(reply) ? new ChronopartError('COMMIT_UNKNOWN', messageOf(error)) : error;
    }
  }

  #stateOf({ metadata, 'metadata-location': location }: TableReply): TableState {
    return tableState(
      checkMetadata(metadata, location ?? displayName(this.#name)),
      location ?? undefined,
      this.#storage,
    );
  }
}
