// A write's options, and the file format that its table's properties ask for.

import { showValue } from '../convert/js-values.js';
import { ChronopartError } from '../errors.js';
import { columnSettings } from '../iceberg/column-properties.js';
import {
  checkDataFilesCanBeWritten,
  choiceProperty,
  compressionOf,
  flagProperty,
  manifestCompression,
  numberProperty,
} from '../iceberg/properties.js';
import type { TableState } from '../iceberg/table-state.js';
import { leavesOf } from '../parquet/schema-layout.js';
import { option } from '../text.js';
import type { FileFormat } from './encode-job.js';

/** How far a write has come. Each count is a total since it began. */
export interface Progress {
  /** Rows taken from the input. */
  readonly rowsRead: number;
  /** Rows in finished files. */
  readonly rowsWritten: number;
  readonly files: number;
  readonly bytes: number;
}

/** The limits on a write, and ways to watch and stop it. */
export interface WriterOptions {
  /** The memory for buffered rows, as bytes or as text such as `'256MB'`, the default. Past it, rows are spilled. */
  readonly memory?: number | string;
  /** Where to spill. By default, the system's temporary folder. */
  readonly spillFolder?: string;
  /** A write that touches more partitions than this is refused. By default 10,000. */
  readonly maxPartitions?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export const DEFAULT_MAX_PARTITIONS = 10_000;
const MIN_MEMORY = 1 << 20;

export function memoryBytes(memory: number | string = '256MB'): number {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?$/i.exec(String(memory).trim());
  const bytes = match ? Number(match[1]) * 1024 ** ' kmgt'.indexOf(match[2]?.toLowerCase() ?? ' ') : 0;
  if (bytes >= MIN_MEMORY) return bytes;
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    `${option('memory')} must be a size of at least 1MB, such as 256MB, but is ${showValue(memory)}.`,
  );
}

export function partitionLimit(limit = DEFAULT_MAX_PARTITIONS): number {
  if (limit >= 1) return limit;
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    `${option('maxPartitions')} must be at least 1, but is ${showValue(limit)}.`,
  );
}

/** How a write divides its memory budget. */
export function memoryShares(memory: number) {
  return {
    /** Rows sorted at once: few enough to stay in the processor's cache. */
    run: Math.min(4 << 20, memory / 16),
    /** Rows waiting to be encoded. */
    buffered: memory / 2,
    /** One partition's rows, past which they are encoded. */
    partition: Math.min(128 << 20, memory / 16),
    /** Rows being encoded. */
    encoding: memory / 8,
    /** Row groups waiting for their files. */
    encoded: memory / 8,
  };
}

export function formatOf({ fields, metadata: { properties } }: TableState, memory: number): FileFormat {
  checkDataFilesCanBeWritten(properties);
  // These are used only by the commit, but a write that cannot be committed should not start.
  manifestCompression(properties);
  const fileBytes = numberProperty(properties, 'write.target-file-size-bytes');
  return {
    leaves: leavesOf(fields),
    columns: columnSettings(properties, fields),
    ...compressionOf(properties),
    // With at least two groups to a file, a file ends up more than half full.
    rowGroupBytes: Math.min(
      numberProperty(properties, 'write.parquet.row-group-size-bytes'),
      fileBytes / 2,
      2 * memoryShares(memory).partition,
    ),
    pageBytes: numberProperty(properties, 'write.parquet.page-size-bytes'),
    pageRows: numberProperty(properties, 'write.parquet.page-row-limit'),
    pageVersion: choiceProperty(properties, 'write.parquet.page-version'),
    dictionaryBytes: numberProperty(properties, 'write.parquet.dict-size-bytes'),
    delta: flagProperty(properties, 'chronopart.write.delta-encoding.enabled'),
  };
}
