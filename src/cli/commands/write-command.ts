// The write command.

import type { Command } from 'commander';
import { type ImportOptions, importFiles } from '../../catalog/import-files.js';
import { displayName } from '../../catalog/names.js';
import type { CommitResult } from '../../commit/commit-result.js';
import { addedEntries, compareEntries, type DataFile } from '../../iceberg/data-file.js';
import type { TableState } from '../../iceberg/table-state.js';
import { grouped, plural } from '../../text.js';
import { DEFAULT_MAX_PARTITIONS } from '../../writer/writer-options.js';
import { granularityAdvice } from '../granularity-advice.js';
import { lossLines, partitionLines, partitionsInTimeOrder } from '../partition-view.js';
import { withProgress } from '../progress.js';
import { schemaLines } from '../schema-lines.js';
import { columnNames, contextFrom, type FilterFlags, type GlobalOptions, nameFrom } from '../shared-flags.js';
import { note, printable, report, sizeText } from '../terminal.js';
import type { FollowFlags } from './follow.js';

interface Flags extends GlobalOptions, FilterFlags, FollowFlags, Omit<ImportOptions, 'where' | 'columns' | 'on'> {
  readonly follow?: boolean;
  readonly on?: string;
  readonly columns?: string;
  readonly null?: string[];
  readonly type?: ImportOptions['types'];
  readonly all?: boolean;
}

/** Far above the usual limit, so that a dry run can show how far a write would pass it. */
const MAX_DRY_PARTITIONS = 200_000;

function outcome({ duplicate, addedRows, addedFiles, addedBytes, removedRows }: CommitResult): string {
  if (duplicate) return 'Nothing was written: the table already has a write with this idempotency key.';
  const replaced = removedRows > 0 ? `, replacing ${plural(removedRows, 'row')}` : '';
  return `Wrote ${plural(addedRows, 'row')} to ${plural(addedFiles, 'file')} (${sizeText(addedBytes)})${replaced}.`;
}

export async function write([table, given]: [string, string[]], flags: Flags, command: Command): Promise<void> {
  if (given.length === 0 && process.stdin.isTTY) command.error('error: give the files to load, or pipe rows in');
  if (flags.where !== undefined && flags.mode !== 'overwrite')
    command.error('error: --where goes with --mode overwrite');
  if (flags.strict && flags.mode !== 'overwrite') command.error('error: --strict goes with --mode overwrite');
  if (flags.on !== undefined && flags.mode !== 'upsert') command.error('error: --on goes with --mode upsert');
  if (flags.follow && given.some((path) => path !== '-'))
    command.error('error: --follow reads standard input; pipe a file into it with tail -F');
  if (flags.follow && (flags.mode?.startsWith('overwrite') || flags.format === 'parquet' || flags.format === 'arrow'))
    command.error('error: --follow appends or upserts lines of JSON or CSV');
  if (!flags.follow && (flags.maintain || flags.maxDelay !== undefined || flags.maxRows !== undefined))
    command.error('error: --max-delay, --max-rows and --maintain go with --follow');
  const context = await contextFrom(flags);
  const name = nameFrom(table);
  const shown = printable(displayName(name));
  const delimiter = flags.delimiter?.replace(/^(\\t|tab)$/, '\t');
  const settings = {
    ...flags,
    delimiter,
    nulls: flags.null,
    types: flags.type,
    on: flags.on === undefined ? undefined : columnNames(flags.on),
    params: flags.param,
    columns: flags.columns === undefined ? undefined : columnNames(flags.columns),
  };
  if (flags.follow) return (await import('./follow.js')).follow(context, name, settings);
  let share = () => 0;
  let written: { readonly state: TableState; readonly files: readonly DataFile[] } | undefined;
  const limit = flags.maxPartitions ?? DEFAULT_MAX_PARTITIONS;
  const maxPartitions = flags.dryRun ? Math.max(MAX_DRY_PARTITIONS, limit) : limit;
  const result = await withProgress(
    (watched) =>
      importFiles(
        context,
        name,
        given.length > 0 ? given : ['-'],
        { ...settings, ...watched, maxPartitions },
        {
          onOpen(dataset) {
            share = () => dataset.progress;
          },
          onFiles(state, files) {
            written = { state, files };
          },
        },
      ),
    () => share(),
  );
  if (!flags.json) for (const line of result.notes) note(`note: ${printable(line)}`);
  if (!flags.dryRun) {
    const rejected =
      flags.rejects === undefined
        ? []
        : [`Rejected ${plural(result.rejectedRows, 'row')}; see ${printable(flags.rejects)}.`];
    return report(flags, result, () => [
      ...(result.created ? schemaLines(`Created table ${shown}:`, result) : []),
      outcome(result),
      ...rejected,
    ]);
  }
  if (!written) return report(flags, { ...result, partitions: [], advice: [] }, () => [outcome(result)]);
  const { state, files } = written;
  const entries = addedEntries(files, state.spec.id, 0n).sort(compareEntries);
  const tasks = entries.map((entry) => ({ entry, manifest: '', allRowsMatch: true }));
  const placed = partitionsInTimeOrder(state, tasks).map((each) => ({ ...each, needsCompaction: false }));
  const advice = [
    ...(placed.length > limit
      ? [`The write would be refused: it touches more than ${grouped(limit)} partitions (--max-partitions).`]
      : []),
    ...granularityAdvice(state.spec, placed),
  ];
  const partitions = placed.map(({ partition, rows, files, bytes }) => ({ partition, rows, files, bytes }));
  const { removedByPartition: losses, removedRows } = result;
  await report(flags, { ...result, partitions, advice }, () => [
    ...schemaLines(result.created ? `Would create table ${shown}:` : `Would write to table ${shown}:`, result),
    ...partitionLines(placed, flags.all ?? false),
    ...(losses ? ['', ...lossLines(losses, flags.all), `Would replace ${plural(removedRows, 'row')}.`] : []),
    ...(result.rejectedRows > 0 ? [`${plural(result.rejectedRows, 'row')} would be rejected.`] : []),
    ...advice.map(printable),
    'Nothing was written.',
  ]);
}
