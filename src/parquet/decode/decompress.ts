// The codecs that pages can be read with. Parquet format, Compression.md. None gives more than the page's header says.

import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { concatBytes } from '../../columns/concat.js';
import { asBuffer } from '../../schema/values.js';
import { CODECS } from '../codecs.js';
import { fromLz4Block, isLz4Frame, loadLz4FrameDecompressor } from '../lz4.js';
import { fromSnappy } from '../snappy.js';
import { loadZstdDecompressor } from '../zstd.js';

/** The result is valid only until the next page is decompressed. */
export type Decompress = (page: Uint8Array, size: number) => Uint8Array;

const [BROTLI, HADOOP_LZ4, RAW_LZ4] = [4, 5, 7];

/** Under the older codec number, writers have put Hadoop's blocks, an LZ4 frame or one bare block. */
async function loadOldLz4(): Promise<Decompress> {
  const fromFrame = await loadLz4FrameDecompressor();
  return (page, size) => {
    if (isLz4Frame(page)) return fromFrame(page, size);
    const bytes = asBuffer(page);
    const blocks: [Uint8Array, number][] = [];
    let [at, total] = [0, 0];
    while (at + 8 <= bytes.length) {
      const [unpacked, packed] = [bytes.readUInt32BE(at), bytes.readUInt32BE(at + 4)];
      blocks.push([page.subarray(at + 8, at + 8 + packed), unpacked]);
      [at, total] = [at + 8 + packed, total + unpacked];
    }
    return at === bytes.length && total === size
      ? concatBytes(blocks.map((each) => fromLz4Block(...each)))
      : fromLz4Block(page, size);
  };
}

/** Undefined for a codec that is not supported. */
async function load(codec: number): Promise<Decompress | undefined> {
  switch (codec) {
    case CODECS.uncompressed:
      return (page) => page;
    case CODECS.snappy:
      return fromSnappy;
    case CODECS.gzip:
      return (page, size) => gunzipSync(page, { maxOutputLength: size });
    case BROTLI:
      return (page, size) => brotliDecompressSync(page, { maxOutputLength: size });
    case CODECS.zstd:
      return loadZstdDecompressor();
    case RAW_LZ4:
      return fromLz4Block;
    default:
      return codec === HADOOP_LZ4 ? loadOldLz4() : undefined;
  }
}

const loaded = new Map<number, Promise<Decompress | undefined>>();

export function loadDecompressor(codec: number): Promise<Decompress | undefined> {
  if (!loaded.has(codec)) loaded.set(codec, load(codec));
  return loaded.get(codec) as Promise<Decompress | undefined>;
}
