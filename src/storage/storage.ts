// The interface to bytes on a disk or in a bucket.

import { forEachConcurrently } from '../concurrency.js';
import { ChronopartError, messageOf } from '../errors.js';
import { Outage } from '../outage.js';

export interface StoredFile {
  readonly uri: string;
  readonly bytes: number;
  /** Epoch milliseconds. */
  readonly modified: number;
  /** Changes whenever the content does. */
  readonly tag: string;
}

/** The pieces of a file, in order. A write that is tried again goes through them again, so they must not be a generator. */
export type Content = Iterable<Uint8Array>;

/** Bytes at URIs. A missing file is `NOT_FOUND`, and any other failure `STORAGE_ERROR`. */
export interface Storage {
  /** The whole file, or the bytes from `start` up to `end`, which are fewer if the file ends first. */
  read(uri: string, range?: readonly [start: number, end: number]): Promise<Uint8Array>;
  /** Undefined if there is no such file. */
  stat(uri: string): Promise<StoredFile | undefined>;
  /** Writes a file under a name that nobody else uses. It is durable when this resolves. */
  write(uri: string, content: Content): Promise<void>;
  /** Makes a whole file appear at once, unless the name is taken. Of several racing calls, exactly one gets true. */
  claim(uri: string, bytes: Uint8Array): Promise<boolean>;
  /** Replaces a small file at once. It need not be durable. */
  replace(uri: string, bytes: Uint8Array): Promise<void>;
  /** Removing a missing file succeeds. */
  remove(uri: string): Promise<void>;
  /** Every file under a folder, at any depth. Links are not followed. */
  walk(folder: string): AsyncIterable<StoredFile>;
  /** The names directly inside a folder. */
  names(folder: string): Promise<string[]>;
  /** Where the file is, for other programs: an absolute path or a URI. */
  locate(uri: string): string;
  /** The one spelling of a location that all its others lead to, with links followed. Undefined if a local one is missing. */
  canonical(uri: string): Promise<string | undefined>;
  /** If `remove` must leave this file, the setting that says so. */
  removalBar(uri: string): string | undefined;
}

/** Something to read parts of. */
export interface Source {
  readonly name: string;
  readonly bytes: number;
  read(start: number, end: number): Promise<Uint8Array>;
}

export function storedSource(storage: Storage, uri: string, bytes: number): Source {
  return { name: storage.locate(uri), bytes, read: (start, end) => storage.read(uri, [start, end]) };
}

export function storageError(action: string, file: string, cause: unknown): ChronopartError {
  if (cause instanceof ChronopartError) return cause;
  const { code } = cause as { code?: string };
  if (action === 'read' && (code === 'ENOENT' || code === 'ENOTDIR')) {
    return new ChronopartError('NOT_FOUND', `${file} does not exist.`, { file, cause });
  }
  const reason = code === 'ENOSPC' ? 'the disk is full (ENOSPC)' : messageOf(cause);
  return new ChronopartError('STORAGE_ERROR', `Could not ${action} ${file}: ${reason}`, { file, cause });
}

/** For clearing up after a failure, which must not be hidden by a second one. What stays is an orphan for `expire`. */
export async function removeQuietly(storage: Storage, uris: Iterable<string>): Promise<void> {
  // In an outage, each further file would wait and fail too.
  const remove = (uri: string) =>
    storage.remove(uri).catch((error) => (error instanceof Outage ? Promise.reject(error) : undefined));
  await forEachConcurrently(uris, remove).catch(() => {});
}

/** Whether a location is a folder or lies under it. Both must be spelt alike. */
export function isWithin(location: string, folder: string): boolean {
  return location.startsWith(folder) && ['', '/', '\\'].includes(location.charAt(folder.length));
}
