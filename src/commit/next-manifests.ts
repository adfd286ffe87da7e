// The manifests of a new snapshot. Those that lose a file are rewritten; small or overlapping ones are merged into
// manifests that each cover a narrow range of partitions, so that commits and plans stay quick as a table grows.

import { chunked } from '../arrays.js';
import { forEachConcurrently } from '../concurrency.js';
import { CONTENT, compareEntries, type ManifestEntry, STATUS } from '../iceberg/data-file.js';
import { failedItsCheck, newManifestUri } from '../iceberg/locations.js';
import { layoutOf, readManifest, storedLayout, writeManifest } from '../iceberg/manifest.js';
import { liveFiles, type ManifestFile, readManifestList } from '../iceberg/manifest-list.js';
import { valuesOf } from '../iceberg/partition-summaries.js';
import { flagProperty, numberProperty } from '../iceberg/properties.js';
import { specOf, type TableState } from '../iceberg/table-state.js';
import type { ListedFile } from '../planner/delete-files.js';
import { derivedValuesHold } from '../planner/placement.js';
import { uuidSigns } from '../schema/uuid-order.js';
import { compare, type Scalar } from '../schema/values.js';
import type { PartitionSpec } from '../transforms/partition-spec.js';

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
  const targetBytes = numberProperty(properties, 'commit.manifest.target-size-bytes');
  const isSmall = (manifest: ManifestFile) =>
    (liveFiles(manifest) ?? 0) < FILES_PER_MANIFEST / 2 && manifest.manifest_length < targetBytes / 2;
  const small = own.filter(isSmall);
  if (small.length + 1 < numberProperty(properties, 'commit.manifest.min-count-to-merge')) return [];
  return [
    ...small.slice(0, MAX_MERGED),
    ...overlapping(
      state,
      own.filter((manifest) => !isSmall(manifest)),
    ),
  ];
}

/** Other writers' manifests whose derived values have not been checked yet. Until they are, no plan can skip them. */
function toCheck(state: TableState, manifests: readonly ManifestFile[]): ManifestFile[] {
  const canCheck = (spec: PartitionSpec) =>
    spec.fields.every(({ derivation }) => !derivation || derivation.bound.transform);
  return manifests
    .filter(
      ({ content, isChecked, manifest_path: uri }) => content === CONTENT.data && !isChecked && !failedItsCheck(uri),
    )
    .filter((manifest) => canCheck(specOf(state, manifest.partition_spec_id)))
    .slice(0, MAX_MERGED);
}

/** Whether a summary has UUID bounds that are in order as bytes but not for Java, which would then miss its files. */
function hidesUuidsFromJava(state: TableState, { partition_spec_id: specId, partitions }: ManifestFile): boolean {
  return specOf(state, specId).fields.some(({ resultType }, i) => {
    const { lower_bound: lower, upper_bound: upper } = partitions?.[i] ?? {};
    return resultType.kind === 'uuid' && lower && upper && lower[0] < 0x80 && upper[0] >= 0x80;
  });
}

/** Roughly what an entry takes in a manifest. */
function entryBytes({ file }: ManifestEntry): number {
  const bounds = [...(file.lower_bounds ?? []), ...(file.upper_bounds ?? [])];
  return bounds.reduce((sum, { value }) => sum + value.length, 32 + 8 * (file.column_sizes?.length ?? 0));
}

/**
 * Divides sorted entries of one spec among manifests. Checked and unchecked files stay apart, and so do UUIDs that Java
 * orders differently from other engines.
 */
