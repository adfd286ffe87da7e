// Other engines may delete rows by writing delete files beside the data. This finds those that apply to each data file.
import { CONTENT, type DataFile, type ManifestEntry, valueFor } from '../iceberg/data-file.js';
import { readManifest } from '../iceberg/manifest.js';
import type { ManifestFile } from '../iceberg/manifest-list.js';
import { specOf, type TableState } from '../iceberg/state.js';
import { tupleKey } from '../schema/values.js';
import { forEachConcurrently } from '../storage/storage.js';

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

/** No manifest is pruned: a file that is rewritten needs all its deletes, whatever filter chose it. */
export async function deleteFinder(
  state: TableState,
  manifests: readonly ManifestFile[],
): Promise<(data: ManifestEntry) => ManifestEntry[]> {
  const byScope = new Map<string, ManifestEntry[]>();
  await forEachConcurrently(manifests, async (manifest) => {
    for (const entry of await readManifest(state, manifest)) {
      const scope = scopeOf(state, entry);
      if (!byScope.get(scope)?.push(entry)) byScope.set(scope, [entry]);
    }
  });
  return (data) =>
    [EVERYWHERE, ofPartition(data), ofPath(data.file.file_path)]
      .flatMap((scope) => byScope.get(scope) ?? [])
      .filter((entry) => isInTime(entry, data));
}
