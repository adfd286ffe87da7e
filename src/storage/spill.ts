// The temporary file that takes what memory cannot. Workers too append to it and read from it.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { storageError } from './storage.js';

export interface SpillFile {
  readonly descriptor: number;
  readonly folder: string;
  /** The file's length, in shared memory. */
  readonly end: BigInt64Array;
}

/** In Deno, a descriptor means something only on the thread that opened it. */
export const WORKERS_CAN_SPILL = !('deno' in process.versions);

export type Extent = readonly [offset: number, length: number];

function attempt<T>(folder: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw storageError('use', `a spill file in ${folder}`, error);
  }
}

/** The file loses its name at once, so nothing is left behind however the process ends. */
export function openSpill(folder = tmpdir()): SpillFile {
  return attempt(folder, () => {
    const path = join(folder, `chronopart-${randomUUID()}.spill`);
    const descriptor = fs.openSync(path, 'wx+', 0o600);
    fs.unlinkSync(path);
    return { descriptor, folder, end: new BigInt64Array(new SharedArrayBuffer(8)) };
  });
}

export function closeSpill({ descriptor }: SpillFile): Promise<void> {
  return new Promise((resolve) => fs.close(descriptor, () => resolve()));
}

export function appendSpill({ descriptor, folder, end }: SpillFile, bytes: Uint8Array): Extent {
  const offset = Number(Atomics.add(end, 0, BigInt(bytes.length)));
  attempt(folder, () => {
    for (let done = 0; done < bytes.length; )
      done += fs.writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
  });
  return [offset, bytes.length];
}

export function readSpill({ descriptor, folder }: SpillFile, [offset, length]: Extent, into: Uint8Array): Uint8Array {
  attempt(folder, () => {
    for (let done = 0; done < length; ) {
      const count = fs.readSync(descriptor, into, done, length - done, offset + done);
      if (count === 0) throw new Error('it is shorter than what was written');
      done += count;
    }
  });
  return into;
}
