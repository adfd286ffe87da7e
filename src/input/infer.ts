// The columns of a new table, from the profiles of its input.
import {
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  type Field,
  isTemporal,
  LONG,
  listOf,
  MAX_PRECISION,
  optionalField,
  STRING,
  TIMESTAMP,
  type Type,
} from '../schema/types.js';
import { type Kind, looseName, type Profile } from './profile.js';

/** A column that the table is partitioned by time on, and so must hold times, whatever its values look like. */
export interface TimeHint {
  readonly path: readonly string[];
  readonly needsClock: boolean;
}

function numberType({ kinds, fitsLong, fitsDouble, wholeDigits, scale }: Profile): Type {
  if (kinds.has('fraction') ? fitsDouble : fitsLong) return kinds.has('fraction') ? DOUBLE : LONG;
  return wholeDigits + scale <= MAX_PRECISION ? decimal(MAX_PRECISION, scale) : STRING;
}

function timeType({ kinds, evidence, declared, wholeDigits }: Profile, needsClock: boolean): Type {
  if (declared && isTemporal(declared)) return declared;
  const onlyDates = wholeDigits > 0 ? evidence.has('calendar') && wholeDigits <= 8 : kinds.has('date');
  return onlyDates && !kinds.has('timestamp') && !needsClock ? DATE : TIMESTAMP;
}

function typeOf(profile: Profile, hints: readonly TimeHint[]): Type {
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

export function inferFields({ children }: Profile, hints: readonly TimeHint[]): Field[] {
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
