// What a worker must know of each column to parse a file's text: how the kernel is to read it, and the conventions by
// which doubtful values are then judged. It is all plain data.

import { widthOf } from '../../columns/column.js';
import { type Field, isNested, isTimestamp, type PrimitiveType } from '../../schema/types.js';
import { ColumnProfile } from '../column-profile.js';
import type { ReadContext } from '../file-reader.js';
import { EPOCH_UNITS } from '../input-options.js';
import type { Conventions } from '../text/conventions.js';
import * as kernel from './kernel-layout.js';

export type PlainConventions = Omit<Conventions, 'zone' | 'note'>;

export interface ColumnPlan {
  readonly field: Field;
  /** Its name in the file. */
  readonly key: string;
  /** What goes in the words of these names in its node. */
  readonly kind: number;
  readonly flags: number;
  readonly detail: number;
  readonly children: readonly ColumnPlan[];
  readonly conventions?: PlainConventions;
  /** Whether doubtful values are to be recorded, because the column's type still rests on a sample. */
  readonly isWatched: boolean;
}

export interface PlanSettings {
  readonly context: ReadContext;
  readonly isJson: boolean;
  readonly nulls: readonly string[];
}

const KINDS: Readonly<Partial<Record<PrimitiveType['kind'], number>>> = {
  boolean: kernel.BOOLEAN,
  int: kernel.INT,
  long: kernel.LONG,
  float: kernel.FLOAT,
  double: kernel.DOUBLE,
  decimal: kernel.DECIMAL,
  date: kernel.DATE,
  timestamptz: kernel.TIMESTAMP,
  timestamp_ntz: kernel.TIMESTAMP,
  uuid: kernel.UUID,
};

export const ANY_LENGTH = 2 ** 31 - 1;

type Reading = Pick<ColumnPlan, 'kind' | 'flags' | 'detail'>;

function stringReading(nulls: readonly string[], profile: ColumnProfile | undefined): Reading {
  // A column that is text only for want of other values must still show each of its values.
  const isOpen = profile !== undefined && !profile.text.has('text');
  const detail = isOpen ? ANY_LENGTH : Math.max(0, ...nulls.map((word) => Buffer.byteLength(word)));
  return { kind: kernel.STRING, flags: isOpen || nulls.length > 0 ? kernel.HAS_DOUBTS : 0, detail };
}

function fixedReading(
  type: PrimitiveType,
  conventions: Conventions,
  { isJson, nulls }: PlanSettings,
  isWatched: boolean,
): Reading {
  const { options, decimal, numbers, assumesPoint, zone } = conventions;
  const hasPoint = isJson || (options.decimal ?? decimal ?? (assumesPoint ? 'point' : undefined)) === 'point';
  const hasFraction = type.kind === 'float' || type.kind === 'double' || type.kind === 'decimal';
  const mayBeNull = nulls.some((word) => /\d|^(true|false)$|^[a-f-]{36}$/i.test(word));
  // A value may show that a FLOAT column must widen.
  const isQuick = !mayBeNull && (hasPoint || !hasFraction) && !(isWatched && type.kind === 'float');
  const unit = EPOCH_UNITS.slice(0, 4).indexOf((options.epochUnit ?? numbers) as never) + 1;
  return {
    kind: (isQuick ? KINDS[type.kind] : undefined) ?? kernel.OTHER_VALUE,
    flags: type.kind === 'timestamp_ntz' ? kernel.IS_ZONELESS : zone.fixedOffset === 0 ? kernel.IS_UTC : 0,
    detail: type.kind === 'decimal' ? type.scale : isTimestamp(type) ? unit : 0,
  };
}

function plainConventions({ zone: _, note: __, options, ...rest }: Conventions): PlainConventions {
  const { nulls, dateOrder, epochUnit, decimal } = options;
  return { ...rest, options: { nulls, dateOrder, epochUnit, decimal } };
}

/** A key that needs an escape could be matched wrongly, so an object that has one is left to the full parser. */
const isPlainKey = (key: string) => JSON.stringify(key) === `"${key}"`;

/**
 * The members of a JSON object. Each has the key that the sample shows for its field, or else the field's name. `sample`
 * is also where values are recorded, if `isWatched`.
 */
export function planMembers(
  fields: readonly Field[],
  sample: ColumnProfile | undefined,
  isWatched: boolean,
  settings: PlanSettings,
): ColumnPlan[] {
  const keys = new Map<Field, string>();
  for (const key of [...(sample?.children.keys() ?? []), ...fields.map(({ name }) => name)]) {
    const field = settings.context.findColumn(fields, key);
    if (field && !keys.has(field) && isPlainKey(key)) keys.set(field, key);
  }
  return [...keys].map(([field, key]) => planColumn(field, key, sample?.children.get(key), isWatched, settings));
}

function planNested(field: Field, sample: ColumnProfile | undefined, isWatched: boolean, settings: PlanSettings) {
  const { type } = field;
  if (!isNested(type) || !settings.isJson) return undefined;
  const [first, second] = type.fields;
  // While an object's keys can still decide between a struct and a map, all must be recorded.
  if (isWatched && (type.kind === 'map') !== (sample?.shapes.includes('map') ?? false)) return undefined;
  if (type.kind === 'struct')
    return { kind: kernel.STRUCT, children: planMembers(type.fields, sample, isWatched, settings) };
  if (type.kind === 'list')
    return { kind: kernel.LIST, children: [planColumn(first, '', sample?.elements, isWatched, settings)] };
  if (first.type.kind !== 'string') return undefined;
  const keys = planColumn(first, '', undefined, false, { ...settings, nulls: [] });
  return { kind: kernel.MAP, children: [keys, planColumn(second, '', sample?.values, isWatched, settings)] };
}

export function planColumn(
  field: Field,
  key: string,
  sample: ColumnProfile | undefined,
  isWatched: boolean,
  settings: PlanSettings,
): ColumnPlan {
  const { type } = field;
  const required = field.required ? kernel.IS_REQUIRED : 0;
  const base = { field, key, isWatched, kind: kernel.OTHER_RECORD, flags: required, detail: 0, children: [] };
  if (isNested(type)) return { ...base, ...planNested(field, sample, isWatched, settings) };
  if (type.kind !== 'string' && widthOf(type) === 0) return base;
  const conventions = settings.context.conventions(field);
  const reading =
    type.kind === 'string'
      ? stringReading(settings.nulls, isWatched ? (sample ?? new ColumnProfile()) : undefined)
      : fixedReading(type, conventions, settings, isWatched);
  return { ...base, ...reading, flags: reading.flags | required, conventions: plainConventions(conventions) };
}

/** The plan of a whole row, whose children are some of these fields. */
export function planRow(fields: readonly Field[], children: readonly ColumnPlan[], isWatched: boolean): ColumnPlan {
  const field: Field = { id: 0, name: '', type: { kind: 'struct', fields }, required: true };
  return { field, key: '', kind: kernel.STRUCT, flags: kernel.IS_REQUIRED, detail: 0, children, isWatched };
}
