// What the readers of all file formats share.

import type { Batch } from '../columns/column.js';
import type { ValueError } from '../convert/value-error.js';
import type { ChronopartError } from '../errors.js';
import type { Field } from '../schema/types.js';
import type { Zone } from '../time/zone.js';
import type { FindColumn } from './column-names.js';
import type { ColumnProfile } from './column-profile.js';
import type { Conventions } from './text/conventions.js';

/** What the table, or the options for a new one, say of the files. All are names of top-level columns. */
export interface Expectation {
  /** The columns that the files are likely to have. */
  readonly columns: readonly string[];
  /** Those that hold dates or times, and those that hold numbers. */
  readonly timeColumns: readonly string[];
  readonly numberColumns: readonly string[];
  readonly partitionColumns: readonly string[];
  /** Whether the table's columns are yet to be inferred. */
  readonly isNewTable: boolean;
}

export interface Place {
  readonly line?: number;
  readonly row?: number;
}

export interface ReadContext {
  readonly fields: readonly Field[];
  /** The zone of times that name none. */
  readonly zone: Zone;
  /** Where to record values, while a new table's types still rest on a sample. */
  readonly profile: ColumnProfile | undefined;
  readonly findColumn: FindColumn;
  conventions(field: Field): Conventions;
  /** Tells the user what was chosen or skipped, as a sentence. */
  note(sentence: string): void;
  /** Throws, or sets the row aside. `record` is the row as the file has it. */
  reject(valueError: ValueError, place: Place, record: () => string): void;
  /** Asks for everything to be sampled and read again. False if the sample was already everything. */
  resample(): boolean;
  /** Whether the rows are no longer wanted, so that the reader may stop. */
  isAbandoned(): boolean;
}

/** What converting single values needs. */
export type ValueContext = Pick<ReadContext, 'conventions' | 'findColumn'>;

export interface FileReader {
  /** Whether a decimal point can be assumed. Where semicolons separate fields, a comma is as likely. */
  readonly assumesPoint: boolean;
  /** Why the sample found no row, if the file has records and none could be read. */
  readonly problem?: ChronopartError;
  /** Records the columns and about `rows` rows in the profile. Says whether that was all there is. */
  sample(profile: ColumnProfile, rows: number): Promise<boolean>;
  read(context: ReadContext): AsyncIterable<Batch>;
}
