// Parquet and Arrow IPC files, which declare their own types, as one kind of source.

import type { Batch } from '../../columns/column.js';
import type { ValueError } from '../../convert/value-error.js';
import type { Field } from '../../schema/types.js';

export interface TypedSchema {
  readonly fields: readonly Field[];
  /** What the file's writer has recorded about it. */
  readonly metadata: ReadonlyMap<string, string>;
}

/** Rows with a column for each field, or an error in the place of one row that no column of ours can hold. */
export type TypedRows = Batch | { readonly length: 1; readonly error: ValueError; readonly record: string };

export interface TypedFile {
  schema(): Promise<TypedSchema>;
  batches(): AsyncIterable<TypedRows>;
}
