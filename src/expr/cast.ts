// CAST, as in Spark with ANSI off.

import { utf8Bytes } from '../bytes.js';
import { pow10 } from '../schema/decimal.js';
import {
  DOUBLE,
  isFloating,
  isNested,
  isNumeric,
  isTemporal,
  isTimestamp,
  LONG,
  type NestedType,
  TIMESTAMP_NTZ,
} from '../schema/types.js';
import { parseUuid, type Scalar, toTwosComplement, type Value } from '../schema/values.js';
import { quoted } from '../text.js';
import { toDays } from '../time/calendar.js';
import { parseCalendarInterval } from '../time/calendar-interval.js';
import { formatWall } from '../time/format-text.js';
import { DAY, exactLong, fitsLong, floorDiv, floorTo, microsOf, SECOND } from '../time/micros.js';
import { parseDate, parseTime, parseTimestamp, parseWall, trimBlanks } from '../time/parse-text.js';
import { UTC, type Zone } from '../time/zone.js';
import { fromInterval, toInterval } from './cast-intervals.js';
import { doubleToLong, exactWholeCast, ifFitting, numberCast, parseNumber, saturate } from './cast-numbers.js';
import {
  type BoundsRule,
  type CallTraits,
  type Expr,
  type Implementation,
  invalidExpression,
  type Session,
} from './expr.js';
import { bitsOf, type ExprType, exprTypeSql, isInterval, isWhole, sameType } from './expr-types.js';
import { DIGIT, type Template } from './like.js';
import { boundsWhere, increasing, piecewiseShift, wallLimits } from './monotonicity.js';
import { mapMembers } from './nested-values.js';
import { call, constantOf, functionOf, literal, nullOnError } from './nodes.js';
import { print } from './print.js';

const ISO_DATE = 'yyyy-MM-dd';
/** Printing or parsing a value takes about this many times as long as an ordinary function. */
const TEXT_WEIGHT = 4;

/** Only years 0 to 9999 print without a sign, so only there does text sort as time does. */
export function inPlainYears(low: bigint, high: bigint): boolean {
  return low >= BigInt(toDays(0, 1, 1)) * DAY && high < BigInt(toDays(10_000, 1, 1)) * DAY;
}

/** Every text between two starts as both do. A timestamp prints with a fraction only if it has one. */
function wallTemplate(first: Scalar, last: Scalar): Template | undefined {
  if (!inPlainYears(first as bigint, last as bigint)) return undefined;
  const [from, to] = [first, last].map((wall) => formatWall(floorTo(wall as bigint, SECOND)));
  const upToSeconds = [...from].map((character, i) =>
    /\d/.test(character) && !to.startsWith(from.slice(0, i + 1)) ? DIGIT : character,
  );
  return [...upToSeconds, { characters: /[\d.]/, repeats: true }];
}

/** From a timestamp to what clocks in `zone` show. */
export function toWall(value: Expr, zone: Zone, type: ExprType = TIMESTAMP_NTZ): Expr {
  const bounds: BoundsRule = (low, high) => {
    const limits = wallLimits(zone, low[0] as bigint, high[0] as bigint);
    return limits.every(fitsLong) ? limits : undefined;
  };
  return call(
    type,
    [value],
    (micros: bigint) => exactLong(zone.toWall(micros)),
    zone.fixedOffset === undefined ? bounds : increasing,
    { truncatesIn: zone },
  );
}

/** From what clocks in `zone` show to a timestamp. */
export function fromWall(value: Expr, zone: Zone): Expr {
  const bounds = zone.fixedOffset === undefined ? piecewiseShift(DAY, () => true) : increasing;
  return call({ kind: 'timestamptz' }, [value], (wall: bigint) => exactLong(zone.fromWall(wall)), bounds, {
    truncatesIn: zone,
  });
}

function specialDay(text: string, { zone, now }: Session): number | undefined {
  const offset = ['yesterday', 'today', 'tomorrow'].indexOf(text);
  return offset < 0 ? undefined : zone.dateOf(now) + offset - 1;
}

/** The words that Spark takes for a date or a timestamp, in constants only. */
function specialValue(input: string, to: ExprType, session: Session): Expr | undefined {
  const text = trimBlanks(input).toLowerCase();
  if (text === 'epoch') return literal(to, to.kind === 'date' ? 0 : 0n);
  if (text === 'now') return cast(literal({ kind: 'timestamptz' }, session.now), to, session);
  const day = specialDay(text, session);
  return day === undefined ? undefined : cast(literal({ kind: 'date' }, day), to, session);
}

function textParser(to: ExprType, { zone, now }: Session): ((text: string) => Value) | undefined {
  switch (to.kind) {
    case 'boolean':
      return (text) =>
        /^(t|true|y|yes|1)$/i.test(trimBlanks(text))
          ? true
          : /^(f|false|n|no|0)$/i.test(trimBlanks(text))
            ? false
            : null;
    case 'date':
      return parseDate;
    case 'time':
      return parseTime;
    case 'timestamp_ntz':
      return parseWall;
    case 'timestamptz':
      return (text) => parseTimestamp(text, zone, now);
    case 'uuid':
      return parseUuid;
    case 'calendar':
      return parseCalendarInterval;
    case 'binary':
    case 'fixed':
      return utf8Bytes;
    default:
      return isNumeric(to) ? (text) => parseNumber(text, to) : undefined;
  }
}

