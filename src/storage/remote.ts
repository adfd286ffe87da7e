// What helps where storage is far away: waiting out its outages, and not waiting for one request before the next.

import { lastOf } from '../arrays.js';
import { throwIfAborted } from '../errors.js';
import { type Patience, rideOut, untilAborted } from '../outage.js';
import { schemeOf } from './schemes.js';
import type { Content, Storage } from './storage.js';

export const isRemote = (uri: string) => schemeOf(uri) !== 'file';

/** An upload that was abandoned must not go on reading its content, whose memory and spill file are given back. */
function whileWanted(content: Content, signal: AbortSignal | undefined): Content {
  return {
    *[Symbol.iterator]() {
      throwIfAborted(signal);
      for (const piece of content) {
        yield piece;
        throwIfAborted(signal);
      }
    },
  };
}

/** Removing is not tried again. It mostly clears up after a failure, which should be reported soon. */
export function patientStorage(storage: Storage, patience: Patience): Storage {
  const { signal } = patience;
  return {
    ...storage,
    read: (uri, range) => rideOut(patience, () => storage.read(uri, range)),
    stat: (uri) => rideOut(patience, () => storage.stat(uri)),
    write: (uri, content) => rideOut(patience, () => storage.write(uri, whileWanted(content, signal))),
    names: (folder) => rideOut(patience, () => storage.names(folder)),
    remove: (uri) => untilAborted(signal, () => storage.remove(uri)),
  };
}

/** Starts reading a file that never changes and will soon be wanted. */
export function withPrefetched(storage: Storage, uri: string): Storage {
  const fetched = storage.read(uri).catch(() => undefined);
  return {
    ...storage,
    read: async (wanted, range) => (wanted === uri && !range && (await fetched)) || storage.read(wanted, range),
  };
}

/** Runs `work` on a storage whose writes resolve at once, and then waits for them all. So it must not read what it writes. */
export async function withOverlappedWrites<T>(
  storage: Storage,
  work: (storage: Storage) => Promise<T> | T,
): Promise<T> {
  const writes: Promise<void>[] = [];
  const write: Storage['write'] = async (uri, content) => {
    writes.push(storage.write(uri, content));
    lastOf(writes).catch(() => {});
  };
  let result: T;
  try {
    result = await work({ ...storage, write });
  } finally {
    await Promise.allSettled(writes);
  }
  await Promise.all(writes);
  return result;
}
