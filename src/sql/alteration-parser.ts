// What follows ALTER TABLE name.
import type { Cursor } from './cursor.js';
import { readColumnBody, readPartitionField, readProperties, readPropertyKey, readType } from './definition-parser.js';
import type { ColumnSyntax, PartitionSyntax, TypeSyntax } from './syntax.js';

type Path = readonly string[];

/** After a sibling, or with null first. */
export type Position = { readonly after: string | null };

export type Alteration =
  | {
      readonly kind: 'add-column';
      readonly parent: Path;
      readonly column: ColumnSyntax;
      readonly position?: Position;
      readonly ifNotExists: boolean;
    }
  | { readonly kind: 'identifiers'; readonly columns: readonly Path[]; readonly isDrop: boolean }
  | { readonly kind: 'drop-column'; readonly path: Path; readonly ifExists: boolean }
  | { readonly kind: 'rename-column'; readonly path: Path; readonly to: string }
  | {
      readonly kind: 'change-column';
      readonly path: Path;
      readonly type?: TypeSyntax;
      readonly comment?: string;
      readonly required?: boolean;
      readonly position?: Position;
    }
  | { readonly kind: 'set-properties'; readonly properties: Readonly<Record<string, string>> }
  | { readonly kind: 'unset-properties'; readonly keys: readonly string[] }
  | { readonly kind: 'partition-field'; readonly drop?: PartitionSyntax; readonly add?: PartitionSyntax };

function readPosition(cursor: Cursor): Position | undefined {
  return cursor.accept('FIRST')
    ? { after: null }
    : cursor.accept('AFTER')
      ? { after: cursor.name('a column name') }
      : undefined;
}

/** Items separated by commas, with or without brackets. */
function several<T>(cursor: Cursor, item: () => T): T[] {
  return cursor.keyword() === '(' ? cursor.bracketed(item) : cursor.list(item);
}

function readAdd(cursor: Cursor): Alteration[] {
  if (cursor.choose('COLUMN', 'COLUMNS', 'PARTITION') === 'PARTITION') {
    cursor.expect('FIELD');
    return [{ kind: 'partition-field', add: readPartitionField(cursor) }];
  }
  const forAll = cursor.accept('IF', 'NOT', 'EXISTS');
  return several(cursor, () => {
    const ifNotExists = cursor.accept('IF', 'NOT', 'EXISTS') || forAll;
    const path = cursor.path('a column name');
    return {
      kind: 'add-column',
      parent: path.slice(0, -1),
      column: readColumnBody(cursor, path[path.length - 1]),
      position: readPosition(cursor),
      ifNotExists,
    };
  });
}

function readIdentifiers(cursor: Cursor, isDrop: boolean): Alteration[] {
  return [{ kind: 'identifiers', columns: several(cursor, () => cursor.path('a column name')), isDrop }];
}

function readDrop(cursor: Cursor): Alteration[] {
  if (cursor.accept('IDENTIFIER', 'FIELDS')) return readIdentifiers(cursor, true);
  if (cursor.choose('COLUMN', 'COLUMNS', 'PARTITION') === 'PARTITION') {
    cursor.expect('FIELD');
    return [{ kind: 'partition-field', drop: readPartitionField(cursor) }];
  }
  const ifExists = cursor.accept('IF', 'EXISTS');
  return several(cursor, () => ({ kind: 'drop-column', path: cursor.path('a column name'), ifExists }));
}

function readChange(cursor: Cursor): Alteration {
  cursor.accept('COLUMN');
  const change = { kind: 'change-column', path: cursor.path('a column name') } as const;
  const position = readPosition(cursor);
  if (position) return { ...change, position };
  const action = cursor.choose('TYPE', 'COMMENT', 'DROP', 'SET');
  if (action === 'TYPE')
    return { ...change, type: readType(cursor), comment: cursor.accept('COMMENT') ? cursor.string() : undefined };
  if (action === 'COMMENT') return { ...change, comment: cursor.string() };
  cursor.expect('NOT', 'NULL');
  return { ...change, required: action === 'SET' };
}

export function readAlterations(cursor: Cursor): Alteration[] {
  switch (cursor.choose('ADD', 'DROP', 'RENAME', 'ALTER', 'CHANGE', 'REPLACE', 'SET', 'UNSET')) {
    case 'ADD':
      return readAdd(cursor);
    case 'DROP':
      return readDrop(cursor);
    case 'RENAME': {
      if (!cursor.accept('COLUMN')) cursor.fail('COLUMN or TO');
      const path = cursor.path('a column name');
      cursor.expect('TO');
      return [{ kind: 'rename-column', path, to: cursor.name('a column name') }];
    }
    case 'REPLACE': {
      cursor.expect('PARTITION', 'FIELD');
      const drop = readPartitionField(cursor);
      cursor.expect('WITH');
      return [{ kind: 'partition-field', drop, add: readPartitionField(cursor) }];
    }
    case 'SET':
      if (cursor.accept('IDENTIFIER', 'FIELDS')) return readIdentifiers(cursor, false);
      cursor.expect('TBLPROPERTIES');
      return [{ kind: 'set-properties', properties: readProperties(cursor) }];
    case 'UNSET':
      cursor.expect('TBLPROPERTIES');
      cursor.accept('IF', 'EXISTS');
      return [{ kind: 'unset-properties', keys: cursor.bracketed(() => readPropertyKey(cursor)) }];
    default:
      return [readChange(cursor)];
  }
}