export function unreadable(text: string, to: ExprType): Error {
  const example = isTimestamp(to)
    ? "'2024-03-15 14:32:05' or '2024-03-15T14:32:05+01:00'"
    : to.kind === 'date'
      ? "'2024-03-15'"
      : '';
  const repaired = text
    .replace(/^(\d{4})[/.]?(\d\d?)[/.]?(\d\d?)\b/, '$1-$2-$3')
    .replace(/([ T]\d\d:\d\d)(?=[Z+-])/, '$1:00');
  const hint = !example
    ? ''
    : repaired !== text && parseWall(repaired) !== null
      ? ` Did you mean ${quoted(repaired)}?`
      : ` Write a date that exists, in the form ${example}.`;
  return invalidExpression(`${quoted(text)} is not a valid ${exprTypeSql(to)}.${hint}`);
}

function fromText(value: Expr, to: ExprType, session: Session): Expr | undefined {
  const parse = textParser(to, session);
  if (!parse) return undefined;
  const text = constantOf(value);
  const special = typeof text === 'string' && isTemporal(to) ? specialValue(text, to, session) : undefined;
  const { pattern = '', isIsoText = false } = value.op === 'call' ? value : {};
  const isIso = isTemporal(to) && (isIsoText || /^yyyy(-MM(-dd(( |'T')HH(:mm(:ss(\.S+)?)?)?)?)?)?$/.test(pattern));
  const digits = isNumeric(to) && /^[yMdDHms]+$/.test(pattern);
  const traits = { weight: TEXT_WEIGHT };
  // Text that sorts as time does reads back in order, as a wall time; only then does the zone come in.
  if (isIso && to.kind === 'timestamptz')
    return fromWall(call(TIMESTAMP_NTZ, [value], parseWall, increasing, traits), session.zone);
  const bounds = isIso || digits ? increasing : undefined;
  const result = special ?? call(to, [value], parse, bounds, traits);
  if (session.strict && typeof text === 'string' && constantOf(result) === null) throw unreadable(text, to);
  return result;
}

function toText(value: Expr, to: ExprType, session: Session): Expr {
  const { type } = value;
  const text = (bounds?: BoundsRule, traits?: CallTraits) =>
    call(to, [value], (input: Scalar) => print(input, type, session.zone), bounds, { ...traits, weight: TEXT_WEIGHT });
  if (type.kind === 'timestamptz') return toText(toWall(value, session.zone), to, session);
  if (type.kind === 'timestamp_ntz')
    return text(boundsWhere(inPlainYears, increasing), { isIsoText: true, template: wallTemplate });
  if (type.kind !== 'date') return text();
  return text(
    boundsWhere((low: number, high: number) => inPlainYears(BigInt(low) * DAY, BigInt(high) * DAY), increasing),
    { pattern: ISO_DATE },
  );
}

/** Numeric casts rise until they wrap. Within half a type's range they wrap once at most, which the order of the results shows. */
export function numberBounds(from: ExprType, to: ExprType): BoundsRule {
  const span = 2n ** BigInt(bitsOf(to) - 1);
  if (isFloating(from))
    return boundsWhere(
      (low: number, high: number) =>
        Number.isFinite(low) && Number.isFinite(high) && (bitsOf(to) >= 32 || high - low < span),
      increasing,
    );
  if (!isWhole(to)) return increasing;
  const unit = pow10(from.kind === 'decimal' ? from.scale : 0);
  return boundsWhere(
    (low: bigint | number, high: bigint | number) => BigInt(high) - BigInt(low) < span * unit,
    increasing,
  );
}

function fromNumber(value: Expr, to: ExprType): Expr | undefined {
  const from = value.type;
  if (isNumeric(to)) return call(to, [value], numberCast(from, to), numberBounds(from, to));
  if (to.kind === 'boolean') return call(to, [value], (input: number | bigint) => input !== 0 && input !== 0n);
  if (to.kind === 'binary' && isWhole(from))
    return call(to, [value], (whole: number | bigint) => toTwosComplement(BigInt(whole), bitsOf(from) / 8));
  if (to.kind !== 'timestamptz') return undefined;
  let run: Implementation = (seconds: number | bigint) => saturate(BigInt(seconds) * SECOND);
  if (from.kind === 'boolean') run = (flag: boolean) => BigInt(flag);
  if (from.kind === 'decimal') run = (unscaled: bigint) => BigInt.asIntN(64, (unscaled * SECOND) / pow10(from.scale));
  if (isFloating(from)) run = (seconds: number) => (Number.isFinite(seconds) ? doubleToLong(seconds * 1e6) : null);
  const fits = (low: bigint, high: bigint) => from.kind !== 'decimal' || high - low < 10n ** 12n * pow10(from.scale);
  return call(to, [value], run, boundsWhere(fits, increasing));
}

