// Deleting the rows that match a filter.
import { type CommitResult, NOTHING_DONE } from '../commit/commit-result.js';
import { wasWritten } from '../commit/idempotency.js';
import { ChronopartError } from '../errors.js';
import { choiceProperty } from '../iceberg/properties.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import type { FilterOptions } from '../scan/query.js';
import type { WriterOptions } from '../writer/writer-options.js';
import { checkOptions, FILTER_OPTIONS, WRITER_OPTIONS } from './check-options.js';
import { lossesByPartition, planRemoval, replaceRows } from './copy-on-write/replace-rows.js';
import { rowsMatchingFilter } from './copy-on-write/row-selection.js';
import { openChange } from './open-change.js';

/** The options of `table.delete()`. */
export interface DeleteOptions<Column extends string = string> extends FilterOptions<Column>, WriterOptions {
  /** The rows to delete. To delete every row, pass `'true'`. */
  readonly where: NonNullable<FilterOptions<Column>['where']>;
  /** Names this delete. If the table already has a commit with this key, nothing is deleted. */
  readonly idempotencyKey?: string;
  /** Only counts the rows and the files that would be removed. */
  readonly dryRun?: boolean;
}

export async function deleteRows(handle: TableHandle, options: DeleteOptions): Promise<CommitResult> {
  checkOptions('delete', options ?? {}, [...FILTER_OPTIONS, ...WRITER_OPTIONS, 'idempotencyKey']);
  if (options?.where === undefined)
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      "delete needs a filter. To delete every row, pass { where: 'true' }.",
    );
  const query = await openChange(handle, options);
  const { state } = query;
  if (wasWritten(state.metadata, options.idempotencyKey)) return { ...NOTHING_DONE, duplicate: true };
  const selection = rowsMatchingFilter(query);
  const allowsNewRows = choiceProperty(state.metadata.properties, 'write.delete.isolation-level') === 'snapshot';
  if (!options.dryRun) return replaceRows(handle, state, selection, { ...options, added: [], allowsNewRows });
  const { dropped, rewritten, losses, rows } = await planRemoval(state, selection, options.signal);
  return {
    ...NOTHING_DONE,
    removedRows: rows,
    removedFiles: dropped.length + rewritten.length,
    removedByPartition: lossesByPartition(state, losses),
  };
}
