// Split-block Bloom filters, as in the Parquet format's BloomFilter.md. A value's XXH64 hash picks one block of eight
// 32-bit words by its high half, and sets one bit in each word by its low half.
import type { FlatColumn } from '../columns/column.js';
import type { Sink } from './sink.js';
import { writeBloomFilterHeader } from './thrift.js';

export interface BloomFilterOptions {
  /** The share of absent values that may pass for present ones. */
  readonly falsePositives: number;
  /** The number of distinct values to make room for. By default, as many as there are. */
  readonly values?: number;
  readonly maxBytes: number;
}

export type Hash = (bytes: Uint8Array) => bigint;

const BLOCK_BYTES = 32;
const SALTS = [0x47b6137b, 0x44974d91, 0x8824ad5b, 0xa2b7289d, 0x705495c7, 0x2df1424b, 0x9efc4947, 0x5c6bfb31];

let loading: Promise<Hash> | undefined;

export function loadBloomHash(): Promise<Hash> {
  loading ??= import('xxhash-wasm').then(async ({ default: load }) => (await load()).h64Raw);
  return loading;
}

/** A power of two, as some readers require. */
function blockCount(values: number, { falsePositives, maxBytes }: BloomFilterOptions): number {
  const bytes = -values / Math.log(1 - falsePositives ** (1 / 8));
  const exponent = Math.min(Math.ceil(Math.log2(bytes / BLOCK_BYTES)), Math.floor(Math.log2(maxBytes / BLOCK_BYTES)));
  return 2 ** Math.max(0, exponent);
}

/** `values` are physical and hold no nulls. */
export function writeBloomFilter(out: Sink, values: FlatColumn, options: BloomFilterOptions, hash: Hash): void {
  const blocks = blockCount(options.values ?? values.length, options);
  const words = new Int32Array(8 * blocks);
  const startOf = (row: number) => (values.layout === 'bytes' ? values.offsets[row] : row * values.width);
  for (let row = 0; row < values.length; row++) {
    const hashed = hash(values.bytes.subarray(startOf(row), startOf(row + 1)));
    const block = Math.floor((Number(hashed >> 32n) / 2 ** 32) * blocks);
    const key = Number(BigInt.asIntN(32, hashed));
    for (let word = 0; word < 8; word++) words[8 * block + word] |= 1 << (Math.imul(key, SALTS[word]) >>> 27);
  }
  writeBloomFilterHeader(out, words.byteLength);
  out.append(new Uint8Array(words.buffer));
}
