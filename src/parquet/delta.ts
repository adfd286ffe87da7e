// The DELTA_BINARY_PACKED encoding, which suits timestamps and counters. Parquet format, Encodings.md, "Delta Encoding".

import type { FixedColumn } from '../columns/column.js';
import { workspace } from '../wasm/workspace.js';
import type { Sink } from './sink.js';

/** Whether differences within this range are narrow enough to beat plain values, and never wrap around. */
export function suitsDelta(min: number | bigint, max: number | bigint): boolean {
  return BigInt(max) - BigInt(min) < (typeof min === 'number' ? 2n ** 29n : 2n ** 50n);
}

export function writeDelta(sink: Sink, { bytes, width }: FixedColumn, start: number, end: number): void {
  const space = workspace();
  // A block's header and padding take less than its values do, but the last block may be nearly empty.
  const [values, out] = [
    space.put(bytes.subarray(start * width, end * width)),
    space.reserve((end - start) * (width + 1) + 512),
  ];
  sink.append(space.bytes(out, space.loops.writeDelta(values, width, end - start, out) - out));
}
