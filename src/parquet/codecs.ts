// The compression codecs that pages can be written with. Parquet format, Compression.md.

import { gzipSync } from 'node:zlib';
import { toSnappy } from './snappy.js';
import { loadZstdCompressor } from './zstd.js';

/** Parquet's number for each codec that can be written. */
export const CODECS = { uncompressed: 0, snappy: 1, gzip: 2, zstd: 6 } as const;

export type Codec = keyof typeof CODECS;
export type Compress = (page: Uint8Array) => Uint8Array;

export async function loadCodec(codec: Codec, level: number | undefined): Promise<Compress> {
  if (codec === 'snappy') return toSnappy;
  if (codec === 'gzip') return (page) => gzipSync(page, { level });
  if (codec === 'uncompressed') return (page) => page;
  const compress = await loadZstdCompressor();
  return (page) => compress(page, level ?? 3);
}
