// Snappy's block format. Compressing uses native code where that is installed, since it is several times as quick.

import snappyjs from 'snappyjs';
import { besidePackage } from '../beside-package.js';
import { reusedWorkspace } from '../wasm/workspace.js';
import { ByteReader } from './decode/byte-reader.js';

type Compress = (bytes: Uint8Array) => Uint8Array;

function findCompressor(): Compress {
  const native = besidePackage(
    (require) => require('snappy') as { compressSync(bytes: Uint8Array, options: object): Uint8Array },
  );
  // Uncopied output is memory that V8 does not see, and so is in no hurry to free.
  return native ? (bytes) => native.compressSync(bytes, { copyOutputData: true }) : (bytes) => snappyjs.compress(bytes);
}

let compress: Compress | undefined;

export function toSnappy(bytes: Uint8Array): Uint8Array {
  compress ??= findCompressor();
  return compress(bytes);
}

/** It is apart from the usual workspace, which is needed to decode what has been unpacked. */
const snappyWorkspace = reusedWorkspace();
/** One element of three bytes gives at most 64. */
const MAX_RATIO = 22;

/**
 * The result is valid only until the next call. With the native library, getting memory for each result took longer than
 * unpacking it.
 */
export function fromSnappy(block: Uint8Array, expectedSize?: number): Uint8Array {
  const [reader, space] = [new ByteReader(block), snappyWorkspace()];
  const size = reader.varint();
  if (size !== (expectedSize ?? size) || size > MAX_RATIO * block.length) throw new Error('a block has the wrong size');
  const [start, out] = [space.put(block.subarray(reader.at)), space.reserve(size)];
  if (!space.loops.unpackSnappy(start, start + reader.remaining, out, size))
    throw new Error('a block cannot be decompressed');
  return space.bytes(out, size);
}
