// Parquet and Arrow IPC files, which declare their own types, as one kind of source.

import type { Field as ArrowField, Data } from 'apache-arrow';

export interface TypedSchema {
  readonly fields: readonly ArrowField[];
  /** What the file's writer has recorded about it. */
  readonly metadata: ReadonlyMap<string, string>;
}

export interface TypedFile {
  schema(): Promise<TypedSchema>;
  /** Each batch is a struct array with a child for each field. */
  batches(): AsyncIterable<Data>;
}
