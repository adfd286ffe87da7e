// What the readers of all file formats share.

import type { Batch } from '../columns/column.js';
import type { ValueError } from '../convert/value-error.js';
import { ChronopartError } from '../errors.js';
import { columnHint, findField } from '../schema/fields.js';
import type { Field } from '../schema/types.js';
import { quoted } from '../text.js';
import type { Zone } from '../time/zone.js';
import { type ColumnProfile, looseName } from './column-profile.js';
import type { Conventions } from './text/text-converter.js';

export interface Place {
  readonly line?: number;
  readonly row?: number;
}

export interface ReadContext {
  readonly fields: readonly Field[];
  readonly zone: Zone;
  /** Where to note values, while a new table's types still rest on a sample. */
  readonly profile: ColumnProfile | undefined;
  /** For the field with this id. */
  conventions(id: number): Conventions;
  /** Throws, or sets the row aside. `record` is the row as the file has it. */
  reject(valueError: ValueError, place: Place, record: () => string): void;
  /** Whether the rows are no longer wanted, so that the reader may stop. */
  isAbandoned(): boolean;
}

export interface FileReader {
  /** Whether a decimal point can be assumed. Where semicolons separate fields, a comma is as likely. */
  readonly assumesPoint: boolean;
  /** Notes the columns and about `rows` rows in the profile. Says whether that was all there is. */
  sample(profile: ColumnProfile, rows: number): Promise<boolean>;
  read(context: ReadContext): AsyncIterable<Batch>;
}

export function findLoosely(fields: readonly Field[], name: string): Field | undefined {
  return (
    findField(fields, name) ??
    fields.find((field) => looseName(field.name) === looseName(name)) ??
    // A name with dots may have been given underscores, to keep it apart from a nested field.
    (name.includes('.') ? findField(fields, name.replaceAll('.', '_')) : undefined)
  );
}

/** The field of each of a file's columns. What is wrong here is wrong with every row, so it is never set aside. */
export function matchColumns(file: string, names: readonly string[], fields: readonly Field[], line?: number): Field[] {
  const refuse = (column: string, problem: string) =>
    new ChronopartError(
      'INVALID_INPUT',
      `${file}${line ? `, line ${line}` : ''}: the column ${quoted(column)} ${problem}`,
      { file, line, column },
    );
  const matched = new Set<Field>();
  for (const name of names) {
    const field = findLoosely(fields, name);
    if (!field) throw refuse(name, `is not in the table.${columnHint(fields, name)}`);
    if (matched.has(field)) throw refuse(name, 'appears twice.');
    matched.add(field);
  }
  const missing = fields.find((field) => field.required && !matched.has(field));
  if (missing) throw refuse(missing.name, 'is NOT NULL in the table, but the file does not have it.');
  return [...matched];
}
