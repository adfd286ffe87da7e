// A plan, together with what it skipped and why.

import { lastOf } from '../arrays.js';
import { forEachConcurrently } from '../concurrency.js';
import { scalarText } from '../convert/to-text.js';
import type { ManifestEntry } from '../iceberg/data-file.js';
import type { ManifestFile } from '../iceberg/manifest-list.js';
import { type FilePlan, planFiles } from '../planner/pruner.js';
import { type Dialect, timePredicate } from '../planner/time-predicate.js';
import { isExactFor, timeRanges } from '../planner/time-ranges.js';
import { type Skipped, unprunedConditions } from '../planner/unpruned-conditions.js';
import { openDataFile } from '../scan/data-file-reader.js';
import type { Query } from '../scan/query.js';
import { rowGroupMatches } from '../scan/read-tasks.js';
import type { PrimitiveType } from '../schema/types.js';
import { type Plan, publicPlan } from './plan.js';

/** A plan, together with what it skipped and why. */
export interface Explanation extends Plan {
  /** What each level ruled out. Row groups are counted in up to 256 of the files that match in part. */
  readonly skipped: {
    readonly manifests: number;
    readonly filesInManifests: number;
    readonly files: number;
    readonly rowGroups: number;
  };
  /** The filter's time column, or null if it has none. */
  readonly timeColumn: string | null;
  /** Every matching row with a time lies in one of these. `from` is inclusive and `to` exclusive, both ISO 8601. */
  readonly timeRanges: readonly { readonly from: string; readonly to: string }[];
  /** The same ranges as a condition for other engines. Like them, it holds for the planned snapshot. */
  readonly timePredicate: Readonly<Record<Dialect, string>>;
  /** True if that condition alone gives just the filter's rows. Otherwise it gives others too. */
  readonly timePredicateIsExact: boolean;
  /** The conditions that ruled nothing out, and are checked row by row. */
  readonly unpruned: readonly string[];
}

const MAX_FOOTERS = 256;

async function skippedRowGroups({ state }: Query, { tasks, pruner }: FilePlan): Promise<number> {
  const partial = tasks.filter((task) => !task.allRowsMatch && task.entry.file.split_offsets?.length !== 1);
  let count = 0;
  await forEachConcurrently(partial.slice(0, MAX_FOOTERS), async (task) => {
    const matches = rowGroupMatches(pruner, task, await openDataFile(state, task.entry, state.fields));
    count += matches.filter((matching) => matching === 'none').length;
  });
  return count;
}

/** Also returns the plan's own form and what it skipped, for drawing. */
export async function explain(query: Query) {
  const { state, filter } = query;
  const manifests: ManifestFile[] = [];
  const entries: ManifestEntry[] = [];
  const plan = await planFiles(state, filter, {
    skippedManifest: (manifest) => manifests.push(manifest),
    skippedFile: (entry) => entries.push(entry),
  });
  const skipped: Skipped[] = [
    ...manifests.map(
      (manifest): Skipped =>
        (pruner) =>
          pruner.mightMatch(manifest),
    ),
    ...entries.map(
      (entry): Skipped =>
        (pruner) =>
          pruner.rowsMatching(entry) !== 'none',
    ),
  ];
  const times = timeRanges(state, filter, plan);
  const type = times && (lastOf(times.path).type as PrimitiveType);
  const text = (value: bigint) =>
    scalarText(type?.kind === 'date' ? Number(value) : value, type as PrimitiveType, filter.session.zone);
  const explanation: Explanation = {
    ...publicPlan(state, plan),
    skipped: {
      manifests: plan.totalManifests - plan.manifestsRead,
      filesInManifests: plan.totalFiles - plan.tasks.length - entries.length,
      files: entries.length,
      rowGroups: await skippedRowGroups(query, plan),
    },
    timeColumn: times?.path.map((field) => field.name).join('.') ?? null,
    timeRanges: times?.ranges.map(([first, last]) => ({ from: text(first), to: text(last + 1n) })) ?? [],
    timePredicate: {
      spark: timePredicate(times, 'spark'),
      trino: timePredicate(times, 'trino'),
      duckdb: timePredicate(times, 'duckdb'),
    },
    timePredicateIsExact: isExactFor(filter, times),
    unpruned: unprunedConditions(state, filter, skipped, plan.tasks),
  };
  return { explanation, plan, skippedManifests: manifests, skippedEntries: entries };
}
