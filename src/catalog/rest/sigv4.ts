// Signing requests to AWS's catalogs with Signature Version 4.

import { createHash } from 'node:crypto';
import { ChronopartError, messageOf } from '../../errors.js';
import { awsDefaults } from '../../storage/s3-client.js';
import type { Http, HttpRequest } from './http.js';
import type { SigV4Options } from './rest-options.js';

export interface RequestSigner {
  readonly service: string;
  readonly region: string;
  sign(request: HttpRequest): Promise<HttpRequest>;
}

async function regionOf(uri: string, given: string | undefined): Promise<string> {
  const inHost = /\.([a-z]{2}(?:-[a-z]+)+-\d+)\.(?:\w+\.)?(?:amazonaws\.com|api\.aws)/.exec(new URL(uri).hostname)?.[1];
  const region = given ?? inHost ?? (await (await awsDefaults()).region().catch(() => undefined));
  if (region) return region;
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    'Signing needs a region. Set AWS_REGION, or give one with the service.',
  );
}

export async function requestSigner(
  http: Http,
  uri: string,
  { service, region: given, credentials }: SigV4Options,
): Promise<RequestSigner> {
  const [{ default: aws4 }, region] = [await import('aws4'), await regionOf(uri, given)];
  const source = credentials ?? (await awsDefaults()).credentials;
  async function sign(request: HttpRequest): Promise<HttpRequest> {
    const keys = await (typeof source === 'function' ? source() : Promise.resolve(source)).catch((error) => {
      throw new ChronopartError('CATALOG_ERROR', `There are no AWS credentials to sign with: ${messageOf(error)}`);
    });
    http.hide(keys.accessKeyId, keys.secretAccessKey, keys.sessionToken);
    const {
      method,
      body,
      headers: { authorization, ...unsigned },
    } = request;
    const { host, pathname, search } = new URL(request.url);
    const headers = {
      ...unsigned,
      // As in Iceberg's Java client, a bearer token makes way for the signature.
      ...(authorization && { 'original-authorization': authorization }),
      'x-amz-content-sha256': createHash('sha256')
        .update(body ?? '')
        .digest('hex'),
    };
    const signed =
      aws4.sign({ service, region, host, method, path: pathname + search, headers, body }, keys).headers ?? {};
    // The transport sets these two itself, to the same values.
    const added = Object.entries(signed).filter(([name]) => !/^(host|content-length)$/i.test(name));
    return {
      ...request,
      headers: Object.fromEntries(added.map(([name, value]) => [name.toLowerCase(), String(value)])),
    };
  }
  return { service, region, sign };
}
