// Other engines may delete rows by writing delete files beside the data. This finds those that apply to each data file.
// Iceberg spec, "Scan Planning" and "Row-level Deletes".

import { forEachConcurrently } from '../concurrency.js';
import { CONTENT, type DataFile, type ManifestEntry, valueFor } from '../iceberg/data-file.js';
import { readManifest } from '../iceberg/manifest.js';
import { type ManifestFile, readManifestList } from '../iceberg/manifest-list.js';
import { specOf, type TableState } from '../iceberg/table-state.js';
import { tupleKey } from '../schema/values.js';

/** The field ids of a position delete file. */
export const DELETED_PATH = 2147483546;
export const DELETED_POSITION = 2147483545;

const EVERYWHERE = '*';
const ofPath = (path: string) => `file ${path}`;
const ofPartition = ({ specId, file }: ManifestEntry) => `spec ${specId} ${tupleKey(file.partition)}`;

function soleTarget(file: DataFile): string | undefined {
  const [lower, upper] = [valueFor(file.lower_bounds, DELETED_PATH), valueFor(file.upper_bounds, DELETED_PATH)];
  return file.referenced_data_file ?? (lower && upper?.equals(lower) ? lower.toString() : undefined);
}

function scopeOf(state: TableState, entry: ManifestEntry): string {
  if (entry.file.content === CONTENT.equalityDeletes)
    return specOf(state, entry.specId).fields.every((field) => field.transform === 'void')
      ? EVERYWHERE
      : ofPartition(entry);
  const target = soleTarget(entry.file);
  return target === undefined ? ofPartition(entry) : ofPath(target);
}

/** Position deletes reach the files of their own commit too; equality deletes only older ones. */
function isInTime(deletes: ManifestEntry, data: ManifestEntry): boolean {
  const lead = (deletes.sequence ?? 0) - (data.sequence ?? 0);
  return deletes.file.content === CONTENT.positionDeletes ? lead >= 0 : lead > 0;
}

/** A file, and the manifest that lists it. */
export interface ListedFile {
  readonly entry: ManifestEntry;
  readonly manifest: string;
}

/** No manifest is pruned: a file that is rewritten needs all its deletes, whatever filter chose it. */
export async function readDeleteFiles(state: TableState, manifests: readonly ManifestFile[]): Promise<ListedFile[]> {
  const found: ListedFile[][] = [];
  await forEachConcurrently(manifests, async (manifest, i) => {
    found[i] = (await readManifest(state, manifest)).map((entry) => ({ entry, manifest: manifest.manifest_path }));
  });
  return found.flat();
}

/** Gives a function that finds the delete files that apply to a data file. */
export function deleteFinder(
  state: TableState,
  deletes: readonly ListedFile[],
): (data: ManifestEntry) => ManifestEntry[] {
  const byScope = new Map<string, ManifestEntry[]>();
  for (const { entry } of deletes) {
    const scope = scopeOf(state, entry);
    if (!byScope.get(scope)?.push(entry)) byScope.set(scope, [entry]);
  }
  return (data) =>
    [EVERYWHERE, ofPartition(data), ofPath(data.file.file_path)]
      .flatMap((scope) => byScope.get(scope) ?? [])
      .filter((entry) => isInTime(entry, data));
}

/** The delete files that apply to no data file once those at `removedPaths` are gone. They may hold erased values. */
export async function danglingDeletes(state: TableState, removedPaths: ReadonlySet<string>): Promise<ListedFile[]> {
  const manifests = await readManifestList(state, state.snapshot);
  const isData = (manifest: ManifestFile) => manifest.content === CONTENT.data;
  const deletes = await readDeleteFiles(
    state,
    manifests.filter((manifest) => !isData(manifest)),
  );
  if (deletes.length === 0) return [];
  const deletesOf = deleteFinder(state, deletes);
  const inUse = new Set<string>();
  await forEachConcurrently(manifests.filter(isData), async (manifest) => {
    for (const entry of await readManifest(state, manifest)) {
      if (!removedPaths.has(entry.file.file_path)) for (const { file } of deletesOf(entry)) inUse.add(file.file_path);
    }
  });
  return deletes.filter(({ entry }) => !inUse.has(entry.file.file_path));
}
