// Uploading a file of unknown size: in one request if it is small, else part by part.
import type { S3Caller } from './s3-client.js';
import type { Content } from './storage.js';

export interface S3Object {
  readonly Bucket: string;
  readonly Key: string;
}

/** One part is sent while the next is gathered, so an upload holds two. S3's 10,000 parts then make 80 GB. */
const PART_BYTES = 8 << 20;

/** Parts of exactly one size, as some stores demand, and then a shorter one, which may be empty. */
function* partsOf(content: Content): Generator<Buffer> {
  let pieces: Uint8Array[] = [];
  let size = 0;
  for (let piece of content) {
    while (size + piece.length >= PART_BYTES) {
      yield Buffer.concat([...pieces, piece], PART_BYTES);
      piece = piece.subarray(PART_BYTES - size);
      [pieces, size] = [[], 0];
    }
    pieces.push(piece);
    size += piece.length;
  }
  yield Buffer.concat(pieces);
}

export async function upload(call: S3Caller, object: S3Object, content: Content): Promise<void> {
  const Parts: { PartNumber: number; ETag?: string; ChecksumCRC32?: string; ChecksumSHA256?: string }[] = [];
  let UploadId: string | undefined;
  let sending: Promise<unknown> = Promise.resolve();
  try {
    for (const Body of partsOf(content)) {
      if (UploadId === undefined && Body.length < PART_BYTES) {
        await call((s3) => s3.putObject({ ...object, Body }));
        return;
      }
      if (Body.length === 0) break;
      UploadId ??= (await call((s3) => s3.createMultipartUpload(object))).UploadId;
      await sending;
      const PartNumber = Parts.length + 1;
      sending = call((s3) => s3.uploadPart({ ...object, UploadId, PartNumber, Body })).then(
        ({ ETag, ChecksumCRC32, ChecksumSHA256 }) => Parts.push({ PartNumber, ETag, ChecksumCRC32, ChecksumSHA256 }),
      );
      // Its failure is met at the next await.
      sending.catch(() => {});
    }
    await sending;
    await call((s3) => s3.completeMultipartUpload({ ...object, UploadId, MultipartUpload: { Parts } }));
  } catch (error) {
    await sending.catch(() => {});
    if (UploadId) await call((s3) => s3.abortMultipartUpload({ ...object, UploadId })).catch(() => {});
    throw error;
  }
}
