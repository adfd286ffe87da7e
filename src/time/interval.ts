// SQL's two kinds of interval: a number of months, or a duration in microseconds.
import { formatFraction, pad } from './format-text.js';
import { DAY, fitsLong, HOUR, MINUTE, SECOND } from './micros.js';

export type IntervalField = 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second';

/** `from` and `to` are the largest and the smallest field that the interval prints. */
export interface IntervalType {
  readonly kind: 'months' | 'duration';
  readonly from: IntervalField;
  readonly to: IntervalField;
}

export interface Interval {
  readonly type: IntervalType;
  readonly amount: bigint;
}

const FIELDS: readonly IntervalField[] = ['year', 'month', 'day', 'hour', 'minute', 'second'];
const SEPARATOR = { year: '', month: '-', day: '', hour: ' ', minute: ':', second: ':' };

/** A field's length, in months or microseconds. */
export const FIELD_SIZE = { year: 12n, month: 1n, day: DAY, hour: HOUR, minute: MINUTE, second: SECOND };

const UNITS = new Map<string, readonly [IntervalField, bigint]>([
  ...FIELDS.map((field) => [field, [field, FIELD_SIZE[field]]] as const),
  ['week', ['day', 7n * DAY]],
  ['millisecond', ['second', 1000n]],
  ['microsecond', ['second', 1n]],
]);

function unitNamed(name: string) {
  return UNITS.get(name.toLowerCase().replace(/s$/, ''));
}

/** The type that spans these fields, unless they mix months with days. */
export function intervalType(...fields: IntervalField[]): IntervalType | null {
  const ranks = fields.map((field) => FIELDS.indexOf(field));
  const [first, last] = [Math.min(...new Set(ranks)), Math.max(...new Set(ranks))];
  if (first < 2 !== last < 2) return null;
  return { kind: first < 2 ? 'months' : 'duration', from: FIELDS[first], to: FIELDS[last] };
}

function fieldsOf({ from, to }: IntervalType): IntervalField[] {
  return FIELDS.slice(FIELDS.indexOf(from), FIELDS.indexOf(to) + 1);
}

function fitting(type: IntervalType | null, amount: bigint): Interval | null {
  const fits = type?.kind === 'months' ? BigInt.asIntN(32, amount) === amount : fitsLong(amount);
  return type && fits ? { type, amount } : null;
}

function microsOfFraction(digits = ''): bigint {
  return BigInt(digits.slice(0, 6).padEnd(6, '0'));
}

/** One amount of a list such as `1 day -2 hours`, in months or microseconds. */
export interface UnitAmount {
  readonly field: IntervalField;
  readonly amount: bigint;
}

/** Reads `1 day -2 hours`. Only seconds may have a fraction. */
export function parseUnitAmounts(text: string): UnitAmount[] | null {
  const words = text
    .replace(/^\s*interval\s/i, '')
    .replace(/([+-])\s+/g, '$1')
    .trim()
    .split(/\s+/);
  const amounts: UnitAmount[] = [];
  for (let i = 0; i < words.length; i += 2) {
    const number = /^([+-]?)(?=\.?\d)(\d{0,19})(?:\.(\d{0,9}))?$/.exec(words[i]);
    const unit = unitNamed(words[i + 1] ?? '');
    if (!number || !unit || (number[3] !== undefined && unit[1] !== SECOND)) return null;
    const size = BigInt(number[2]) * unit[1] + microsOfFraction(number[3]);
    amounts.push({ field: unit[0], amount: number[1] === '-' ? -size : size });
  }
  return amounts;
}

/** The same, where the units are all months or all parts of a duration. */
export function parseUnitList(text: string): Interval | null {
  const amounts = parseUnitAmounts(text);
  return (
    amounts &&
    fitting(
      intervalType(...new Set(amounts.map(({ field }) => field))),
      amounts.reduce((sum, { amount }) => sum + amount, 0n),
    )
  );
}

/** Reads `1-6` as YEAR TO MONTH, `1 02:30` as DAY TO MINUTE, `3` as DAY, and so on. */
function parseFields(text: string, type: IntervalType, sign = 1n): Interval | null {
  const fields = fieldsOf(type);
  const rest = fields.slice(1).map((field) => `${SEPARATOR[field]}(\\d${field === 'month' ? '+' : '\\d?'})`);
  const fraction = type.to === 'second' ? '(?:\\.(\\d{1,9}))?' : '';
  const match = new RegExp(`^([+-]?)0*(\\d{1,19})${rest.join('')}${fraction}$`).exec(text);
  if (!match) return null;
  const parts = fields.map((field, i) => BigInt(match[i + 2]) * FIELD_SIZE[field]);
  if (parts.some((part, i) => i > 0 && part >= FIELD_SIZE[fields[i - 1]])) return null;
  const size = parts.reduce((sum, part) => sum + part, microsOfFraction(match[fields.length + 2]));
  return fitting(type, sign * (match[1] === '-' ? -size : size));
}

/** The value of a literal such as `INTERVAL '1-6' YEAR TO MONTH`. */
export function parseFieldRange(text: string, from: string, to: string): Interval | null {
  const [first, last] = [from, to].map((name) => FIELDS.find((field) => field === name.toLowerCase()));
  const type = first && last && first !== last ? intervalType(first, last) : null;
  return type && type.from === first ? parseFields(text.trim(), type) : null;
}

/** Text in a cast: the fields alone, or a whole literal of just this type. */
export function parseIntervalAs(text: string, type: IntervalType): Interval | null {
  const whole = /^INTERVAL\s+([+-]?)'([^']*)'\s+(.*)$/is.exec(text);
  if (whole) {
    const isOfType = whole[3].toUpperCase().replace(/\s+/g, ' ') === intervalTypeSql(type);
    return isOfType ? parseFields(whole[2], type, whole[1] === '-' ? -1n : 1n) : null;
  }
  return parseFields(text, type);
}

export function intervalTypeSql({ from, to }: IntervalType): string {
  return (from === to ? from : `${from} to ${to}`).toUpperCase();
}

export function formatInterval({ type, amount }: Interval): string {
  let rest = amount < 0n ? -amount : amount;
  let text = amount < 0n ? '-' : '';
  for (const field of fieldsOf(type)) {
    const count = rest / FIELD_SIZE[field];
    rest %= FIELD_SIZE[field];
    text += (field === type.from ? '' : SEPARATOR[field]) + pad(count, FIELDS.indexOf(field) > 2 ? 2 : 1);
  }
  return `INTERVAL '${text}${type.to === 'second' ? formatFraction(Number(rest)) : ''}' ${intervalTypeSql(type)}`;
}
