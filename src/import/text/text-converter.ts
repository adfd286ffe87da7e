// Text as a value of a column's type. The type is known here, so text is read generously.

import { BYTES_PREFIX, type Converter, converterFor, doesNotFit, fitDecimal } from '../../convert/from-js.js';
import { parseDecimal } from '../../schema/decimal.js';
import { decimal, isFloating, isTemporal, type PrimitiveType } from '../../schema/types.js';
import type { Scalar } from '../../schema/values.js';
import { option } from '../../text.js';
import { AmbiguousValue } from './ambiguous-value.js';
import type { Conventions } from './conventions.js';
import { dateConverter } from './date-converter.js';
import { fitsDouble, readNonFinite, readNumber } from './written-numbers.js';
import { readTimeOfDay } from './written-times.js';

type Reader = (text: string) => unknown;

function plainNumber(text: string, { options, decimal: shown, assumesPoint, note }: Conventions): string | null {
  const number = readNumber(text);
  if (!number) return null;
  const { point, comma, currency } = number;
  if (currency) note(`the currency ${currency} was dropped from amounts`);
  if (options.decimal || point === comma) return number[options.decimal ?? 'point'];
  const mark = shown ?? (assumesPoint && !text.includes(',') ? 'point' : undefined);
  if (mark === 'comma') note('numbers were read with a decimal comma');
  if (mark && number[mark] !== null) return number[mark];
  const advice = `Say which with ${option('decimal', 'point')} or ${option('decimal', 'comma')}.`;
  throw new AmbiguousValue(
    text,
    `is a number, but the column does not settle whether it has a decimal point or a decimal comma. ${advice}`,
  );
}

function numberReader(type: PrimitiveType, conventions: Conventions, fit: Converter): Reader {
  return (text) => {
    const plain = plainNumber(text, conventions);
    if (plain === null) {
      const special = isFloating(type) ? readNonFinite(text) : undefined;
      if (special === undefined) throw doesNotFit(text, type, 'a number, and this is none');
      return special;
    }
    if (type.kind === 'decimal') return fitDecimal(parseDecimal(plain), type);
    if (isFloating(type)) return fitsDouble(plain) ? fit(Number(plain)) : null;
    const whole = fitDecimal(parseDecimal(plain), decimal(38, 0));
    return whole === null ? null : fit(whole);
  };
}

/** The function gives null for text that is no value of the type. */
function readerFor(type: PrimitiveType, conventions: Conventions, fit: Converter): [read: Reader, expected: string] {
  if (isTemporal(type)) return [dateConverter(type, conventions), 'a date'];
  switch (type.kind) {
    case 'boolean':
      return [
        (text) => (/^(true|t|yes|y|1)$/i.test(text) ? true : /^(false|f|no|n|0)$/i.test(text) ? false : null),
        'true or false',
      ];
    case 'time':
      return [readTimeOfDay, 'a time of day'];
    case 'uuid':
      return [fit, 'a UUID'];
    case 'binary':
    case 'fixed': {
      const isBase64 = (text: string) => text.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(text);
      return [
        (text) =>
          text.startsWith(BYTES_PREFIX) ? fit(text) : isBase64(text) ? fit(Buffer.from(text, 'base64')) : null,
        'base64',
      ];
    }
    default: {
      const isWhole = type.kind === 'int' || type.kind === 'long';
      return [
        numberReader(type, conventions, fit),
        isWhole ? 'a whole number' : 'a number with no more digits than it holds',
      ];
    }
  }
}

/** Blank text is null, except as a string or as bytes. */
export function textConverter(type: PrimitiveType, conventions: Conventions): (text: string) => Scalar | null {
  const fit = converterFor(type, conventions.zone);
  if (type.kind === 'string') return fit as (text: string) => string;
  const [read, expected] = readerFor(type, conventions, fit);
  return (input) => {
    const text = input.trim();
    if (text === '' && type.kind !== 'binary') return null;
    const value = read(text);
    if (value === null) throw doesNotFit(input, type, expected);
    return value as Scalar;
  };
}
