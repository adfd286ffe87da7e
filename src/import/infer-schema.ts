// The columns of a new table, from the profiles of its input.
import { fullNames } from '../schema/fields.js';
import {
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  type Field,
  isNested,
  isTemporal,
  LONG,
  listOf,
  MAX_PRECISION,
  optionalField,
  STRING,
  TIMESTAMP,
  type Type,
} from '../schema/types.js';
import { quoted } from '../text.js';
import { type ColumnProfile, type Kind, looseName } from './column-profile.js';
import { findLoosely } from './file-reader.js';

/** A column that the table is partitioned by time on, and so must hold times, whatever its values look like. */
export interface TimeHint {
  readonly path: readonly string[];
  readonly needsClock: boolean;
}

function numberType({ kinds, fitsLong, fitsDouble, wholeDigits, scale }: ColumnProfile): Type {
  if (kinds.has('fraction') ? fitsDouble : fitsLong) return kinds.has('fraction') ? DOUBLE : LONG;
  return wholeDigits + scale <= MAX_PRECISION ? decimal(MAX_PRECISION, scale) : STRING;
}

function timeType({ kinds, evidence, declared, wholeDigits }: ColumnProfile, needsClock: boolean): Type {
  if (declared && isTemporal(declared)) return declared;
  const onlyDates = wholeDigits > 0 ? evidence.has('calendar') && wholeDigits <= 8 : kinds.has('date');
  return onlyDates && !kinds.has('timestamp') && !needsClock ? DATE : TIMESTAMP;
}

function typeOf(profile: ColumnProfile, hints: readonly TimeHint[]): Type {
  const { kinds, declared, element, children } = profile;
  const own = hints.filter((hint) => hint.path.length === 0);
  if (own.length > 0)
    return timeType(
      profile,
      own.some((hint) => hint.needsClock),
    );
  if (declared) return declared;
  const only = (...allowed: Kind[]) => kinds.size > 0 && [...kinds].every((kind) => allowed.includes(kind));
  if (only('struct') && children.size > 0) return { kind: 'struct', fields: inferFields(profile, hints) };
  if (only('list') && element) return listOf(typeOf(element, []));
  if (only('boolean')) return BOOLEAN;
  if (only('integer', 'fraction')) return numberType(profile);
  return only('date', 'timestamp') ? timeType(profile, false) : STRING;
}

export function inferFields({ children }: ColumnProfile, hints: readonly TimeHint[]): Field[] {
  return [...children.values()].map((child) => {
    const inner = hints.filter(({ path }) => path.length > 0 && looseName(path[0]) === looseName(child.name));
    return optionalField(
      child.name,
      typeOf(
        child,
        inner.map((hint) => ({ ...hint, path: hint.path.slice(1) })),
      ),
    );
  });
}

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
    let renamed = { ...field, name: findLoosely(siblings, plain) ? `${field.name}_` : plain };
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
