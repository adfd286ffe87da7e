// Storage on a local disk. Files and their folders are synced before a write resolves.
import { randomUUID } from 'node:crypto';
import {
  closeSync,
  fstatSync,
  fsync,
  mkdirSync,
  openSync,
  read,
  readSync,
  type Stats,
  statSync,
  writev,
} from 'node:fs';
import fs from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { type Content, type Storage, storageError } from './storage.js';

/** Iceberg's `file:` URIs hold the path as it is, with no percent-encoding. */
export function localPath(uri: string): string {
  return resolve(uri.replace(/^file:(\/\/(?=\/))?(\/(?=[A-Za-z]:))?/, ''));
}

export function localUri(path: string): string {
  const absolute = resolve(path).replaceAll('\\', process.platform === 'win32' ? '/' : '\\');
  // Readers that parse the URI would cut it at these characters, so such a path goes without a scheme.
  return /[#?]/.test(absolute) ? absolute : `file://${absolute.startsWith('/') ? '' : '/'}${absolute}`;
}

function codeOf(error: unknown): string {
  return (error as { code?: string }).code ?? '';
}

function ifMissing<T>(fallback: T) {
  return (error: unknown): T => {
    if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return fallback;
    throw error;
  };
}

async function attempt<T>(action: string, uri: string, work: (path: string) => Promise<T>): Promise<T> {
  const path = localPath(uri);
  try {
    return await work(path);
  } catch (error) {
    throw storageError(action, path, error);
  }
}

const [readAt, writeSome, sync] = [promisify(read), promisify(writev), promisify(fsync)];

/**
 * A trip to the thread pool costs ten times what opening, examining or closing a file does. So those calls are made
 * directly, and only moving and syncing bytes is handed over.
 */
async function withFile<T>(descriptor: number, work: (descriptor: number) => Promise<T>): Promise<T> {
  try {
    return await work(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** For each folder, the sync that is under way and the one that waits for it. */
const folderSyncs = new Map<string, { running: Promise<void>; queued?: Promise<void> }>();

/**
 * A file's name survives a power cut only once its folder is synced. All who ask while one sync runs share the next.
 * Windows cannot sync folders.
 */
async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const busy = folderSyncs.get(path);
  if (busy) {
    busy.queued ??= busy.running.catch(() => {}).then(() => syncFolder(path));
    return busy.queued;
  }
  const running = withFile(openSync(path, 'r'), sync).finally(() => folderSyncs.delete(path));
  folderSyncs.set(path, { running });
  return running;
}

/** Creates a file and any folders above it. `changed` receives the folders that gained a name. */
function create(path: string, changed: string[]): number {
  changed.push(dirname(path));
  for (let tries = 1; ; tries++) {
    try {
      const first = mkdirSync(dirname(path), { recursive: true });
      for (let made = dirname(path); first && made.length >= first.length; made = dirname(made))
        changed.push(dirname(made));
      return openSync(path, 'wx');
    } catch (error) {
      // Another process may remove the folder, which is empty until the file is made.
      if (codeOf(error) !== 'ENOENT' || tries === 5) throw error;
    }
  }
}

/** Pieces are gathered up to this size, to be written with one call. */
const WRITE_BYTES = 1 << 20;

async function writeAll(file: number, pieces: readonly Uint8Array[]): Promise<void> {
  for (let rest = pieces.filter((piece) => piece.length > 0); rest.length > 0; ) {
    let { bytesWritten: done } = await writeSome(file, rest);
    rest = rest.flatMap((piece) => {
      done -= piece.length;
      return done < 0 ? [piece.subarray(Math.max(0, piece.length + done))] : [];
    });
  }
}

async function writeFile(path: string, content: Content, durable: boolean): Promise<void> {
  const changed: string[] = [];
  await withFile(create(path, changed), async (file) => {
    let pending: Uint8Array[] = [];
    let size = 0;
    for (const piece of content) {
      pending.push(piece);
      size += piece.length;
      if (size < WRITE_BYTES) continue;
      await writeAll(file, pending);
      [pending, size] = [[], 0];
    }
    await writeAll(file, pending);
    if (durable) await sync(file);
  });
  if (durable) await Promise.all(changed.map(syncFolder));
}

/** Writes the bytes under a temporary name, for `publish` to give them their real one. */
async function viaTemporary<T>(
  path: string,
  bytes: Uint8Array,
  durable: boolean,
  publish: (from: string) => Promise<T>,
) {
  const temporary = join(dirname(path), `.${basename(path)}.${randomUUID()}.tmp`);
  try {
    await writeFile(temporary, [bytes], durable);
    return await publish(temporary);
  } finally {
    await fs.unlink(temporary).catch(() => {});
  }
}

/** Handing a read of this much to the thread pool takes longer than making it, when the file is cached. */
const SMALL_READ = 256 << 10;

async function readRange(descriptor: number, range?: readonly [number, number]): Promise<Uint8Array> {
  const [start, end] = range ?? [0, fstatSync(descriptor).size];
  const buffer = Buffer.allocUnsafeSlow(end - start);
  let filled = 0;
  while (filled < buffer.length) {
    const rest = Math.min(buffer.length - filled, 2 ** 30);
    const args = [descriptor, buffer, filled, rest, start + filled] as const;
    const count = rest <= SMALL_READ ? readSync(...args) : (await readAt(...args)).bytesRead;
    if (count === 0) break;
    filled += count;
  }
  return buffer.subarray(0, filled);
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    return ifMissing(undefined)(error);
  }
}

export const localStorage: Storage = {
  read: (uri, range) => attempt('read', uri, (path) => withFile(openSync(path, 'r'), (file) => readRange(file, range))),

  stat: (uri) =>
    attempt('examine', uri, async (path) => {
      const stats = statOf(path);
      if (!stats?.isFile()) return undefined;
      return { uri, bytes: stats.size, modified: stats.mtimeMs, tag: `${stats.ino} ${stats.size} ${stats.mtimeMs}` };
    }),

  write: (uri, content) => attempt('write', uri, (path) => writeFile(path, content, true)),

  claim: (uri, bytes) =>
    attempt('write', uri, (path) =>
      viaTemporary(path, bytes, true, async (temporary) => {
        try {
          // rename() would overwrite the winner of a race; link() fails instead.
          await fs.link(temporary, path);
        } catch (error) {
          if (codeOf(error) === 'EEXIST') return false;
          throw error;
        }
        await syncFolder(dirname(path));
        return true;
      }),
    ),

  replace: (uri, bytes) =>
    attempt('write', uri, (path) => viaTemporary(path, bytes, false, (temporary) => fs.rename(temporary, path))),

  remove: (uri) =>
    attempt('remove', uri, async (path) => {
      await fs.unlink(path).catch(ifMissing(undefined));
      // As on an object store, a folder lasts only while it holds something. That stops at the table's own folder.
      for (
        let folder = dirname(path);
        /=|^([01]{4,8}|data|metadata)$/.test(basename(folder));
        folder = dirname(folder)
      ) {
        if (
          await fs.rmdir(folder).then(
            () => false,
            () => true,
          )
        )
          return;
        if (/^(data|metadata)$/.test(basename(folder))) return fs.rmdir(dirname(folder)).catch(() => {});
      }
    }),

  async *walk(folder) {
    const entries = await attempt('list', folder, (path) =>
      fs.readdir(path, { withFileTypes: true }).catch(ifMissing([])),
    );
    for (const entry of entries) {
      const uri = `${folder}/${entry.name}`;
      if (entry.isDirectory()) yield* this.walk(uri);
      const file = entry.isFile() && (await this.stat(uri));
      if (file) yield file;
    }
  },

  names: (folder) => attempt('list', folder, (path) => fs.readdir(path).catch(ifMissing([]))),

  locate: localPath,

  canonical: (uri) => attempt('examine', uri, (path) => fs.realpath(path).catch(ifMissing(undefined))),

  removalBar: () => undefined,
};
