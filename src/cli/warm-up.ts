// Starting the workers for a large write before its code is loaded, since the other cores are idle until then.

import { statSync } from 'node:fs';
import { leaveOneCore, startWorkers } from '../workers/pool.js';

const LARGE_FILE = 4 << 20;
/** Up to this size, routing a Parquet file's rows and writing its files takes about as long as decoding and encoding them. */
const MEDIUM_PARQUET_FILE = 32 << 20;

function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    // It may be a pattern. If it is a mistake, the write says so.
    return 0;
  }
}

export function warmUpFor(paths: readonly string[]): void {
  const [size, isParquet] = paths.length > 0 ? [sizeOf(paths[0]), /\.parquet$/i.test(paths[0])] : [0, false];
  if (size <= LARGE_FILE) return;
  if (isParquet && paths.length === 1 && size <= MEDIUM_PARQUET_FILE) leaveOneCore();
  startWorkers(isParquet ? 'decode' : 'parse', 'encode');
}
