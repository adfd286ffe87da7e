// Having the catalog sign each request to S3, in place of handing out credentials. Iceberg's REST specification,
// `RemoteSignRequest`.

import type { Properties } from '../../iceberg/metadata.js';
import type { S3Request } from '../../storage/s3-options.js';
import { bodyOf } from './http.js';
import type { RestClient } from './rest-client.js';
import { checkedUrl } from './rest-options.js';
import type { Vended } from './vended-credentials.js';

type HeaderLists = Readonly<Record<string, readonly string[]>>;

/** What a catalog sends with a table for its signer. */
export interface SigningConfig {
  readonly properties?: Properties;
  readonly headers?: HeaderLists;
}

const joined = (headers: HeaderLists = {}) =>
  Object.fromEntries(Object.entries(headers).map(([name, values]) => [name.toLowerCase(), values.join(',')]));

/** Older catalogs name the signer in properties, or leave it at an address outside the table's. */
function signerUrl(client: RestClient, tablePath: string, settings: Properties, isCurrent: boolean): string {
  const base = settings['signer.uri'] ?? settings['s3.signer.uri'];
  const endpoint = settings['signer.endpoint'] ?? settings['s3.signer.endpoint'];
  if (base === undefined && endpoint === undefined && (isCurrent || client.endpoints.has('sign requests')))
    return client.urlOf(`${tablePath}/sign`);
  const path = endpoint ?? 'v1/aws/s3/sign';
  return checkedUrl(
    /^https?:/.test(path) ? path : `${(base ?? client.uri).replace(/\/+$/, '')}/${path.replace(/^\/+/, '')}`,
    "The catalog's signer",
  );
}

export async function signRemotely(
  client: RestClient,
  tablePath: string,
  { config: settings = {}, 'remote-signing-config': signing }: Vended,
  request: S3Request,
): Promise<Pick<S3Request, 'uri' | 'headers'>> {
  const headers = Object.fromEntries(Object.entries(request.headers).map(([name, value]) => [name, [value]]));
  const reply = await client.send('POST', signerUrl(client, tablePath, settings, Boolean(signing)), {
    body: { ...request, headers, properties: signing?.properties, provider: 's3' },
    headers: joined(signing?.headers),
    token: settings.token,
    isSafe: true,
  });
  const signed = bodyOf<{ uri: string; headers: HeaderLists }>(reply);
  return { uri: signed.uri, headers: joined(signed.headers) };
}
