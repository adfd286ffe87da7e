// Telling new files from those that a table has, or once had. A job may write another file under an old name.

import { createHash } from 'node:crypto';
import { forEachConcurrently, readAhead } from '../../concurrency.js';
import type { AdoptedFile, Adoption } from '../../iceberg/adopted-files.js';
import type { TableState } from '../../iceberg/table-state.js';
import { selectFiles } from '../../planner/select-files.js';
import { type Source, type Storage, storedSource } from '../../storage/storage.js';
import { baseName } from '../../table/expire/reachable-files.js';
import { type Candidate, cannotAdopt } from './candidates.js';

/** Enough for most footers. Nothing else of a file is wanted. */
export const FOOTER_BYTES = 32 << 10;

export async function fingerprintOf({ bytes, read }: Source): Promise<string> {
  const tail = await read(Math.max(0, bytes - FOOTER_BYTES), bytes);
  return createHash('sha256').update(tail).digest().toString('base64', 0, 12);
}

async function byLocation<T extends { readonly uri: string }>(
  storage: Storage,
  files: readonly T[],
): Promise<Map<string, T[]>> {
  const found = new Map<string, T[]>();
  await forEachConcurrently(files, async (file) => {
    const location = await storage.canonical(file.uri);
    if (location !== undefined) found.set(location, [...(found.get(location) ?? []), file]);
  });
  return found;
}

/** The URIs and sizes of the table's files that are named like a candidate. */
async function liveNamesakes(
  state: TableState,
  candidates: readonly Candidate[],
): Promise<{ uri: string; bytes: number }[]> {
  const names = new Set(candidates.flatMap(({ uri, canonical }) => [baseName(uri), baseName(canonical)]));
  const listed: { uri: string; bytes: number }[] = [];
  await selectFiles(state, {
    mightMatch: () => true,
    // No entry is kept, so that a large table takes no memory.
    rowsMatching({ file }) {
      if (names.has(baseName(file.file_path))) listed.push({ uri: file.file_path, bytes: file.file_size_in_bytes });
      return 'none';
    },
  });
  return listed;
}

async function isAmong(storage: Storage, candidate: Candidate, earlier: readonly AdoptedFile[]): Promise<boolean> {
  const alike = earlier.filter(({ bytes }) => bytes === candidate.bytes);
  if (alike.length === 0) return false;
  if (alike.some((each) => each.modified_ms === candidate.modified)) return true;
  const own = await fingerprintOf(storedSource(storage, candidate.uri, candidate.bytes));
  return alike.some(({ fingerprint }) => fingerprint === own);
}

/** The candidates that the table neither has nor once had. */
export async function newCandidates(
  state: TableState,
  adoptions: readonly Adoption[],
  candidates: readonly Candidate[],
  notes: Set<string>,
): Promise<Candidate[]> {
  const { storage } = state;
  const live = await byLocation(storage, await liveNamesakes(state, candidates));
  const earlier = await byLocation(storage, adoptions);
  const fresh: Candidate[] = [];
  for await (const [candidate, wasAdded] of readAhead(candidates, (each) =>
    isAmong(storage, each, earlier.get(each.canonical) ?? []),
  )) {
    const { uri, canonical, bytes } = candidate;
    const hasChanged = earlier.has(canonical) && !wasAdded;
    if (live.get(canonical)?.every((each) => hasChanged || each.bytes !== bytes))
      throw cannotAdopt(
        storage.locate(uri),
        'it has changed since it was added, so the table cannot read it. Put it back as it was, or delete its partition from the table first',
      );
    if (live.has(canonical) || wasAdded) continue;
    if (hasChanged)
      notes.add(
        `${storage.locate(uri)}: it has changed since an earlier file of its name was added, so it counts as new.`,
      );
    fresh.push(candidate);
  }
  return fresh;
}
