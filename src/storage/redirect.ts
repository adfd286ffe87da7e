// Storages that pass each call on to another, under another URI.
import type { Storage } from './storage.js';

/** A storage that hands each call to the storage and URI that `route` picks. */
export function redirected(route: (uri: string) => readonly [Storage, string]): Storage {
  const via =
    <Args extends unknown[], Result>(call: (storage: Storage, uri: string, ...args: Args) => Result) =>
    (uri: string, ...args: Args) =>
      call(...route(uri), ...args);
  return {
    read: via((storage, uri, range) => storage.read(uri, range)),
    stat: via((storage, uri) => storage.stat(uri)),
    write: via((storage, uri, content) => storage.write(uri, content)),
    claim: via((storage, uri, bytes) => storage.claim(uri, bytes)),
    replace: via((storage, uri, bytes) => storage.replace(uri, bytes)),
    remove: via((storage, uri) => storage.remove(uri)),
    names: via((storage, uri) => storage.names(uri)),
    locate: via((storage, uri) => storage.locate(uri)),
    canonical: via((storage, uri) => storage.canonical(uri)),
    removalBar: via((storage, uri) => storage.removalBar(uri)),
    async *walk(folder) {
      const [storage, target] = route(folder);
      for await (const file of storage.walk(target)) yield { ...file, uri: folder + file.uri.slice(target.length) };
    },
  };
}

/**
 * For a table that was copied or moved. Its metadata still names the old folder, and following those names would read
 * and even delete another table's files.
 */
export function relocated(storage: Storage, from: string, to: string): Storage {
  const bare = (uri: string) => uri.replace(/^file:(\/\/(?=\/))?/, '').replace(/^s3[an]:/, 's3:');
  const [old, current] = [bare(from), bare(to)];
  if (old === current) return storage;
  const isUnder = (uri: string, folder: string) => `${uri}/`.startsWith(`${folder}/`);
  return redirected((uri) => {
    const path = bare(uri);
    const moved = isUnder(path, old) && !(current.length > old.length && isUnder(path, current));
    return [storage, moved ? to + path.slice(old.length) : uri];
  });
}
