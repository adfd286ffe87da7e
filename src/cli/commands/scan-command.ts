// The scan command.
import { openQuery } from '../../scan/query.js';
import { scanBatches, selectedFields } from '../../scan/scan.js';
import { Table } from '../../table/table.js';
import { formatOfFile, writeOutput } from '../output-file.js';
import { withProgress } from '../progress.js';
import { ROW_FORMATS } from '../row-formats.js';
import { columnNames, type FilterFlags, type GlobalOptions, handleFrom, queryOptions } from '../shared-flags.js';
import { output, printLines } from '../terminal.js';

interface Options extends GlobalOptions, FilterFlags {
  readonly select?: string;
  readonly limit?: number;
  readonly count?: boolean;
  readonly output?: string;
  readonly format?: keyof typeof ROW_FORMATS;
}

export async function scan([name]: [string], options: Options): Promise<void> {
  const handle = await handleFrom(name, options);
  const { select, limit } = options;
  const file = options.output === '-' ? undefined : options.output;
  const { format = file !== undefined ? formatOfFile(file) : options.json ? 'jsonl' : 'table' } = options;
  if (options.count)
    return printLines([String(Math.min(await new Table(handle).count(queryOptions(options)), limit ?? Infinity))]);
  const query = await openQuery(handle, queryOptions(options));
  const fields = selectedFields(query.state, select === undefined || select === '*' ? undefined : columnNames(select));
  const pieces = (signal?: AbortSignal) =>
    ROW_FORMATS[format](scanBatches(query, fields, { limit, signal }), fields, query.filter.session.zone);
  if (file !== undefined) return withProgress(({ signal }) => writeOutput(file, pieces(signal)));
  for await (const piece of pieces()) await output(piece);
}
