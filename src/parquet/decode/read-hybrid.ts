// Decoding the hybrid of run-length encoding and bit packing, which holds levels, dictionary codes and booleans.

import { type Workspace, workspace } from '../../wasm/workspace.js';
import { bitWidth } from '../rle.js';
import { ByteReader } from './byte-reader.js';

/** The address of the values, each of which must be below `limit`. */
function decodeInto(space: Workspace, bytes: Uint8Array, width: number, count: number, limit: number): number {
  const out = space.reserve(4 * count);
  new ByteReader(bytes).decode(space, (start, end) => space.loops.readHybrid(start, end, width, count, limit, out));
  return out;
}

/** Fills `codes`. */
export function readCodes(bytes: Uint8Array, width: number, codes: Int32Array, entries: number): void {
  const space = workspace();
  codes.set(space.words(decodeInto(space, bytes, width, codes.length, entries), codes.length));
}

/** Values of at most `max`, which is below 256. */
export function readLevels(bytes: Uint8Array, count: number, max: number): Uint8Array {
  const space = workspace();
  const values = decodeInto(space, bytes, bitWidth(max), count, max + 1);
  space.loops.narrowWords(values, count, values);
  return space.bytes(values, count).slice();
}

/** Whether the bytes are one run of `count` times `value`, as the levels of a column with no nulls are. */
export function isOneRun(bytes: Uint8Array, count: number, value: number): boolean {
  if (bytes.length < 2 || bytes.length > 6) return false;
  const reader = new ByteReader(bytes);
  return reader.varint() === 2 * count && reader.remaining === 1 && reader.byte() === value;
}
