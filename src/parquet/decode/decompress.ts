// The codecs that pages can be read with. Parquet format, Compression.md. None gives more than the page's header says.

import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { concatBytes } from '../../columns/concat.js';
import { asBuffer } from '../../schema/values.js';
import { reusedWorkspace } from '../../wasm/workspace.js';
import { CODECS } from '../codecs.js';
import { loadZstdDecompressor } from '../zstd.js';
import { ByteReader } from './byte-reader.js';

/** The result is valid only until the next page is decompressed. */
export type Decompress = (page: Uint8Array, size: number) => Uint8Array;

const [BROTLI, HADOOP_LZ4, RAW_LZ4] = [4, 5, 7];
const LZ4_FRAME_MAGIC = 0x184d2204;

/** It is apart from the usual workspace, which is needed to decode what has been unpacked. */
const snappyWorkspace = reusedWorkspace();

/** With the native library, getting memory for each result took longer than unpacking it. */
function fromSnappy(page: Uint8Array, size: number): Uint8Array {
  const [reader, space] = [new ByteReader(page), snappyWorkspace()];
  if (reader.varint() !== size) throw new Error('a page has the wrong size');
  const [start, out] = [space.put(page.subarray(reader.at)), space.reserve(size)];
  if (!space.loops.unpackSnappy(start, start + reader.remaining, out, size))
    throw new Error('a page cannot be decompressed');
  return space.bytes(out, size);
}

async function loadLz4(isRaw: boolean): Promise<Decompress> {
  const { uncompressSync, decompressFrameSync } = await import('lz4-napi');
  // The library wants each block after its size.
  const block: Decompress = (page, size) =>
    uncompressSync(concatBytes([new Uint8Array(Int32Array.of(size).buffer), page]));
  if (isRaw) return block;
  // Under the older codec number, writers have put Hadoop's blocks, an LZ4 frame or one bare block.
  return (page, size) => {
    const bytes = asBuffer(page);
    if (bytes.length > 4 && bytes.readUInt32LE(0) === LZ4_FRAME_MAGIC) return decompressFrameSync(bytes);
    const blocks: [Uint8Array, number][] = [];
    let [at, total] = [0, 0];
    while (at + 8 <= bytes.length) {
      const [unpacked, packed] = [bytes.readUInt32BE(at), bytes.readUInt32BE(at + 4)];
      blocks.push([page.subarray(at + 8, at + 8 + packed), unpacked]);
      [at, total] = [at + 8 + packed, total + unpacked];
    }
    return at === bytes.length && total === size
      ? concatBytes(blocks.map((each) => block(...each)))
      : block(page, size);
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
    default:
      return codec === HADOOP_LZ4 || codec === RAW_LZ4 ? loadLz4(codec === RAW_LZ4) : undefined;
  }
}

const loaded = new Map<number, Promise<Decompress | undefined>>();

export function loadDecompressor(codec: number): Promise<Decompress | undefined> {
  if (!loaded.has(codec)) loaded.set(codec, load(codec));
  return loaded.get(codec) as Promise<Decompress | undefined>;
}
