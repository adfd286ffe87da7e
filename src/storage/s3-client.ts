// The AWS SDK, which is optional and loaded on first use.

import type * as Sdk from '@aws-sdk/client-s3';
import { onNodePath } from '../beside-package.js';
import { ChronopartError, messageOf } from '../errors.js';
import { isNetworkFailure, mayPass, retryAfterMs, silenceLimitOf } from '../outage.js';
import { proxyAgentFor } from '../proxy.js';
import { redacted } from '../text.js';
import type { S3Credentials, S3Settings } from './s3-options.js';
import { withParameters } from './s3-parameters.js';

const SILENCE = 'NoAnswer';

/** A failed request. The SDK's own error is not kept, since it may quote the signed request. */
export class S3Failure extends Error {
  readonly status: number | undefined;
  /** Whether an earlier try of the same request may have reached the store. */
  readonly retried: boolean;
  /** Whether the same request may work later, and how long the store has asked us to wait. */
  readonly isOutage: boolean;
  readonly retryAfterMs: number;

  constructor(error: unknown, secrets: readonly (string | undefined)[], wasReached: boolean) {
    const {
      name,
      code,
      $metadata: metadata,
      $response: response,
    } = error as Partial<Sdk.S3ServiceException> & { code?: string };
    const status = metadata?.httpStatusCode;
    const reason =
      status === 407
        ? 'the proxy asks for credentials'
        : messageOf(error).replace(/^Unknown(Error)?$/, 'the store gave no reason');
    super(redacted(`${reason} (${code ?? name}${status ? `, HTTP ${status}` : ''})`, secrets));
    this.name = name ?? 'Error';
    this.status = status;
    this.retried = (metadata?.attempts ?? 1) > 1;
    const isNetwork = name === 'TimeoutError' || name === SILENCE || isNetworkFailure(code, wasReached);
    this.isOutage = status === undefined ? isNetwork : mayPass(status);
    this.retryAfterMs = retryAfterMs(response?.headers['retry-after']);
  }
}

/** `purpose` is what needs the SDK, for the message if it is missing. */
async function loadSdk(purpose: string): Promise<typeof Sdk> {
  try {
    return await import('@aws-sdk/client-s3');
  } catch (cause) {
    const provided = onNodePath<typeof Sdk>('@aws-sdk/client-s3');
    if (provided) return provided;
    throw new ChronopartError(
      'UNSUPPORTED',
      `${purpose} needs the AWS SDK. Install it with: npm install @aws-sdk/client-s3`,
      { cause },
    );
  }
}

/** The SDK's usual sources of credentials and of the region, for signing requests to another service. */
export async function awsDefaults(): Promise<{ credentials(): Promise<S3Credentials>; region(): Promise<string> }> {
  const { S3 } = await loadSdk('Finding AWS credentials');
  const region = () => new S3({}).config.region();
  // Assuming a role needs some region.
  const { config } = new S3({ region: await region().catch(() => 'us-east-1') });
  return { credentials: () => config.credentials(), region };
}

type Signer = Extract<NonNullable<Sdk.S3ClientConfig['signer']>, { sign: unknown }>;

function remoteSigner(sign: NonNullable<S3Settings['signRemotely']>, region: string): Signer {
  return {
    async sign(request) {
      const { method, protocol, hostname, port, path, query = {}, headers } = request;
      const search = Object.entries(query).map(
        ([key, value]) => `${encodeURIComponent(key)}=${encodeURIComponent(String(value ?? ''))}`,
      );
      const uri = `${protocol}//${hostname}${port ? `:${port}` : ''}${path}${search.length > 0 ? `?${search.join('&')}` : ''}`;
      const signed = await sign({ method, uri, region, headers });
      const url = new URL(signed.uri);
      const target = signed.uri !== uri && {
        protocol: url.protocol,
        hostname: url.hostname,
        port: Number(url.port) || undefined,
        path: url.pathname,
        query: Object.fromEntries(url.searchParams),
      };
      return { ...request, ...target, headers: { ...headers, ...signed.headers } };
    },
  };
}

/** As many as a scan and a write together have under way. */
const MAX_SOCKETS = 96;

async function connect(settings: S3Settings): Promise<Sdk.S3> {
  const { endpoint, forcePathStyle, credentials, signRemotely, silenceMs = silenceLimitOf() } = settings;
  const { S3 } = await loadSdk('S3');
  const { env } = process;
  // A wrong region is corrected by the store's redirect.
  const region = settings.region ?? (await new S3({}).config.region().catch(() => 'us-east-1'));
  const customEndpoint = endpoint ?? env.AWS_ENDPOINT_URL_S3 ?? env.AWS_ENDPOINT_URL;
  const agent = (await proxyAgentFor(customEndpoint ?? `https://s3.${region}.amazonaws.com`)) ?? {
    maxSockets: MAX_SOCKETS,
  };
  const client = new S3({
    endpoint,
    region,
    followRegionRedirects: true,
    forcePathStyle: forcePathStyle ?? Boolean(customEndpoint),
    // The SDK writes into the object that it is given.
    credentials: typeof credentials === 'object' ? { ...credentials } : credentials,
    // It looks for credentials even where it does not sign with them.
    ...(signRemotely && {
      signer: remoteSigner(signRemotely, region),
      credentials: { accessKeyId: '(unused)', secretAccessKey: '(unused)' },
    }),
    maxAttempts: env.AWS_MAX_ATTEMPTS ? undefined : 5,
    requestHandler: { connectionTimeout: silenceMs, socketTimeout: silenceMs, httpAgent: agent, httpsAgent: agent },
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
  client.middlewareStack.add(
    (next, { commandName = '' }) =>
      (args) =>
        next({ ...args, input: withParameters(commandName, args.input as object, settings) }),
    { step: 'initialize', priority: 'high' },
  );
  // The SDK would try a silent store five times over, far past the time that an outage is given.
  client.middlewareStack.add(
    (next) => (args) =>
      next(args).catch((error) => {
        const isSilence = error?.name === 'TimeoutError' && error.code === undefined;
        throw isSilence
          ? Object.assign(new Error(`no answer came for ${silenceMs / 1000} seconds`), { name: SILENCE })
          : error;
      }),
    { step: 'deserialize' },
  );
  return client;
}

export type S3Caller = <T>(request: (client: Sdk.S3) => Promise<T>) => Promise<T>;

export function s3Caller(settings: S3Settings): S3Caller {
  let connecting: Promise<Sdk.S3> | undefined;
  let wasReached = false;
  return async (request) => {
    connecting ??= connect(settings);
    const client = await connecting;
    try {
      const result = await request(client);
      wasReached = true;
      return result;
    } catch (error) {
      if (error instanceof ChronopartError) throw error;
      const known =
        (error as Error).name === 'CredentialsProviderError'
          ? undefined
          : await client.config.credentials().catch(() => undefined);
      const failure = new S3Failure(
        error,
        [known?.accessKeyId, known?.secretAccessKey, known?.sessionToken, settings.encryption?.key],
        wasReached,
      );
      wasReached ||= failure.status !== undefined;
      throw failure;
    }
  };
}
