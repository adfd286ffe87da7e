// Storage settings and credentials that a catalog hands out with a table. They are held in memory only.

import { messageOf } from '../../errors.js';
import type { Properties } from '../../iceberg/metadata.js';
import { Outage } from '../../outage.js';
import { s3Storage } from '../../storage/s3.js';
import type { S3Credentials, S3Encryption, S3Settings } from '../../storage/s3-options.js';
import { anyStorage } from '../../storage/schemes.js';
import type { Storage } from '../../storage/storage.js';
import type { SigningConfig } from './remote-signing.js';

export interface Vended {
  readonly config?: Properties;
  readonly 'storage-credentials'?: readonly { readonly prefix: string; readonly config: Properties }[];
  readonly 'remote-signing-config'?: SigningConfig | null;
}

const DELETE_ENABLED = 's3.delete-enabled';

/** The SDK asks for new credentials this long before the old ones end. */
const RENEWAL_MS = 300_000;

/** Of the credentials whose prefix fits, the longest wins. */
function grantFor(vended: Vended, uri: string) {
  const fitting = (vended['storage-credentials'] ?? []).filter(({ prefix }) => uri.startsWith(prefix));
  const [best] = fitting.sort((a, b) => b.prefix.length - a.prefix.length);
  return { prefix: best?.prefix, settings: { ...vended.config, ...best?.config } };
}

function credentialsIn(settings: Properties): S3Credentials {
  // Unity Catalog uses the second name.
  const expires = settings['s3.session-token-expires-at-ms'] ?? settings['expires-at-ms'];
  return {
    accessKeyId: settings['s3.access-key-id'],
    secretAccessKey: settings['s3.secret-access-key'],
    sessionToken: settings['s3.session-token'],
    expiration: expires ? new Date(Number(expires)) : undefined,
  };
}

function encryptionIn({ 's3.sse.type': type = 'none', 's3.sse.key': key }: Properties): S3Encryption | undefined {
  return type.toLowerCase() === 'none' ? undefined : { type: type.toLowerCase() as S3Encryption['type'], key };
}

/** The catalog, as the storage of one table needs it. */
export interface Vendor {
  /** False if the user's own credentials are to be used, whatever the catalog offers. */
  readonly givesAccess: boolean;
  /** What the catalog last sent. */
  latest(): Vended;
  /** Asks it again, so that a long write outlives its credentials. */
  reload(): Promise<unknown>;
  sign: NonNullable<S3Settings['signRemotely']>;
}

/** The user's own options come before the catalog's settings, but its credentials before the user's. */
function settingsFor(own: S3Settings, vendor: Vendor, uri: string): S3Settings {
  const { settings } = grantFor(vendor.latest(), uri);
  const current = () => credentialsIn(grantFor(vendor.latest(), uri).settings);
  const renewing = async () => {
    if (Number(current().expiration) < Date.now() + RENEWAL_MS) {
      // Credentials that have lapsed would be refused for good, though the catalog may soon be back.
      await vendor
        .reload()
        .catch((error) =>
          error instanceof Outage && Number(current().expiration) <= Date.now() ? Promise.reject(error) : undefined,
        );
    }
    return current();
  };
  const pathStyle = settings['s3.path-style-access'];
  const hasKeys = vendor.givesAccess && Boolean(current().accessKeyId);
  const signsRemotely = vendor.givesAccess && !hasKeys && settings['s3.remote-signing-enabled'] === 'true';
  return {
    endpoint: own.endpoint ?? settings['s3.endpoint'],
    region: own.region ?? settings['client.region'] ?? settings['s3.region'],
    forcePathStyle: own.forcePathStyle ?? (pathStyle ? pathStyle === 'true' : undefined),
    checksum: own.checksum,
    silenceMs: own.silenceMs,
    encryption: own.encryption ?? encryptionIn(settings),
    credentials: hasKeys ? renewing : own.credentials,
    signRemotely: signsRemotely ? vendor.sign : undefined,
  };
}

export function vendedStorage(own: S3Settings, vendor: Vendor): Storage {
  const clients = new Map<string, Storage>();
  const storage = anyStorage((uri) => {
    const [{ prefix, settings }, options] = [grantFor(vendor.latest(), uri), settingsFor(own, vendor, uri)];
    const given = credentialsIn(settings);
    // A client renews credentials that expire by itself. Any others need a new client when they change.
    const key = JSON.stringify([
      options.endpoint,
      options.region,
      options.encryption,
      !options.signRemotely,
      prefix,
      given.expiration ? '' : given,
    ]);
    const client = clients.get(key) ?? s3Storage(options);
    if (clients.size > 16) clients.clear();
    clients.set(key, client);
    return client;
  });
  function removalBar(uri: string): string | undefined {
    // AWS reserves this ending for the buckets behind S3 Tables.
    if (/^s3[an]?:\/\/[^/]*--table-s3(\/|$)/.test(uri)) return 'S3 Tables removes unused files itself';
    const isBarred = grantFor(vendor.latest(), uri).settings[DELETE_ENABLED]?.toLowerCase() === 'false';
    return isBarred ? `the catalog sets ${DELETE_ENABLED} to false` : undefined;
  }
  // Some catalogs do not say when their credentials end.
  const renewed = <T>(request: () => Promise<T>) =>
    request().catch((error) =>
      /ExpiredToken|TokenRefreshRequired/.test(messageOf(error))
        ? vendor.reload().then(request)
        : Promise.reject(error),
    );
  return {
    ...storage,
    read: (uri, range) => renewed(() => storage.read(uri, range)),
    write: (uri, content) => renewed(() => storage.write(uri, content)),
    remove: async (uri) => (removalBar(uri) ? undefined : renewed(() => storage.remove(uri))),
    removalBar,
  };
}
