// The scan command.
import { openQuery } from '../../scan/query.js';
import { scanBatches, selectedFields } from '../../scan/scan.js';
import { Table } from '../../table/table.js';
import { ROW_FORMATS } from '../row-formats.js';
import { columnNames, type FilterFlags, type GlobalOptions, openTable, queryOptions } from '../shared-flags.js';
import { printLines } from '../terminal.js';

interface Options extends GlobalOptions, FilterFlags {
  readonly select?: string;
  readonly limit?: number;
  readonly count?: boolean;
  readonly format?: keyof typeof ROW_FORMATS;
}

export async function scan([name]: [string], options: Options): Promise<void> {
  const handle = await openTable(name, options);
  const { select, limit, format = options.json ? 'jsonl' : 'table' } = options;
  if (options.count)
    return printLines([String(Math.min(await new Table(handle).count(queryOptions(options)), limit ?? Infinity))]);
  const query = await openQuery(handle, queryOptions(options));
  const fields = selectedFields(query.state, select === undefined || select === '*' ? undefined : columnNames(select));
  await ROW_FORMATS[format](scanBatches(query, fields, { limit }), fields, query.filter.session.zone);
}
