// Formatting and parsing by datetime patterns.

import { DATE, isTemporal, LONG, STRING, TIMESTAMP, TIMESTAMP_NTZ } from '../../schema/types.js';
import { quoted } from '../../text.js';
import { SECOND } from '../../time/micros.js';
import { compilePattern } from '../../time/pattern/compile-pattern.js';
import { formatPattern } from '../../time/pattern/format-pattern.js';
import { parsePattern } from '../../time/pattern/parse-pattern.js';
import { UTC, type Zone } from '../../time/zone.js';
import { cast, fromWall, toWall } from '../cast.js';
import { type Expr, invalidExpression } from '../expr.js';
import { exprTypeSql } from '../expr-types.js';
import { boundsWhere, increasing } from '../monotonicity.js';
import { call, constantOf, literal } from '../nodes.js';
import { isSortable, patternBounds, patternTemplate, patternWeight, showsZone } from '../pattern-bounds.js';
import { argument, type CallSite, defineFunction, type FunctionTable, type SqlFunction } from './define-function.js';

function patternArgument(site: CallSite): Expr {
  return site.args.length > 1 ? argument(site, 1, STRING) : literal(STRING, 'yyyy-MM-dd HH:mm:ss');
}

function format(value: Expr, name: Expr, zone: Zone): Expr {
  const text = constantOf(name);
  if (typeof text !== 'string' || constantOf(value) === null) {
    return call(STRING, [value, name], (micros: bigint, each: string) =>
      formatPattern(compilePattern(each, false), micros, zone),
    );
  }
  const pattern = compilePattern(text, false);
  // Going through the wall clock leaves clock changes to the one function that knows them.
  const [input, place] = showsZone(pattern) ? [value, zone] : [toWall(value, zone), UTC];
  return call(
    STRING,
    [input],
    (micros: bigint) => formatPattern(pattern, micros, place),
    patternBounds(pattern, place),
    {
      pattern: isSortable(pattern) ? text : undefined,
      template: showsZone(pattern) ? undefined : patternTemplate(pattern),
      weight: patternWeight(pattern),
    },
  );
}

/** The first argument as a timestamp: parsed by the pattern if it is text, and else cast. */
function parse(site: CallSite): Expr {
  const [given] = site.args;
  // Here Spark reads a timestamp with no zone as UTC.
  if (given.type.kind === 'timestamp_ntz')
    return call(TIMESTAMP, [given], (wall: bigint) => wall, increasing, { truncatesIn: UTC });
  return isTemporal(given.type) ? argument(site, 0, TIMESTAMP) : parseText(site, site.session.zone);
}

/** Without a `zone`, the result has none either, and a zone in the text is ignored. */
function parseText(site: CallSite, zone?: Zone): Expr {
  const { strict } = site.session;
  const [value, name] = [argument(site, 0, STRING), patternArgument(site)];
  const [input, text] = [constantOf(value), constantOf(name)];
  const traits =
    typeof text === 'string' && input !== null ? { weight: patternWeight(compilePattern(text, true)) } : {};
  const parsing = (place?: Zone) => (each: string, pattern: string) =>
    parsePattern(compilePattern(pattern, true), each, place);
  const rereads = value.op === 'call' && value.pattern === text && value.pattern?.startsWith('yyyy');
  const wall = () => call(TIMESTAMP_NTZ, [value, name], parsing(), rereads ? increasing : undefined, traits);
  const result = !zone
    ? wall()
    : rereads
      ? fromWall(wall(), zone)
      : call(TIMESTAMP, [value, name], parsing(zone), undefined, traits);
  if (!strict || typeof input !== 'string' || typeof text !== 'string' || constantOf(result) !== null) return result;
  const example = formatPattern(compilePattern(text, false), 1_710_513_125_000_000n, UTC);
  throw invalidExpression(
    `${quoted(input)} does not follow the pattern ${quoted(text)}, which takes text such as ${quoted(example)}.`,
  );
}

function unixTimestamp(site: CallSite): Expr {
  const value = site.args.length === 0 ? literal(TIMESTAMP, site.session.now) : parse(site);
  // Unlike unix_seconds, this rounds towards zero.
  return call(LONG, [value], (micros: bigint) => micros / SECOND, increasing);
}

function toTimestamp(site: CallSite): Expr {
  return site.args.length === 1 ? cast(site.args[0], TIMESTAMP, site.session) : parse(site);
}

function toDate(site: CallSite): Expr {
  return cast(site.args.length === 1 ? site.args[0] : parse(site), DATE, site.session);
}

function toWallTime(site: CallSite): Expr {
  if (site.args.length === 1) return cast(site.args[0], TIMESTAMP_NTZ, site.session);
  // Given a time and a pattern, Spark takes the time's clock in UTC.
  return isTemporal(site.args[0].type) ? toWall(parse(site), UTC) : parseText(site);
}

/** With ANSI off, these differ from their namesakes only in a filter, where they let a constant be unreadable. */
function trying(bind: (site: CallSite) => Expr): SqlFunction {
  return defineFunction([1, 2], (site) => bind({ ...site, session: { ...site.session, strict: false } }));
}

const dateFormat = defineFunction(2, (site) =>
  format(argument(site, 0, TIMESTAMP), patternArgument(site), site.session.zone),
);

const toChar = defineFunction(2, (site) => {
  const { type } = site.args[0];
  if (isTemporal(type) || type.kind === 'null') return dateFormat.bind(site);
  throw invalidExpression(`${site.name} is supported for dates and timestamps only, not for ${exprTypeSql(type)}.`);
});

export const PATTERNS: FunctionTable = {
  date_format: dateFormat,
  to_char: toChar,
  to_varchar: toChar,
  from_unixtime: defineFunction([1, 2], (site) => {
    const bounds = boundsWhere((low: bigint, high: bigint) => high - low < 10n ** 12n, increasing);
    const value = call(
      TIMESTAMP,
      [argument(site, 0, LONG)],
      (seconds: bigint) => BigInt.asIntN(64, seconds * SECOND),
      bounds,
    );
    return format(value, patternArgument(site), site.session.zone);
  }),
  to_timestamp: defineFunction([1, 2], toTimestamp),
  to_timestamp_ltz: defineFunction([1, 2], toTimestamp),
  to_timestamp_ntz: defineFunction([1, 2], toWallTime),
  to_date: defineFunction([1, 2], toDate),
  try_to_timestamp: trying(toTimestamp),
  try_to_date: trying(toDate),
  unix_timestamp: defineFunction([0, 2], unixTimestamp),
  to_unix_timestamp: defineFunction([1, 2], unixTimestamp),
};