function fromTimestamp(value: Expr, to: ExprType, session: Session): Expr | undefined {
  if (to.kind === 'boolean') return call(to, [value], (micros: bigint) => micros !== 0n);
  if (to.kind === 'long') return call(to, [value], (micros: bigint) => floorDiv(micros, SECOND), increasing);
  if (to.kind === 'int')
    return call(to, [cast(value, LONG, session)], (seconds: bigint) => ifFitting(seconds, to), increasing);
  if (isNumeric(to))
    return cast(
      call(DOUBLE, [value], (micros: bigint) => Number(micros) / 1e6, increasing),
      to,
      session,
    );
  if (to.kind !== 'date') return to.kind === 'timestamp_ntz' ? toWall(value, session.zone) : undefined;
  const { zone } = session;
  const bounds: BoundsRule = (low, high) => {
    const [first, last] = wallLimits(zone, low[0] as bigint, high[0] as bigint);
    return [Number(floorDiv(first, DAY)), Number(floorDiv(last, DAY))];
  };
  return call(to, [value], (micros: bigint) => zone.dateOf(micros), bounds, { truncatesIn: zone });
}

function fromDate(value: Expr, to: ExprType, { zone }: Session): Expr | undefined {
  if (to.kind === 'timestamptz')
    return call(to, [value], (days: number) => exactLong(microsOf(zone.startOfDay(days))), increasing, {
      truncatesIn: zone,
    });
  if (to.kind === 'timestamp_ntz')
    return call(to, [value], (days: number) => exactLong(BigInt(days) * DAY), increasing, { truncatesIn: UTC });
  return isNumeric(to) || to.kind === 'boolean' ? literal(to, null) : undefined;
}

type Cast = (value: Expr, to: ExprType) => Expr;

function fromNested(value: Expr, from: NestedType, to: NestedType, castMember: Cast): Expr | undefined {
  if (from.kind !== to.kind || from.fields.length !== to.fields.length) return undefined;
  const members = from.fields.map(({ type }, i) => functionOf(type, (member) => castMember(member, to.fields[i].type)));
  return call(to, [value], (nested: Value) => mapMembers(nested, from, members));
}

function convert(value: Expr, to: ExprType, session: Session): Expr | undefined {
  const from = value.type;
  if (to.kind === 'string') return toText(value, to, session);
  if (isInterval(from)) return fromInterval(value, from, to);
  if (isInterval(to)) return toInterval(value, to);
  if (isNested(from))
    return isNested(to) ? fromNested(value, from, to, (member, type) => cast(member, type, session)) : undefined;
  if (isNumeric(from) || from.kind === 'boolean') return fromNumber(value, to);
  switch (from.kind) {
    case 'string':
      return fromText(value, to, session);
    case 'date':
      return fromDate(value, to, session);
    case 'timestamptz':
      return fromTimestamp(value, to, session);
    case 'timestamp_ntz':
      if (to.kind === 'date')
        return call(to, [value], (wall: bigint) => Number(floorDiv(wall, DAY)), increasing, { truncatesIn: UTC });
      return to.kind === 'timestamptz' ? fromWall(value, session.zone) : undefined;
    case 'binary':
    case 'fixed':
      return to.kind === 'binary' || to.kind === 'fixed' ? { ...value, type: to } : undefined;
    default:
      return undefined;
  }
}

export function cast(value: Expr, to: ExprType, session: Session): Expr {
  if (sameType(value.type, to)) return value;
  const result = value.type.kind === 'null' ? literal(to, null) : convert(value, to, session);
  if (!result) throw invalidExpression(`${exprTypeSql(value.type)} cannot be cast to ${exprTypeSql(to)}.`);
  return result;
}

function ansiCast(value: Expr, to: ExprType, session: Session): Expr {
  const from = value.type;
  const result = cast(value, to, session);
  if (result === value) return result;
  if (isNested(from) && isNested(to))
    return fromNested(value, from, to, (member, type) => tryCast(member, type, session)) ?? result;
  if (isFloating(from) && to.kind === 'timestamptz') {
    const toMicros = exactWholeCast(DOUBLE, LONG);
    return call(to, [value], (seconds: number) => toMicros(seconds * 1e6), increasing);
  }
  if (!isWhole(to)) return result;
  if (from.kind === 'string')
    return call(to, [value], (text: string) => (text.includes('.') ? null : parseNumber(text, to)), undefined, {
      weight: TEXT_WEIGHT,
    });
  return isNumeric(from) ? call(to, [value], exactWholeCast(from, to), increasing) : result;
}

/** TRY_CAST follows the ANSI rules, under which what does not fit is NULL rather than wrapped, cut or an error. */
export function tryCast(value: Expr, to: ExprType, session: Session): Expr {
  return nullOnError(to, value, (argument) => ansiCast(argument, to, { ...session, strict: false }));
}
