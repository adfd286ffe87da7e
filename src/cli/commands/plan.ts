import type { QueryOptions } from '../../table/query.js';
import { Table } from '../../table/table.js';
import { grouped, plural } from '../../text.js';
import { type GlobalOptions, openTable } from '../open.js';
import { printable, report } from '../terminal.js';

export async function plan([name]: [string], options: GlobalOptions & QueryOptions): Promise<void> {
  const result = await new Table(await openTable(name, options)).plan(options);
  await report(options, result, () => [
    `Kept ${grouped(result.files.length)} of ${plural(result.totalFiles, 'file')}.`,
    ...result.files.map((file) => printable(file.path)),
  ]);
}
