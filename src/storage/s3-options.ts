// Apart from the client, so that our public types do not need the optional SDK's.

/** AWS credentials. They are never stored, and are hidden in errors. */
export interface S3Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
  readonly expiration?: Date;
}

/** Server-side encryption, for a bucket that demands the headers or needs a key of yours. */
export interface S3Encryption {
  readonly type: 's3' | 'kms' | 'dsse-kms' | 'custom';
  /** For `kms` and `dsse-kms`, the id of a key other than the default. For `custom`, 256 bits in base64. */
  readonly key?: string;
}

/** What is left out comes from the AWS SDK's usual sources: the environment, the shared files, then the machine's role. */
export interface S3Options {
  readonly endpoint?: string;
  readonly region?: string;
  /** Puts the bucket in the path, not the host name. By default on with a custom endpoint. */
  readonly forcePathStyle?: boolean;
  readonly credentials?: S3Credentials | (() => Promise<S3Credentials>);
  /** The checksum that is sent with each upload. By default `md5`, which nearly every store takes. */
  readonly checksum?: 'md5' | 'crc32' | 'sha256' | 'none';
  readonly encryption?: S3Encryption;
}

export const S3_CHECKSUMS = ['md5', 'crc32', 'sha256', 'none'];
export const S3_ENCRYPTIONS = ['s3', 'kms', 'dsse-kms', 'custom'];

/** A request to S3, as a signer sees it. */
export interface S3Request {
  readonly method: string;
  readonly uri: string;
  readonly region: string;
  readonly headers: Readonly<Record<string, string>>;
}

/** The user's options, and what only a catalog can give. */
export interface S3Settings extends S3Options {
  /** How long the store may say nothing before a request fails. */
  readonly silenceMs?: number;
  /** Signs in place of credentials, and gives the address and the headers to send. */
  readonly signRemotely?: (request: S3Request) => Promise<Pick<S3Request, 'uri' | 'headers'>>;
}
