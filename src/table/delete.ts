import { ChronopartError } from '../errors.js';
import type { WriterOptions } from '../writer/options.js';
import type { TableHandle } from './handle.js';
import { type FilterOptions, openChange } from './query.js';
import { planRemoval, replaceRows } from './rewrite.js';
import { type CommitResult, NOTHING_DONE } from './snapshot.js';
import { filterTarget } from './targets.js';

export interface DeleteOptions extends FilterOptions, WriterOptions {
  readonly where: NonNullable<FilterOptions['where']>;
  /** Only counts the rows and the files that would be removed. */
  readonly dryRun?: boolean;
}

export async function deleteRows(handle: TableHandle, options: DeleteOptions): Promise<CommitResult> {
  if (options?.where === undefined)
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      "delete needs a filter. To delete every row, pass { where: 'true' }.",
    );
  const query = await openChange(handle, options);
  const target = filterTarget(query);
  if (!options.dryRun) return replaceRows(handle, query.state, target, options);
  const { dropped, rewritten, rows } = await planRemoval(query.state, target, options.signal);
  return { ...NOTHING_DONE, removedRows: rows, removedFiles: dropped.length + rewritten.length };
}
