// The checksum and encryption parameters that each kind of S3 request needs.

import { createHash, getFips } from 'node:crypto';
import { ChronopartError } from '../errors.js';
import { S3_CHECKSUMS, S3_ENCRYPTIONS, type S3Encryption, type S3Options } from './s3-options.js';

const ENCRYPTION_HEADERS = { s3: 'AES256', kms: 'aws:kms', 'dsse-kms': 'aws:kms:dsse' };

export function checkS3Options({ checksum, encryption }: S3Options): void {
  const problem =
    (checksum !== undefined &&
      !S3_CHECKSUMS.includes(checksum) &&
      `checksum must be one of ${S3_CHECKSUMS.join(', ')}`) ||
    (encryption !== undefined &&
      !S3_ENCRYPTIONS.includes(encryption?.type) &&
      `encryption must have a type among ${S3_ENCRYPTIONS.join(', ')}`) ||
    (encryption?.type === 'custom' &&
      Buffer.from(encryption.key ?? '', 'base64').length !== 32 &&
      'encryption of the type custom needs a key of 256 bits in base64');
  if (problem) throw new ChronopartError('INVALID_ARGUMENT', `The S3 ${problem}.`);
}

/** Object Lock needs some checksum. Many compatible stores refuse the SDK's newer ones, so those are sent only on request. */
function defaultChecksum(): NonNullable<S3Options['checksum']> {
  return process.env.AWS_REQUEST_CHECKSUM_CALCULATION?.toLowerCase() === 'when_supported' || getFips()
    ? 'crc32'
    : 'md5';
}

function checksumParameters(command: string, body: unknown, checksum = defaultChecksum()): object {
  if (checksum === 'none' || !/^(PutObject|UploadPart|CreateMultipartUpload)/.test(command)) return {};
  if (checksum !== 'md5') return { ChecksumAlgorithm: checksum.toUpperCase() };
  return body === undefined
    ? {}
    : {
        ContentMD5: createHash('md5')
          .update(body as Uint8Array)
          .digest('base64'),
      };
}

/** S3 does not keep a key of the user's own, so reads need it too. */
function encryptionParameters(command: string, { type, key }: S3Encryption): object {
  if (type === 'custom')
    return /^(Get|Head|Put|Upload|Create|Complete)/.test(command)
      ? { SSECustomerAlgorithm: 'AES256', SSECustomerKey: Buffer.from(key ?? '', 'base64') }
      : {};
  return /^(Put|Create)/.test(command)
    ? { ServerSideEncryption: ENCRYPTION_HEADERS[type], SSEKMSKeyId: type === 's3' ? undefined : key }
    : {};
}

/** `command` is the SDK's name for the request, such as `PutObjectCommand`. */
export function withParameters(
  command: string,
  input: { readonly Body?: unknown },
  { checksum, encryption }: S3Options,
): object {
  return {
    ...input,
    ...checksumParameters(command, input.Body, checksum),
    ...(encryption && encryptionParameters(command, encryption)),
  };
}
