// Matching the names in a file to a table's columns. An exact name always wins.

import { ChronopartError } from '../errors.js';
import { columnHint } from '../schema/fields.js';
import type { Field } from '../schema/types.js';
import { quoted } from '../text.js';

/** Names are alike if they differ only in letter case, spaces, hyphens and underscores. But `_id` is not like `id`. */
export function looseName(name: string): string {
  return name
    .normalize('NFC')
    .toLowerCase()
    .replace(/^#\s*(?=\S)/, '')
    .replace(/(?<=[^_])[\s_-]+|\s+/g, '');
}

interface NameIndex {
  readonly exact: ReadonlyMap<string, Field>;
  readonly anyCase: ReadonlyMap<string, Field>;
  /** Undefined for a loose name that several fields have. */
  readonly loose: ReadonlyMap<string, Field | undefined>;
}

const indexes = new WeakMap<readonly Field[], NameIndex>();

function indexOf(fields: readonly Field[]): NameIndex {
  let index = indexes.get(fields);
  if (!index) {
    const loose = new Map<string, Field | undefined>();
    for (const field of fields) {
      const name = looseName(field.name);
      loose.set(name, loose.has(name) ? undefined : field);
    }
    const exact = new Map(fields.map((field) => [field.name, field]));
    index = { exact, anyCase: new Map(fields.map((field) => [field.name.toLowerCase(), field])), loose };
    indexes.set(fields, index);
  }
  return index;
}

/** The names to try for a second column called `name`: `name_2`, `name_3` and so on. */
export function* numberedNames(name: string, last = Infinity): Generator<string> {
  for (let number = 2; number <= last; number++) yield `${name}_${number}`;
}

export type FindColumn = (fields: readonly Field[], name: string) => Field | undefined;

/** `inputNames` are all the names in the input. A column that has one of them was not made by renaming another. */
export function findColumn(
  fields: readonly Field[],
  name: string,
  inputNames?: ReadonlySet<string>,
): Field | undefined {
  const { exact, anyCase, loose } = indexOf(fields);
  const twin = anyCase.get(name.toLowerCase());
  if (twin?.name === name) return twin;
  // A table cannot have both e and E, so the second became E_2.
  if (twin)
    return (
      exact.get([...numberedNames(name, 16)].find((each) => exact.has(each) && !inputNames?.has(each)) ?? '') ?? twin
    );
  // A name with dots may have been given underscores, to keep it apart from a nested field.
  return loose.get(looseName(name)) ?? loose.get(looseName(name.replaceAll('.', '_')));
}

export function twinProblem(name: string, other: string, field: Field): string {
  if (name === other) return 'appears twice.';
  const difference = name.toLowerCase() === other.toLowerCase() ? ', since they differ only in letter case' : '';
  return `and ${quoted(other)} both match the table's column ${quoted(field.name)}${difference}.`;
}

/** The field of each of a file's columns. What is wrong here is wrong with every row, so it is never set aside. */
export function matchColumns(
  { file, line }: { readonly file: string; readonly line?: number },
  names: readonly string[],
  fields: readonly Field[],
  find: FindColumn,
): Field[] {
  const refuse = (column: string, problem: string) =>
    new ChronopartError(
      'INVALID_INPUT',
      `${file}${line ? `, line ${line}` : ''}: the column ${quoted(column)} ${problem}`,
      { file, line, column },
    );
  const matched = new Map<Field, string>();
  for (const name of names) {
    const field = find(fields, name);
    if (!field) throw refuse(name, `is not in the table.${columnHint(fields, name)}`);
    const other = matched.get(field);
    if (other !== undefined) throw refuse(name, twinProblem(name, other, field));
    matched.set(field, name);
  }
  const missing = fields.find((field) => field.required && !matched.has(field));
  if (missing) throw refuse(missing.name, 'is NOT NULL in the table, but the file does not have it.');
  return [...matched.keys()];
}