function divide(state: TableState, entries: readonly ManifestEntry[]): ManifestEntry[][] {
  const kinds = new Map<string, ManifestEntry[]>();
  for (const entry of entries) {
    const { fields } = specOf(state, entry.specId);
    const signs = entry.file.partition.map((value, i) =>
      value !== null && fields[i].resultType.kind === 'uuid' ? uuidSigns(value as string) : '',
    );
    const kind = `${entry.isChecked} ${signs}`;
    if (!kinds.get(kind)?.push(entry)) kinds.set(kind, [entry]);
  }
  const targetBytes = numberProperty(state.metadata.properties, 'commit.manifest.target-size-bytes');
  return [...kinds.values()].flatMap((alike) => {
    const bytes = alike.reduce((sum, entry) => sum + entryBytes(entry), 0);
    const count = Math.ceil(Math.max(alike.length / FILES_PER_MANIFEST, bytes / targetBytes));
    // The newest partitions come first, as they do in a list that has only been appended to.
    return chunked(alike, Math.ceil(alike.length / count)).reverse();
  });
}

export interface FileChanges {
  readonly snapshotId: bigint;
  readonly sequenceNumber: number;
  /** All of one spec. */
  readonly added: readonly ManifestEntry[];
  readonly removed: readonly ListedFile[];
  /** Receives each new file's URI before it is written. */
  readonly scratch: string[];
}

/** Writes entries of one spec. `source` is the manifest that they all come from, if there is one. */
async function writeManifests(
  state: TableState,
  { snapshotId, sequenceNumber, scratch }: FileChanges,
  entries: readonly ManifestEntry[],
  source?: ManifestFile,
): Promise<ManifestFile[]> {
  if (entries.length === 0) return [];
  const spec = specOf(state, entries[0].specId);
  const layout = layoutOf(state, spec) ?? (await storedLayout(state, source as ManifestFile));
  const written: ManifestFile[] = [];
  await forEachConcurrently(divide(state, entries.toSorted(compareEntries)), async (some, i) => {
    const uri = newManifestUri(state, spec, some[0].isChecked);
    scratch.push(uri);
    written[i] = await writeManifest(state, { uri, snapshotId, sequenceNumber, layout, entries: some });
  });
  return written;
}

export async function nextManifests(state: TableState, edit: FileChanges): Promise<ManifestFile[]> {
  const { snapshotId, added, removed } = edit;
  const gone = new Set(removed.map(({ entry }) => entry.file.file_path));
  const losing = new Set(removed.map(({ manifest }) => manifest));
  const current = (await readManifestList(state, state.snapshot)).filter((manifest) => liveFiles(manifest) !== 0);
  const mayMerge = flagProperty(state.metadata.properties, 'commit.manifest-merge.enabled');
  const merged = new Set(mayMerge && added.length > 0 ? toMerge(state, current, added[0].specId) : []);
  const unchecked = new Set(mayMerge ? toCheck(state, current) : []);
  const needsRewriting = (manifest: ManifestFile) =>
    losing.has(manifest.manifest_path) ||
    unchecked.has(manifest) ||
    hidesUuidsFromJava(state, manifest) ||
    // A list of format 2 must have counts, which one that was upgraded from format 1 may lack.
    manifest.added_rows_count === null ||
    liveFiles(manifest) === undefined;
  const carried = async (manifest: ManifestFile) =>
    (await readManifest(state, manifest)).map((entry) => ({
      ...entry,
      isChecked: entry.file.content !== CONTENT.data || derivedValuesHold(state, entry),
      ...(gone.has(entry.file.file_path) ? { status: STATUS.deleted, snapshotId } : { status: STATUS.existing }),
    }));

  // Added files lead, in manifests of their own: Spark's streaming reader stops after as many entries as were added.
  const leading = await writeManifests(state, edit, added);
  const pooled: ManifestEntry[][] = [];
  await forEachConcurrently(merged, async (manifest, i) => {
    pooled[i] = await carried(manifest);
  });
  const combined = await writeManifests(state, edit, pooled.flat());
  const replacements = new Map<ManifestFile, ManifestFile[]>([...merged].map((manifest) => [manifest, []]));
  const rewritten = current.filter((manifest) => !merged.has(manifest) && needsRewriting(manifest));
  await forEachConcurrently(rewritten, async (manifest) => {
    replacements.set(manifest, await writeManifests(state, edit, await carried(manifest), manifest));
  });
  return [...leading, ...combined, ...current.flatMap((manifest) => replacements.get(manifest) ?? [manifest])];
}
