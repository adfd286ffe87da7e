// One table of a REST catalog.

import { ChronopartError, hasCode, messageOf } from '../../errors.js';
import { checkMetadata } from '../../iceberg/metadata.js';
import type { TableStore } from '../../iceberg/table-handle.js';
import { type TableState, tableState } from '../../iceberg/table-state.js';
import type { Update } from '../../iceberg/updates.js';
import { Outage } from '../../outage.js';
import type { S3Settings } from '../../storage/s3-options.js';
import type { Storage } from '../../storage/storage.js';
import { displayName, type TableName } from '../names.js';
import { commitRequest } from './commit-request.js';
import { bodyOf, isUnanswered, succeeded } from './http.js';
import { signRemotely } from './remote-signing.js';
import type { RestClient } from './rest-client.js';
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

  constructor(client: RestClient, name: TableName, path: string, s3: S3Settings, createNamespace: () => Promise<void>) {
    this.#createNamespace = createNamespace;
    this.#client = client;
    this.#name = name;
    this.#path = path;
    this.#storage = vendedStorage(s3, {
      givesAccess: client.accessDelegation !== 'none',
      latest: () => this.#vended,
      reload: () => this.load(),
      sign: (request) => signRemotely(client, path, this.#vended, request),
    });
  }

  async load(): Promise<TableState> {
    const reply = await this.#client.send('GET', this.#client.urlOf(this.#path));
    if (reply.status === 404) throw new ChronopartError('NOT_FOUND', reply.problem);
    return this.adopt(bodyOf(reply));
  }

  /** Takes in the catalog's answer to a load or to a staged creation. */
  adopt(reply: TableReply): TableState {
    const { signer, config } = this.#client;
    this.#vended = {
      config: { ...(signer && { 's3.region': signer.region }), ...config, ...reply.config },
      'remote-signing-config': reply['remote-signing-config'],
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
    const reply = await this.#client.send('POST', this.#client.urlOf(this.#path), {
      body,
      token: this.#vended.config?.token,
    });
    if (isUnanswered(reply) || (reply.wasRepeated && !succeeded(reply))) {
      throw reply.isOutage
        ? new Outage('COMMIT_UNKNOWN', reply.problem, {}, reply.retryAfterMs)
        : new ChronopartError('COMMIT_UNKNOWN', reply.problem);
    }
    if (reply.status === 409 || (!succeeded(reply) && (await this.#hasMovedOn(base, reply.problem))))
      throw new ChronopartError('COMMIT_CONFLICT', reply.problem);
    try {
      return this.#stateOf(bodyOf(reply));
    } catch (error) {
      // The catalog said yes, so an answer that cannot be read must not lead to removing the files.
      throw succeeded(reply) ? new ChronopartError('COMMIT_UNKNOWN', messageOf(error)) : error;
    }
  }

  /**
   * A refusal proves that nothing landed only if the table is still as it was. A gateway may have repeated the request
   * with a token that had lapsed, and some catalogs answer 400 when a commit to another branch used the sequence number.
   */
  async #hasMovedOn(base: TableState, refusal: string): Promise<boolean> {
    try {
      return (await this.load()).metadataLocation !== base.metadataLocation;
    } catch (cause) {
      if (hasCode(cause, 'NOT_FOUND')) return false;
      throw new ChronopartError('COMMIT_UNKNOWN', refusal, { cause });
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
