// Storage settings and credentials that a catalog hands out with a table. They are held in memory only.
import type { Properties } from '../../iceberg/metadata.js';
import { s3Storage } from '../../storage/s3.js';
import type { S3Credentials, S3Options } from '../../storage/s3-options.js';
import { anyStorage } from '../../storage/schemes.js';
import type { Storage } from '../../storage/storage.js';

export interface Vended {
  readonly config?: Properties;
  readonly 'storage-credentials'?: readonly { readonly prefix: string; readonly config: Properties }[];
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
  const expires = settings['s3.session-token-expires-at-ms'];
  return {
    accessKeyId: settings['s3.access-key-id'],
    secretAccessKey: settings['s3.secret-access-key'],
    sessionToken: settings['s3.session-token'],
    expiration: expires ? new Date(Number(expires)) : undefined,
  };
}

/** `latest` gives what the catalog last sent, and `reload` asks it again, so that a long write outlives its credentials. */
export function vendedStorage(own: S3Options, latest: () => Vended, reload: () => Promise<unknown>): Storage {
  const clients = new Map<string, Storage>();
  const storage = anyStorage((uri) => {
    const { prefix, settings } = grantFor(latest(), uri);
    const given = credentialsIn(settings);
    const current = () => credentialsIn(grantFor(latest(), uri).settings);
    const renewing = async () => {
      if (Number(current().expiration) < Date.now() + RENEWAL_MS) await reload().catch(() => {});
      return current();
    };
    const pathStyle = settings['s3.path-style-access'];
    const options = {
      endpoint: own.endpoint ?? settings['s3.endpoint'],
      region: own.region ?? settings['client.region'] ?? settings['s3.region'],
      forcePathStyle: own.forcePathStyle ?? (pathStyle ? pathStyle === 'true' : undefined),
      credentials: given.accessKeyId ? renewing : own.credentials,
    };
    // A client renews credentials that expire by itself. Any others need a new client when they change.
    const key = JSON.stringify([options.endpoint, options.region, prefix, given.expiration ? '' : given]);
    const client = clients.get(key) ?? s3Storage(options);
    if (clients.size > 16) clients.clear();
    clients.set(key, client);
    return client;
  });
  const removalBar = (uri: string) =>
    grantFor(latest(), uri).settings[DELETE_ENABLED]?.toLowerCase() === 'false'
      ? `the catalog sets ${DELETE_ENABLED} to false`
      : undefined;
  return { ...storage, removalBar, remove: async (uri) => (removalBar(uri) ? undefined : storage.remove(uri)) };
}
