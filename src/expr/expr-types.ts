// The types of expressions: those of columns, and a few that only an expression can have.

import { ChronopartError } from '../errors.js';
import {
  isNested,
  listOf,
  mapOf,
  type NestedType,
  namedType,
  optionalField,
  quoteName,
  type Type,
  typeSql,
} from '../schema/types.js';
import type { TypeSyntax } from '../sql/syntax.js';
import { type IntervalField, type IntervalType, intervalType, intervalTypeSql } from '../time/interval.js';

/** TINYINT or SMALLINT. It is an INT in every way but its range. */
export interface NarrowIntType {
  readonly kind: 'int';
  readonly bits: 8 | 16;
}

/** An interval of months is held as a number, a duration as a bigint, and a calendar interval as its three parts. */
export type ExprType = Type | NarrowIntType | IntervalType | { readonly kind: 'calendar' } | { readonly kind: 'null' };

export const NULL_TYPE: ExprType = { kind: 'null' };
export const TINYINT: NarrowIntType = { kind: 'int', bits: 8 };
export const SMALLINT: NarrowIntType = { kind: 'int', bits: 16 };
export const MONTHS: IntervalType = { kind: 'months', from: 'year', to: 'month' };
export const DAY_TO_SECOND: IntervalType = { kind: 'duration', from: 'day', to: 'second' };
/** What `make_interval` gives. Such intervals have no order. */
export const CALENDAR_INTERVAL: ExprType = { kind: 'calendar' };

/** Whether it is an interval of months or a duration. A calendar interval is neither. */
export function isInterval(type: ExprType): type is IntervalType {
  return type.kind === 'months' || type.kind === 'duration';
}

export function isWhole({ kind }: ExprType): boolean {
  return kind === 'int' || kind === 'long';
}

export function isBytes({ kind }: ExprType): boolean {
  return kind === 'binary' || kind === 'fixed';
}

/** The width of a whole number's type. */
export function bitsOf(type: ExprType): number {
  return 'bits' in type ? type.bits : type.kind === 'int' ? 32 : 64;
}

/** An array's element, a map's key and value, or a struct's fields. */
export function memberTypes(type: NestedType): ExprType[] {
  return type.fields.map((field) => field.type);
}

/** The nested type with other members. Inside an expression, these may be of types that no column has. */
export function withMembers(type: NestedType, members: readonly ExprType[]): NestedType {
  return { kind: type.kind, fields: type.fields.map(({ name }, i) => optionalField(name, members[i] as Type)) };
}

export const arrayType = (element: ExprType): NestedType => listOf(element as Type);
export const mapType = (key: ExprType, value: ExprType): NestedType => mapOf(key as Type, value as Type);

export function structType(members: readonly ExprType[], names: readonly string[] = []): NestedType {
  return { kind: 'struct', fields: members.map((type, i) => optionalField(names[i] ?? `col${i + 1}`, type as Type)) };
}

export function exprTypeSql(type: ExprType): string {
  if (type.kind === 'null') return 'VOID';
  if (type.kind === 'calendar') return 'INTERVAL';
  if ('bits' in type) return type.bits === 8 ? 'TINYINT' : 'SMALLINT';
  if (!isNested(type)) return isInterval(type) ? `INTERVAL ${intervalTypeSql(type)}` : typeSql(type);
  const members = type.fields.map(
    (field) => (type.kind === 'struct' ? `${quoteName(field.name)}: ` : '') + exprTypeSql(field.type),
  );
  return `${type.kind === 'list' ? 'ARRAY' : type.kind.toUpperCase()}<${members.join(', ')}>`;
}

export function sameType(a: ExprType, b: ExprType): boolean {
  return a.kind === b.kind && (a.kind === 'fixed' || exprTypeSql(a) === exprTypeSql(b));
}

function intervalNamed(units: readonly string[]): ExprType {
  const type = intervalType(...(units as IntervalField[]));
  if (type?.from === units[0] && units[0] !== units[1]) return type;
  throw new ChronopartError('INVALID_EXPRESSION', `INTERVAL ${units.join(' to ').toUpperCase()} is not a type.`);
}

/** The type that a cast names. */
export function castType({ name, args, members, units }: TypeSyntax): ExprType {
  if (members) {
    const types = members.map((member) => castType(member.type));
    if (name === 'struct')
      return structType(
        types,
        members.map((member) => member.name),
      );
    return name === 'array' ? arrayType(types[0]) : mapType(types[0], types[1]);
  }
  if (name === 'interval') return units ? intervalNamed(units) : CALENDAR_INTERVAL;
  const type = namedType(name, args);
  return name === 'tinyint' || name === 'byte' ? TINYINT : name === 'smallint' || name === 'short' ? SMALLINT : type;
}
