// The AWS SDK, which is optional and loaded on first use.

import type * as Sdk from '@aws-sdk/client-s3';
import { ChronopartError, messageOf } from '../errors.js';
import { redacted } from '../text.js';
import type { S3Options } from './s3-options.js';

/** A failed request. The SDK's own error is not kept, since it may quote the signed request. */
export class S3Failure extends Error {
  readonly status: number | undefined;
  /** Whether an earlier try of the same request may have reached the store. */
  readonly retried: boolean;

  constructor(error: unknown, secrets: readonly (string | undefined)[]) {
    const { name, code, $metadata: response } = error as Partial<Sdk.S3ServiceException> & { code?: string };
    const status = response?.httpStatusCode;
    super(redacted(`${messageOf(error)} (${code ?? name}${status ? `, HTTP ${status}` : ''})`, secrets));
    this.name = name ?? 'Error';
    this.status = status;
    this.retried = (response?.attempts ?? 1) > 1;
  }
}

async function connect({ endpoint, region, forcePathStyle, credentials }: S3Options): Promise<Sdk.S3> {
  const { S3 } = await import('@aws-sdk/client-s3').catch((cause) => {
    throw new ChronopartError('UNSUPPORTED', 'S3 needs the AWS SDK. Install it with: npm install @aws-sdk/client-s3', {
      cause,
    });
  });
  const { env } = process;
  return new S3({
    endpoint,
    // A wrong region is corrected by the store's redirect.
    region: region ?? (await new S3({}).config.region().catch(() => 'us-east-1')),
    followRegionRedirects: true,
    forcePathStyle: forcePathStyle ?? Boolean(endpoint ?? env.AWS_ENDPOINT_URL_S3 ?? env.AWS_ENDPOINT_URL),
    // The SDK writes into the object that it is given.
    credentials: typeof credentials === 'object' ? { ...credentials } : credentials,
    maxAttempts: env.AWS_MAX_ATTEMPTS ? undefined : 5,
    requestHandler: { connectionTimeout: 30_000, socketTimeout: 120_000 },
    // Many compatible stores refuse the SDK's newer checksums.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
}

export type S3Caller = <T>(request: (client: Sdk.S3) => Promise<T>) => Promise<T>;

export function s3Caller(options: S3Options): S3Caller {
  let connecting: Promise<Sdk.S3> | undefined;
  return async (request) => {
    connecting ??= connect(options);
    const client = await connecting;
    try {
      return await request(client);
    } catch (error) {
      if (error instanceof ChronopartError) throw error;
      const known =
        (error as Error).name === 'CredentialsProviderError'
          ? undefined
          : await client.config.credentials().catch(() => undefined);
      throw new S3Failure(error, [known?.accessKeyId, known?.secretAccessKey, known?.sessionToken]);
    }
  };
}
