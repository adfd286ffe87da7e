// Keeping the full names of a new table's columns apart.
import { fullNames } from '../schema/fields.js';
import { type Field, isNested } from '../schema/types.js';
import { quoted } from '../text.js';
import { findColumn } from './column-names.js';

/**
 * Renames each column whose name has dots and is also the full name of a field inside another column, as with the keys
 * `"log.level"` and `log: { level }`. Other engines could not open the table. Loading still finds it by its old name.
 */
export function withDistinctFullNames(columns: readonly Field[]): { fields: Field[]; notes: string[] } {
  const notes: string[] = [];
  const uses = new Map<string, number>();
  const count = (fields: readonly Field[], prefix: string, change: number) => {
    for (const [name] of fullNames(fields, prefix))
      uses.set(name.toLowerCase(), (uses.get(name.toLowerCase()) ?? 0) + change);
  };
  const clashes = (field: Field, prefix: string, allowed: number) =>
    fullNames([field], prefix).some(([name]) => (uses.get(name.toLowerCase()) ?? 0) > allowed);

  function distinct(field: Field, siblings: readonly Field[], prefix: string): Field {
    if (!field.name.includes('.') || !clashes(field, prefix, 1)) return field;
    count([field], prefix, -1);
    const plain = field.name.replaceAll('.', '_');
    let renamed = { ...field, name: findColumn(siblings, plain) ? `${field.name}_` : plain };
    while (clashes(renamed, prefix, 0)) renamed = { ...renamed, name: `${renamed.name}_` };
    count([renamed], prefix, 1);
    notes.push(
      `The key ${quoted(prefix + field.name)} became the column ${quoted(prefix + renamed.name)}, because a nested field has the same full name.`,
    );
    return renamed;
  }

  const visit = (siblings: readonly Field[], prefix: string): Field[] =>
    siblings
      .map((field) => distinct(field, siblings, prefix))
      .map(({ type, ...field }) => ({
        ...field,
        type: isNested(type) ? { ...type, fields: visit(type.fields, `${prefix}${field.name}.`) } : type,
      }));
  count(columns, '', 1);
  return { fields: visit(columns, ''), notes };
}
