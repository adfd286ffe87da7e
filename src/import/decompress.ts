// Unpacking an input that is compressed as a whole, with gzip or zstd.

import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';

export type Compression = 'gzip' | 'zstd';

const GUNZIP_CHUNK_BYTES = 256 << 10;
/** A zstd block of four bytes may unpack to 128 KB, so little is fed at a time. */
const ZSTD_FEED_BYTES = 4096;

/** By a file's first four bytes. A zstd file may begin with a frame that is to be skipped. */
export function compressionOf(head: Buffer): Compression | undefined {
  const hex = head.toString('hex');
  return hex.startsWith('1f8b') ? 'gzip' : /^(28b52ffd|5.2a4d18)/.test(hex) ? 'zstd' : undefined;
}

async function* fromZstd(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { Decompress } = await import('fzstd');
  const unpacked: Buffer[] = [];
  const stream = new Decompress((bytes) => {
    if (bytes.length > 0) unpacked.push(Buffer.from(bytes));
  });
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += ZSTD_FEED_BYTES) {
      stream.push(chunk.subarray(at, at + ZSTD_FEED_BYTES));
      yield* unpacked.splice(0);
    }
  }
  stream.push(new Uint8Array(0), true);
  yield* unpacked;
}

export function decompressed(chunks: AsyncIterable<Buffer>, compression: Compression): AsyncIterable<Buffer> {
  if (compression === 'zstd') return fromZstd(chunks);
  return pipeline(
    Readable.from(chunks, { objectMode: false }),
    createGunzip({ chunkSize: GUNZIP_CHUNK_BYTES }),
    () => {},
  );
}
