import type { Command } from 'commander';
import { type Consumer, type ImportDetails, type ImportOptions, importFiles } from '../../catalog/import.js';
import { displayName, splitName, tableName } from '../../catalog/names.js';
import { dryWrite } from '../../table/dry-run.js';
import type { CommitResult } from '../../table/snapshot.js';
import { write as writeRows } from '../../table/write.js';
import { grouped, plural } from '../../text.js';
import { DEFAULT_MAX_PARTITIONS } from '../../writer/options.js';
import { granularityAdvice } from '../advice.js';
import { pairs } from '../grid.js';
import { columnNames, contextFrom, type FilterFlags, type GlobalOptions } from '../open.js';
import { partitionLines, placePartitions } from '../partition-view.js';
import { watching } from '../progress.js';
import { note, printable, report, sizeText } from '../terminal.js';

interface Flags extends GlobalOptions, FilterFlags, Omit<ImportOptions, 'where' | 'columns'> {
  readonly columns?: string;
  readonly null?: string[];
  readonly dryRun?: boolean;
  readonly all?: boolean;
}

function schemaLines(heading: string, { columns }: ImportDetails): string[] {
  return [heading, ...pairs(columns.map(({ name, type }) => [name, type])).map((line) => `  ${line}`), ''];
}

function outcome({ duplicate, addedRows, addedFiles, addedBytes, removedRows }: CommitResult): string {
  if (duplicate) return 'Nothing was written: the table already has a write with this idempotency key.';
  const replaced = removedRows > 0 ? `, replacing ${plural(removedRows, 'row')}` : '';
  return `Wrote ${plural(addedRows, 'row')} to ${plural(addedFiles, 'file')} (${sizeText(addedBytes)})${replaced}.`;
}

export async function write([table, given]: [string, string[]], flags: Flags, command: Command): Promise<void> {
  if (given.length === 0 && process.stdin.isTTY) command.error('error: give the files to load, or pipe rows in');
  if (flags.where !== undefined && flags.mode !== 'overwrite')
    command.error('error: --where goes with --mode overwrite');
  const context = await contextFrom(flags);
  const name = tableName(splitName(table));
  const shown = printable(displayName(name));
  const delimiter = flags.delimiter?.replace(/^(\\t|tab)$/, '\t');
  const settings = {
    ...flags,
    delimiter,
    nulls: flags.null,
    params: flags.param,
    columns: flags.columns === undefined ? undefined : columnNames(flags.columns),
  };
  let share = () => 0;
  async function load<Result>(
    isDry: boolean,
    use: (...args: [...Parameters<Consumer<Result>['run']>, ImportOptions]) => Promise<Result>,
  ) {
    const result = await watching(
      (watched) => {
        const options = { ...settings, ...watched };
        return importFiles(context, name, given.length > 0 ? given : ['-'], options, {
          isDry,
          run(handle, input, dataset) {
            share = () => dataset.progress;
            return use(handle, input, dataset, options);
          },
        });
      },
      () => share(),
    );
    if (!flags.json) for (const line of result.notes) note(`note: ${printable(line)}`);
    return result;
  }

  if (!flags.dryRun) {
    const result = await load(false, (handle, input, _, options) =>
      writeRows(handle, flags.mode ?? 'append', input, options),
    );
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
  const { state, tasks, ...details } = await load(true, (handle, input, _, options) =>
    dryWrite(handle, input, options),
  );
  const placed = placePartitions(state, tasks).map((each) => ({ ...each, needsCompaction: false }));
  const limit = flags.maxPartitions ?? DEFAULT_MAX_PARTITIONS;
  const advice = [
    ...(placed.length > limit
      ? [`The write would be refused: it touches more than ${grouped(limit)} partitions (--max-partitions).`]
      : []),
    ...granularityAdvice(state.spec, placed),
  ];
  await report(
    flags,
    {
      ...details,
      partitions: placed.map(({ partition, rows, files, bytes }) => ({ partition, rows, files, bytes })),
      advice,
    },
    () => [
      ...schemaLines(details.created ? `Would create table ${shown}:` : `Would write to table ${shown}:`, details),
      ...partitionLines(placed, flags.all ?? false),
      ...(details.rejectedRows > 0 ? [`${plural(details.rejectedRows, 'row')} would be rejected.`] : []),
      ...advice.map(printable),
      'Nothing was written.',
    ],
  );
}
