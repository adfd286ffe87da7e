// The files that snapshots need.

import { forEachConcurrently } from '../../concurrency.js';
import { hasCode } from '../../errors.js';
import { readManifest } from '../../iceberg/manifest.js';
import { type ManifestFile, readManifestList } from '../../iceberg/manifest-list.js';
import type { Snapshot } from '../../iceberg/metadata.js';
import type { TableState } from '../../iceberg/table-state.js';
import type { Storage } from '../../storage/storage.js';

/** URIs by location. */
export type FileSet = Map<string, string>;

/**
 * The manifest lists, manifests, statistics and live files of some snapshots. With `known`, what that holds is left out,
 * and a file that is already gone is passed over.
 */
export async function filesOf(state: TableState, snapshots: readonly Snapshot[], known?: FileSet): Promise<FileSet> {
  const files: FileSet = new Map();
  const isNew = (uri: string) => {
    const location = state.storage.locate(uri);
    return !known?.has(location) && !files.has(location) && Boolean(files.set(location, uri));
  };
  const orGone = (error: unknown) => {
    if (known && hasCode(error, 'CORRUPT_FILE')) return [];
    throw error;
  };
  const manifests: ManifestFile[] = [];
  await forEachConcurrently(snapshots, async (snapshot) => {
    const listed = await readManifestList(state, snapshot).catch(orGone);
    isNew(snapshot['manifest-list'] as string);
    for (const manifest of listed) if (isNew(manifest.manifest_path)) manifests.push(manifest);
  });
  await forEachConcurrently(manifests, async (manifest) => {
    for (const { file } of await readManifest(state, manifest).catch(orGone)) isNew(file.file_path);
  });
  const ids = new Set(snapshots.map((snapshot) => snapshot['snapshot-id']));
  for (const file of [...(state.metadata.statistics ?? []), ...(state.metadata['partition-statistics'] ?? [])]) {
    if (ids.has(file['snapshot-id'])) isNew(file['statistics-path']);
  }
  return files;
}

/** One file can have several locations, as through a link. This gives each file's canonical one, unless it is missing. */
export async function canonicalLocations(storage: Storage, uris: Iterable<string>): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  await forEachConcurrently(uris, async (uri) => {
    const location = await storage.canonical(uri);
    if (location !== undefined) found.set(uri, location);
  });
  return found;
}

/** A file's own name, in a form that its different spellings share. */
export function baseName(location: string): string {
  const name = location.replace(/^.*[/\\]/s, '');
  return name.replace(/%[\da-f]{2}|[^a-z\d]/gi, '').toLowerCase();
}
