// Finding and numbering the fields of a schema.
import { ChronopartError } from '../errors.js';
import { didYouMean, quoted } from '../text.js';
import { type Field, isNested, MAX_COLUMNS, MAX_NESTING } from './types.js';

/** An exact match wins; otherwise letter case is ignored, as in Spark. */
export function findField(fields: readonly Field[], name: string): Field | undefined {
  const lower = name.toLowerCase();
  return fields.find((field) => field.name === name) ?? fields.find((field) => field.name.toLowerCase() === lower);
}

export function columnHint(fields: readonly Field[], name: string): string {
  const names = fields.map((field) => field.name);
  const listed = names.slice(0, 12).join(', ') + (names.length > 12 ? ', …' : '');
  return didYouMean(name, names) || (names.length > 0 ? ` The columns are ${listed}.` : '');
}

/** The fields from a top-level column down through structs to the one that `path` names. */
export function resolvePath(
  fields: readonly Field[],
  path: readonly string[],
  code: 'INVALID_DEFINITION' | 'INVALID_EXPRESSION' | 'INVALID_ARGUMENT',
): Field[] {
  let scope = fields;
  return path.map((name) => {
    const field = findField(scope, name);
    const column = path.join('.');
    if (!field)
      throw new ChronopartError(code, `Unknown column ${quoted(column)}.${columnHint(scope, name)}`, { column });
    scope = field.type.kind === 'struct' ? field.type.fields : [];
    return field;
  });
}

/** The fields from a top-level column down through structs to the one with this id. */
export function pathTo(fields: readonly Field[], id: number): Field[] | undefined {
  for (const field of fields) {
    if (field.id === id) return [field];
    const rest = field.type.kind === 'struct' && pathTo(field.type.fields, id);
    if (rest) return [field, ...rest];
  }
  return undefined;
}

export function allFields(fields: readonly Field[]): Field[] {
  return fields.flatMap((field) => (isNested(field.type) ? [field, ...allFields(field.type.fields)] : [field]));
}

/** Gives fresh ids above `lastId`: siblings first, then their children, as Iceberg's Java library does. */
export function assignIds(fields: readonly Field[], lastId: number): Field[] {
  let id = lastId;
  const number = (siblings: readonly Field[]): Field[] =>
    siblings
      .map((field) => ({ ...field, id: ++id }))
      .map((field) =>
        isNested(field.type) ? { ...field, type: { ...field.type, fields: number(field.type.fields) } } : field,
      );
  return number(fields);
}

/** Refuses a schema that could not be stored or addressed by name. */
export function checkFields(fields: readonly Field[], owner = 'A table', depth = 1): void {
  if (depth > MAX_NESTING) {
    throw new ChronopartError('LIMIT_EXCEEDED', `${owner} is nested more than ${MAX_NESTING} levels deep.`);
  }
  if (fields.length > MAX_COLUMNS) {
    throw new ChronopartError('LIMIT_EXCEEDED', `${owner} may have at most ${MAX_COLUMNS} columns.`);
  }
  if (fields.length === 0) throw new ChronopartError('INVALID_DEFINITION', `${owner} needs at least one column.`);
  const seen = new Set<string>();
  for (const { name, type } of fields) {
    if (name === '') throw new ChronopartError('INVALID_DEFINITION', 'A column name cannot be empty.');
    // Half of a surrogate pair has no UTF-8 form, and other engines could not read the table's metadata.
    if (!name.isWellFormed())
      throw new ChronopartError(
        'INVALID_DEFINITION',
        `The column name ${JSON.stringify(name)} is not well-formed text.`,
      );
    if (seen.has(name.toLowerCase())) {
      throw new ChronopartError('INVALID_DEFINITION', `Column ${quoted(name)} appears twice.`, { column: name });
    }
    seen.add(name.toLowerCase());
    if (isNested(type)) checkFields(type.fields, depth === 1 ? `Column ${quoted(name)}` : owner, depth + 1);
  }
}

/** Every field with its full name, as Iceberg spells it: `geo.lat`, `tags.element`, `counts.value`. */
export function fullNames(fields: readonly Field[], prefix = ''): [name: string, field: Field][] {
  return fields.flatMap((field): [string, Field][] => [
    [prefix + field.name, field],
    ...(isNested(field.type) ? fullNames(field.type.fields, `${prefix}${field.name}.`) : []),
  ]);
}

/** Iceberg's libraries index a schema by full names, and cannot open a table that ever had one of them twice. */
export function checkFullNames(fields: readonly Field[]): void {
  const seen = new Set<string>();
  for (const [name] of fullNames(fields)) {
    if (seen.has(name.toLowerCase())) {
      throw new ChronopartError(
        'INVALID_DEFINITION',
        `${quoted(name)} would name both a column with a dot in its name and a field inside another column, and other engines cannot open such a table. Rename one of them.`,
        { column: name },
      );
    }
    seen.add(name.toLowerCase());
  }
}
