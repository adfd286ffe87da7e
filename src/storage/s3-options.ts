// Apart from the client, so that our public types do not need the optional SDK's.

/** AWS credentials. They are never stored, and are hidden in errors. */
export interface S3Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
  readonly expiration?: Date;
}

/** What is left out comes from the AWS SDK's usual sources: the environment, the shared files, then the machine's role. */
export interface S3Options {
  readonly endpoint?: string;
  readonly region?: string;
  /** Puts the bucket in the path, not the host name. By default on with a custom endpoint. */
  readonly forcePathStyle?: boolean;
  readonly credentials?: S3Credentials | (() => Promise<S3Credentials>);
}
