// The manifests of a new snapshot. Those that lose a file are rewritten; small or overlapping ones are merged into
// manifests that each cover a narrow range of partitions, so that commits and plans stay quick as a table grows.
import { randomUUID } from 'node:crypto';
import { CONTENT, compareEntries, type ManifestEntry, STATUS } from '../iceberg/data-file.js';
import { readManifest, writeManifest } from '../iceberg/manifest.js';
import { liveFiles, type ManifestFile, readManifestList } from '../iceberg/manifest-list.js';
import { flagProperty, numberProperty } from '../iceberg/properties.js';
import { specOf, type TableState } from '../iceberg/state.js';
import { stretches, valuesOf } from '../iceberg/summaries.js';
import type { FileTask } from '../planner/select.js';
import { compare, type Scalar } from '../schema/values.js';
import { forEachConcurrently } from '../storage/storage.js';

const FILES_PER_MANIFEST = 512;
/** When this many full manifests span one partition value, they are sorted again. */
const MAX_OVERLAP = 8;
/** Bounds the work that one commit spends on merging. */
const MAX_MERGED = 128;

/** The manifests whose first partition field reaches across the most crowded value, if there are too many. */
function overlapping(state: TableState, manifests: readonly ManifestFile[]): ManifestFile[] {
  const ranges = manifests.flatMap((manifest) => {
    const [field] = specOf(state, manifest.partition_spec_id).fields;
    const [low, high] = (field && valuesOf(manifest.partitions?.[0], field)?.filter((value) => value !== null)) ?? [];
    return high !== undefined && compare(low as Scalar, high as Scalar) < 0
      ? [{ manifest, low: low as Scalar, high: high as Scalar }]
      : [];
  });
  let open: typeof ranges = [];
  for (const range of ranges.sort((a, b) => compare(a.low, b.low))) {
    open = [...open.filter(({ high }) => compare(high, range.low) > 0), range];
    if (open.length >= MAX_OVERLAP) return open.map(({ manifest }) => manifest);
  }
  return [];
}

function toMerge(state: TableState, manifests: readonly ManifestFile[], specId: number): ManifestFile[] {
  const { properties } = state.metadata;
  const own = manifests.filter(
    (manifest) => manifest.content === CONTENT.data && manifest.partition_spec_id === specId,
  );
  const isSmall = (manifest: ManifestFile) => (liveFiles(manifest) ?? 0) < FILES_PER_MANIFEST / 2;
  const small = own.filter(isSmall);
  const isDue = small.length + 1 >= numberProperty(properties, 'commit.manifest.min-count-to-merge');
  if (!isDue || !flagProperty(properties, 'commit.manifest-merge.enabled')) return [];
  return [
    ...small.slice(0, MAX_MERGED),
    ...overlapping(
      state,
      own.filter((manifest) => !isSmall(manifest)),
    ),
  ];
}

export interface Edit {
  readonly snapshotId: bigint;
  readonly sequence: number;
  /** All of one spec. */
  readonly added: readonly ManifestEntry[];
  readonly removed: readonly Pick<FileTask, 'entry' | 'manifest'>[];
  /** Receives each new file's URI before it is written. */
  readonly scratch: string[];
}

export async function nextManifests(
  state: TableState,
  { snapshotId, sequence, added, removed, scratch }: Edit,
): Promise<ManifestFile[]> {
  const gone = new Set(removed.map(({ entry }) => entry.file.file_path));
  const losing = new Set(removed.map(({ manifest }) => manifest));
  const current = (await readManifestList(state, state.snapshot)).filter((manifest) => liveFiles(manifest) !== 0);
  const merged = new Set(added.length > 0 ? toMerge(state, current, added[0].specId) : []);
  // A list of format 2 must have counts, which one that was upgraded from format 1 may lack.
  const needsRewriting = (manifest: ManifestFile) =>
    losing.has(manifest.manifest_path) || manifest.added_rows_count === null || liveFiles(manifest) === undefined;
  const rewritten = current.filter((manifest) => !merged.has(manifest) && needsRewriting(manifest));

  const carried = async (manifest: ManifestFile) =>
    (await readManifest(state, manifest)).map((entry) =>
      gone.has(entry.file.file_path)
        ? { ...entry, status: STATUS.deleted, snapshotId }
        : { ...entry, status: STATUS.existing },
    );
  const write = (entries: readonly ManifestEntry[]) => {
    const uri = `${state.metadata.location}/metadata/${randomUUID()}-m0.avro`;
    scratch.push(uri);
    return writeManifest(state, uri, snapshotId, sequence, entries);
  };

  const pooled = [added];
  await forEachConcurrently(merged, async (manifest) => void pooled.push(await carried(manifest)));
  const entries = pooled.flat().sort(compareEntries);
  const fresh: ManifestFile[] = [];
  const chunks = stretches(entries, Math.ceil(entries.length / Math.ceil(entries.length / FILES_PER_MANIFEST)));
  await forEachConcurrently(chunks.reverse(), async (chunk, i) => {
    fresh[i] = await write(chunk);
  });
  const replacements = new Map<ManifestFile, ManifestFile[]>([...merged].map((manifest) => [manifest, []]));
  await forEachConcurrently(rewritten, async (manifest) => {
    const kept = await carried(manifest);
    replacements.set(manifest, kept.length > 0 ? [await write(kept)] : []);
  });
  return [...fresh, ...current.flatMap((manifest) => replacements.get(manifest) ?? [manifest])];
}
