// The options of a streaming writer.

import type { CommitResult } from '../../commit/commit-result.js';
import { showValue } from '../../convert/js-values.js';
import { checkRowOptions, ROW_OPTIONS, type RowOptions } from '../../convert/row-options.js';
import { ChronopartError } from '../../errors.js';
import type { TimeOptions } from '../../expr/session.js';
import { option } from '../../text.js';
import { getZone } from '../../time/zone-ids.js';
import { memoryBytes } from '../../writer/writer-options.js';
import { checkOptions, refuseDryRun, TIME_OPTIONS } from '../check-options.js';

/** What one of a writer's commits stored. */
export interface WriterCommit extends CommitResult {
  /** The latest checkpoint that came with its rows, if any did. */
  readonly checkpoint: string | null;
}

/** The options of `table.writer()`. */
export interface TableWriterOptions extends RowOptions, TimeOptions {
  /** Lets the writer store checkpoints. Of two running writers with one name, only one can go on committing. */
  readonly name?: string;
  /** The longest that a row waits for its commit to begin, in milliseconds. By default 5,000. */
  readonly maxDelayMs?: number;
  /** Commits as soon as this many rows have been written. By default there is no such limit. */
  readonly maxRows?: number;
  /** The memory for rows that are not yet committed, as bytes or as text such as `'256MB'`, the default. */
  readonly memory?: number | string;
  /** Compacts the table's partitions, and expires its old snapshots, in the background. */
  readonly maintain?: boolean;
  /** Is called after each commit. */
  readonly onCommit?: (commit: WriterCommit) => void;
  /** Is told of each failure to commit or to maintain. The rows are kept, and tried again. By default a warning is emitted. */
  readonly onError?: (error: Error) => void;
}

/** The option of a writer's `write`. */
export interface CheckpointOption {
  /** Where these rows end in their source, such as a queue's offset. It is stored as text, in the same commit as they are. */
  readonly checkpoint?: string | number | bigint;
}

const OPTIONS = [
  ...ROW_OPTIONS,
  ...TIME_OPTIONS,
  'name',
  'maxDelayMs',
  'maxRows',
  'memory',
  'maintain',
  'onCommit',
  'onError',
];
const MAX_NAME = 200;
const MAX_CHECKPOINT = 16_384;
/** The longest that a timer can wait. */
const MAX_DELAY = 2 ** 31 - 1;

const refusal = (name: string, expected: string, value: unknown) =>
  new ChronopartError('INVALID_ARGUMENT', `${option(name)} must be ${expected}, but is ${showValue(value)}.`);

export function checkWriterName(name: unknown): void {
  if (typeof name !== 'string' || name === '' || name.length > MAX_NAME)
    throw refusal('name', `text of 1 to ${MAX_NAME} characters`, name);
}

export interface CommitLimits {
  readonly maxDelayMs: number;
  readonly maxRows: number;
  readonly memory: number;
}

export function commitLimits({ maxDelayMs = 5000, maxRows = Infinity, memory }: TableWriterOptions): CommitLimits {
  if (typeof maxDelayMs !== 'number' || !(maxDelayMs >= 0))
    throw refusal('maxDelayMs', 'a number of at least 0', maxDelayMs);
  if (typeof maxRows !== 'number' || !(maxRows >= 1)) throw refusal('maxRows', 'a number of at least 1', maxRows);
  return { maxDelayMs: Math.min(maxDelayMs, MAX_DELAY), maxRows, memory: memoryBytes(memory) };
}

export function checkWriterOptions(options: TableWriterOptions): void {
  refuseDryRun('a writer', options);
  checkOptions('writer', options, OPTIONS);
  checkRowOptions(options);
  getZone(options.timeZone);
  if (options.name !== undefined) checkWriterName(options.name);
  for (const name of ['onCommit', 'onError'] as const)
    if (options[name] !== undefined && typeof options[name] !== 'function')
      throw refusal(name, 'a function', options[name]);
}

export function checkpointText(checkpoint: unknown, isNamed: boolean): string {
  if (!isNamed) throw new ChronopartError('INVALID_ARGUMENT', 'A checkpoint needs a writer that has a name.');
  if (['string', 'number', 'bigint'].includes(typeof checkpoint) && String(checkpoint).length <= MAX_CHECKPOINT)
    return String(checkpoint);
  throw refusal('checkpoint', `a number, or text of up to ${MAX_CHECKPOINT} characters`, checkpoint);
}
