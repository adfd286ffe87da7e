// The describe command.
import { describe as describeTable, type TableDescription } from '../../table/describe.js';
import { plural } from '../../text.js';
import { grid, pairs } from '../grid.js';
import { type GlobalOptions, handleFrom } from '../shared-flags.js';
import { printable, report, sizeText } from '../terminal.js';

function linesOf(table: TableDescription): string[] {
  const { rows, files, bytes } = table;
  const size = [
    rows !== null && plural(rows, 'row'),
    files !== null && plural(files, 'file'),
    bytes !== null && sizeText(bytes),
  ];
  return [
    ...pairs([
      ['Table', table.name],
      ['Partitioned by', table.partitionBy.map((field) => field.transform).join(', ') || 'nothing'],
      ['Time zone', table.timeZone],
      ['Size', size.filter(Boolean).join(', ') || 'not recorded'],
      ['Snapshot', table.snapshotId ?? 'none'],
      ['Metadata', table.metadataLocation],
    ]),
    '',
    ...grid(
      ['column', 'type', ''],
      table.columns.map(({ name, type, required, comment }) => [
        name,
        type + (required ? ' NOT NULL' : ''),
        comment ?? '',
      ]),
    ),
    '',
    ...table.derivedColumns.flatMap(({ name, type, sparkSql }) => [
      printable(`Derived column ${name} ${type}, in Spark SQL:`),
      printable(`  ${sparkSql ?? 'none, since its transform is custom'}`),
      '',
    ]),
    ...grid(['property', 'value'], Object.entries(table.properties)),
  ];
}

export async function describe([name]: [string], options: GlobalOptions): Promise<void> {
  const handle = await handleFrom(name, options);
  const table = describeTable(handle.name, await handle.store.load());
  await report(options, table, () => linesOf(table));
}
