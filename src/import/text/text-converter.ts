// Text as a value of a column's type.

import { isLosslessNumber, stringify } from 'lossless-json';
import { BYTES_PREFIX, type Converter, converterFor, doesNotFit, fitDecimal } from '../../convert/from-js.js';
import { ValueError } from '../../convert/value-error.js';
import { parseDecimal } from '../../schema/decimal.js';
import { decimal, isFloating, type PrimitiveType } from '../../schema/types.js';
import type { Scalar } from '../../schema/values.js';
import { option } from '../../text.js';
import { DAY, fitsLong, microsOf } from '../../time/micros.js';
import type { Zone } from '../../time/zone.js';
import type { InputOptions } from '../input-options.js';
import {
  meaningOf,
  type NumberMeaning,
  readDate,
  readNumberAsDate,
  readTimeOfDay,
  type WrittenDate,
} from './written-dates.js';
import { fitsDouble, readNonFinite, readNumber } from './written-numbers.js';

/** A value that can be read in two ways. It stops the write even where bad rows are set aside. */
export class AmbiguousValue extends ValueError {}

/** How one column of one file is written. A reading is absent where nothing tells. */
export interface Conventions {
  readonly zone: Zone;
  readonly dateOrder?: InputOptions['dateOrder'];
  readonly decimal?: InputOptions['decimal'];
  readonly numbers?: NumberMeaning;
  /** Whether `numbers` was given as an option, not found. */
  readonly numbersGiven: boolean;
  /** Whether 1.234 has a decimal point unless something says otherwise. */
  readonly assumesPoint: boolean;
  readonly isYears: boolean;
}

function plainNumber(text: string, { decimal: mark, assumesPoint }: Conventions): string | null {
  const number = readNumber(text);
  if (!number || mark) return number && mark ? number[mark] : null;
  if (number.point === number.comma || (assumesPoint && !text.includes(','))) return number.point;
  throw new AmbiguousValue(
    text,
    `could have a decimal point or a decimal comma. Say which with ${option('decimal', 'point')} or ${option('decimal', 'comma')}.`,
  );
}

function writtenDate(text: string, { numbers, numbersGiven, isYears }: Conventions): WrittenDate | null {
  if (!/^-?\d+(\.\d*)?(e\+?\d+)?$/i.test(text)) return readDate(text);
  if (numbers && (numbersGiven || (meaningOf(text, isYears) ?? numbers) === numbers))
    return readNumberAsDate(text, numbers, isYears);
  throw new AmbiguousValue(
    text,
    `is a number, and the column does not show what it counts. Say with ${option('epochUnit', 's')}, ms, us, ns, days or excel.`,
  );
}

function toTemporal(text: string, kind: PrimitiveType['kind'], conventions: Conventions): Scalar | null {
  const date = writtenDate(text, conventions);
  if (!date) return null;
  const order = conventions.dateOrder ?? (date.dotted || date.dmy === date.mdy ? 'dmy' : undefined);
  if (!order)
    throw new AmbiguousValue(
      text,
      `could have its day or its month first, and the column does not settle it. Say with ${option('dateOrder', 'dmy')} or ${option('dateOrder', 'mdy')}.`,
    );
  const { [order]: days, time = 0n, zone } = date;
  if (days === null || kind === 'date') return time === 0n ? days : null;
  const wall = BigInt(days) * DAY + time;
  // An offset cannot be kept in a timestamp with no zone.
  if (kind === 'timestamp_ntz') return fitsLong(wall) && (!zone || zone.fixedOffset === 0) ? wall : null;
  const micros =
    date.time === undefined ? microsOf(conventions.zone.startOfDay(days)) : (zone ?? conventions.zone).fromWall(wall);
  return fitsLong(micros) ? micros : null;
}

function toNumber(text: string, type: PrimitiveType, conventions: Conventions, fit: Converter): Scalar | null {
  const plain = plainNumber(text, conventions);
  if (plain === null) return isFloating(type) ? (readNonFinite(text) ?? null) : null;
  if (type.kind === 'decimal') return fitDecimal(parseDecimal(plain), type);
  if (isFloating(type)) return fitsDouble(plain) ? (fit(Number(plain)) as number) : null;
  const whole = fitDecimal(parseDecimal(plain), decimal(38, 0));
  return whole === null ? null : (fit(whole) as Scalar);
}

const EXPECTED: Partial<Record<PrimitiveType['kind'], string>> = {
  boolean: 'true or false',
  int: 'a whole number',
  long: 'a whole number',
  date: 'a date that exists, with no time of day',
  time: 'a time of day',
  timestamptz: 'a date and time that exist',
  timestamp_ntz: 'a date and time that exist, with no offset',
  binary: 'base64',
  fixed: 'base64',
};

/** Blank text is null, except as a string or as bytes. */
export function textConverter(type: PrimitiveType, conventions: Conventions): (text: string) => Scalar | null {
  const fit = converterFor(type, conventions.zone);
  const read = (text: string): unknown => {
    switch (type.kind) {
      case 'boolean':
        return /^(true|t|yes|y|1)$/i.test(text) ? true : /^(false|f|no|n|0)$/i.test(text) ? false : null;
      case 'date':
      case 'timestamptz':
      case 'timestamp_ntz':
        return toTemporal(text, type.kind, conventions);
      case 'time':
        return readTimeOfDay(text);
      case 'uuid':
        return fit(text);
      case 'binary':
      case 'fixed':
        if (text.startsWith(BYTES_PREFIX)) return fit(text);
        return text.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(text) ? fit(Buffer.from(text, 'base64')) : null;
      default:
        return toNumber(text, type, conventions, fit);
    }
  };
  if (type.kind === 'string') return fit as (text: string) => string;
  return (input) => {
    const text = input.trim();
    if (text === '' && type.kind !== 'binary') return null;
    const value = read(text);
    if (value === null)
      throw doesNotFit(input, type, EXPECTED[type.kind] ?? 'a number with no more digits than it holds');
    return value as Scalar;
  };
}

/** For a JSON value. A column of strings takes anything, as its JSON text. */
export function jsonConverter(type: PrimitiveType, conventions: Conventions): Converter {
  const [fromString, fromNumber] = [
    textConverter(type, conventions),
    textConverter(type, { ...conventions, decimal: 'point' }),
  ];
  return (input) =>
    typeof input === 'string'
      ? fromString(input)
      : isLosslessNumber(input)
        ? fromNumber(input.value)
        : fromString(stringify(input) ?? '');
}
