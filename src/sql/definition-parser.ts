// The parts of a table definition: types, columns and partition fields.
import { type Cursor, parseWhole } from './cursor.js';
import type { ColumnSyntax, PartitionSyntax, TypeSyntax } from './syntax.js';

const INTERVAL_FIELDS = ['YEAR', 'MONTH', 'DAY', 'HOUR', 'MINUTE', 'SECOND'];

function member(cursor: Cursor, name: string): ColumnSyntax {
  return { name, type: readType(cursor), required: cursor.accept('NOT', 'NULL') };
}

function readMembers(cursor: Cursor, name: string): ColumnSyntax[] {
  if (name === 'struct') return cursor.list(() => readColumn(cursor));
  if (name === 'array') return [member(cursor, 'element')];
  const key = { ...member(cursor, 'key'), required: true };
  cursor.expect(',');
  return [key, member(cursor, 'value')];
}

export function readType(cursor: Cursor): TypeSyntax {
  const name = cursor.name('a type').toLowerCase();
  if (name === 'struct' || name === 'array' || name === 'map') {
    cursor.expect('<');
    const members = cursor.nested(() => readMembers(cursor, name));
    cursor.expect('>');
    return { name, args: [], members };
  }
  if (name === 'interval' && INTERVAL_FIELDS.includes(cursor.keyword())) {
    const first = cursor.choose(...INTERVAL_FIELDS);
    const units = cursor.accept('TO') ? [first, cursor.choose(...INTERVAL_FIELDS)] : [first];
    return { name, args: [], units: units.map((unit) => unit.toLowerCase()) };
  }
  if (name === 'timestamp') {
    if (cursor.accept('WITHOUT', 'TIME', 'ZONE')) return { name: 'timestamp_ntz', args: [] };
    cursor.accept('WITH', 'LOCAL', 'TIME', 'ZONE');
  }
  return { name, args: cursor.keyword() === '(' ? cursor.bracketed(() => cursor.integer()) : [] };
}

/** What follows a column's name: its type, then NOT NULL and COMMENT in either order. */
export function readColumnBody(cursor: Cursor, name: string): ColumnSyntax {
  const column = member(cursor, name);
  if (!cursor.accept('COMMENT')) return column;
  return { ...column, comment: cursor.string(), required: cursor.accept('NOT', 'NULL') || column.required };
}

export function readColumn(cursor: Cursor): ColumnSyntax {
  const name = cursor.name('a column name');
  cursor.accept(':');
  return readColumnBody(cursor, name);
}

function readTransform(cursor: Cursor): PartitionSyntax {
  if (cursor.keyword(1) !== '(') return { transform: 'identity', column: cursor.path('a column or a transform') };
  const transform = cursor.name().toLowerCase();
  const found: { column?: string[]; size?: number; zone?: string } = {};
  cursor.bracketed(() => {
    const { kind } = cursor.peek();
    if (kind === 'number' && found.size === undefined) found.size = cursor.integer();
    else if (kind === 'string' && found.zone === undefined && found.column) found.zone = cursor.string();
    else if (!found.column) found.column = cursor.path('a column name');
    else cursor.fail('a size or a quoted time zone');
  });
  return { ...found, transform, column: found.column ?? cursor.fail(`a column inside ${transform}(…)`) };
}

export function readPartitionField(cursor: Cursor): PartitionSyntax {
  const field = readTransform(cursor);
  return cursor.accept('AS') ? { ...field, name: cursor.name() } : field;
}

/** A quoted key is one token, because its value may follow with no = between them. */
export function readPropertyKey(cursor: Cursor): string {
  return cursor.peek().kind === 'string' ? cursor.next().text : cursor.path('a property name').join('.');
}

export function readProperties(cursor: Cursor): Record<string, string> {
  const pairs = cursor.bracketed(() => {
    const key = readPropertyKey(cursor);
    cursor.accept('=');
    const isBare = cursor.peek().kind === 'number' || ['TRUE', 'FALSE'].includes(cursor.keyword());
    return [key, isBare ? cursor.next().text.toLowerCase() : cursor.string()];
  });
  return Object.fromEntries(pairs);
}

/** Partition fields separated by commas. An empty text has none. */
export function parsePartitionFields(text: string): PartitionSyntax[] {
  return parseWhole(text, (cursor) =>
    cursor.peek().kind === 'end' ? [] : cursor.list(() => readPartitionField(cursor)),
  );
}
