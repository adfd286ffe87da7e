// Constants: those written in SQL, and JavaScript values passed as parameters.

import { hexBytes } from '../bytes.js';
import { isDate, isUint8Array, showValue } from '../convert/js-values.js';
import { abs, parseDecimal } from '../schema/decimal.js';
import {
  BINARY,
  BOOLEAN,
  DOUBLE,
  decimal,
  FLOAT,
  INT,
  LONG,
  MAX_PRECISION,
  namedType,
  STRING,
  TIMESTAMP,
} from '../schema/types.js';
import { quoted } from '../text.js';
import { parseFieldRange, parseUnitList } from '../time/interval.js';
import { fitsLong } from '../time/micros.js';
import { cast } from './cast.js';
import { ifFitting } from './cast-numbers.js';
import { type Expr, invalidExpression, type Session } from './expr.js';
import { exprTypeSql, NULL_TYPE, SMALLINT, TINYINT } from './expr-types.js';
import { literal } from './nodes.js';

export function numberLiteral(text: string): Expr {
  const [, digits, suffix = ''] = /^(.*?)(bd|[lsydf])?$/.exec(text.toLowerCase()) ?? [];
  if (suffix === 'd' || suffix === 'f' || (suffix === '' && digits.includes('e'))) {
    const value = suffix === 'f' ? Math.fround(Number(digits)) : Number(digits);
    if (Number.isFinite(value)) return literal(suffix === 'f' ? FLOAT : DOUBLE, value);
    throw invalidExpression(`The number ${quoted(text)} is too large.`);
  }
  const value = parseDecimal(digits);
  const precision = value ? Math.max(String(abs(value.unscaled)).length, value.scale) : Infinity;
  if (!value || precision > MAX_PRECISION)
    throw invalidExpression(`The number ${quoted(text)} has more than 38 digits.`);
  const { unscaled, scale } = value;
  const whole = /^-?\d+$/.test(digits) && fitsLong(unscaled);
  if (suffix === 'bd' || (suffix === '' && !whole)) return literal(decimal(precision, scale), unscaled);
  if (!whole) throw invalidExpression(`The number ${quoted(text)} is not a whole number of 64 bits.`);
  if (suffix === 'y' || suffix === 's') {
    const type = suffix === 'y' ? TINYINT : SMALLINT;
    if (ifFitting(unscaled, type) !== null) return literal(type, Number(unscaled));
    throw invalidExpression(`The number ${quoted(text)} does not fit ${exprTypeSql(type)}.`);
  }
  return suffix !== 'l' && BigInt.asIntN(32, unscaled) === unscaled
    ? literal(INT, Number(unscaled))
    : literal(LONG, unscaled);
}

export function bytesLiteral(hex: string): Expr {
  if (!/^[\da-f]*$/i.test(hex)) throw invalidExpression(`X${quoted(hex)} must hold only hexadecimal digits.`);
  return literal(BINARY, hexBytes(hex.length % 2 ? `0${hex}` : hex));
}

/** Unlike a cast, a typed literal that does not parse is always an error. */
export function typedLiteral(name: string, text: string, session: Session): Expr {
  const type = namedType(name, []);

  return cast(literal(STRING, text), type, { ...session, strict: true });
}

export function intervalLiteral(text: string, from?: string, to?: string): Expr {
  const interval = from && to ? parseFieldRange(text, from, to) : parseUnitList(text);
  if (!interval) {
    throw invalidExpression(
      `${quoted(text)} is not a valid interval. Write it as INTERVAL 1 DAY 2 HOURS or INTERVAL '1-6' YEAR TO MONTH; ` +
        'only seconds take a fraction, and years and months cannot share an interval with smaller units.',
    );
  }
  return literal(interval.type, interval.type.kind === 'months' ? Number(interval.amount) : interval.amount);
}

export function parameterLiteral(input: unknown): Expr {
  if (input === null) return literal(NULL_TYPE, null);
  if (typeof input === 'boolean') return literal(BOOLEAN, input);
  if (typeof input === 'string') return literal(STRING, input.toWellFormed());
  if (typeof input === 'bigint') return fitsLong(input) ? literal(LONG, input) : numberLiteral(String(input));
  if (typeof input === 'number')
    return Number.isSafeInteger(input) ? numberLiteral(String(input)) : literal(DOUBLE, input);
  if (isUint8Array(input)) return literal(BINARY, input);
  if (isDate(input) && !Number.isNaN(input.getTime())) return literal(TIMESTAMP, BigInt(input.getTime()) * 1000n);
  throw invalidExpression(
    `${showValue(input)} cannot be a parameter. Use a string, number, bigint, boolean, Date, bytes or null.`,
  );
}
