// The columns that come from `key=value` folders, and are the same for every row of a file.

import type { Column } from '../columns/column.js';
import { columnOf } from '../columns/column-builder.js';
import { takeColumn } from '../columns/take.js';
import { notNull } from '../convert/from-js.js';
import { inField, ValueError } from '../convert/value-error.js';
import { type Field, isNested, MAX_COLUMNS } from '../schema/types.js';
import { looseName, matchColumns } from './column-names.js';
import type { ColumnProfile } from './column-profile.js';
import type { ReadContext } from './file-reader.js';
import type { FolderValue } from './find-files.js';
import { textConverter } from './text/text-converter.js';

/** Adds to a file's profile the folders' keys that it has no column for, and gives those. `expected` are loose names. */
export function observeFolders(
  profile: ColumnProfile,
  values: readonly FolderValue[],
  expected: ReadonlySet<string>,
): FolderValue[] {
  const own = new Set(values.length > 0 ? [...profile.children.keys()].map(looseName) : []);
  const used = values.filter(
    ({ key, isAbove }) => !own.has(looseName(key)) && (!isAbove || expected.has(looseName(key))),
  );
  // Their columns come after all of the file's own.
  for (const [i, { key, value }] of used.entries())
    profile.child(key, MAX_COLUMNS + i).text.observe(value ?? '', 'plain');
  return used;
}

/** For each field that a folder gives, a function that makes its column. It throws a ValueError if a value does not fit. */
export function folderColumns(
  file: string,
  values: readonly FolderValue[],
  context: ReadContext,
): Map<Field, (length: number) => Column> {
  const fields = values.flatMap(({ key }) => context.findColumn(context.fields, key) ?? []);
  const known = fields.length === values.length ? [...new Set(fields)] : context.fields;
  const matched = matchColumns(
    { file },
    values.map(({ key }) => key),
    known,
    context.findColumn,
  );
  return new Map(
    matched.map((field, i) => {
      const [{ type }, text] = [field, values[i].value];
      const single = inField(field.name, () => {
        if (isNested(type)) throw new ValueError(text, `is a folder's name, and cannot be a ${type.kind}.`);
        const value = text === null ? null : textConverter(type, context.conventions(field))(text);
        if (value === null && field.required) throw notNull(field);
        return columnOf([value], type);
      });
      return [field, (length: number) => takeColumn(single, new Int32Array(length))];
    }),
  );
}
