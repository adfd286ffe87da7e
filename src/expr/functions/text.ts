// The few string functions that date filters lean on.
import { stringAbove } from '../../schema/prefixes.js';
import { BOOLEAN, INT, STRING } from '../../schema/types.js';
import { comparison } from '../conditions.js';
import { type Bounds, type Expr, invalid, type Session } from '../expr.js';
import { call, connective, constantOf, literal } from '../nodes.js';
import { rising } from '../shapes.js';
import { argument, custom, type FunctionTable, plain } from './define.js';

const ANY_RUN = Symbol('%');
const ANY_ONE = Symbol('_');

type Wildcard = string | typeof ANY_RUN | typeof ANY_ONE;

function wildcards(pattern: string): Wildcard[] {
  return Array.from(pattern.matchAll(/\\.?|./gsu), ([token]) => {
    if (token[0] !== '\\') return token === '%' ? ANY_RUN : token === '_' ? ANY_ONE : token;
    if (/^\\[%_\\]$/.test(token)) return token[1];
    throw invalid('In a LIKE pattern, a backslash may only come before %, _ or another backslash.');
  });
}

/** Goes back only to the latest %, so unlike a regular expression it cannot take exponential time. */
function matches(text: string, pattern: readonly Wildcard[]): boolean {
  const characters = [...text];
  let [at, next, runAt, runNext] = [0, 0, 0, -1];
  while (at < characters.length) {
    if (pattern[next] === ANY_RUN) [runAt, runNext] = [at, ++next];
    else if (pattern[next] === ANY_ONE || pattern[next] === characters[at]) [at, next] = [at + 1, next + 1];
    else if (runNext < 0) return false;
    else [at, next] = [++runAt, runNext];
  }
  return pattern.slice(next).every((rest) => rest === ANY_RUN);
}

/** As a range of strings, which the planner can use. */
function hasPrefix(value: Expr, prefix: string, session: Session): Expr {
  const above = stringAbove(prefix);
  const below = above === undefined ? [] : [comparison('<', value, literal(STRING, above), session)];
  return connective('and', [comparison('>=', value, literal(STRING, prefix), session), ...below]);
}

const like = custom(2, (site) => {
  const [value, source] = [argument(site, 0, STRING), argument(site, 1, STRING)];
  const text = constantOf(source);
  if (typeof text !== 'string')
    return call(BOOLEAN, [value, source], (each: string, pattern: string) => matches(each, wildcards(pattern)));
  const pattern = wildcards(text);
  const fixed = pattern.findIndex((token) => typeof token !== 'string');
  if (fixed < 0) return comparison('=', value, literal(STRING, pattern.join('')), site.session);
  const start = hasPrefix(value, pattern.slice(0, fixed).join(''), site.session);
  if (pattern.slice(fixed).every((token) => token === ANY_RUN)) return start;
  return connective('and', [start, call(BOOLEAN, [value], (each: string) => matches(each, pattern))]);
});

function substringOf(text: string, position: number, length: number): string {
  const characters = [...text];
  const start = position > 0 ? position - 1 : position < 0 ? characters.length + position : 0;
  return characters.slice(Math.max(0, start), Math.max(0, start + length)).join('');
}

/** A substring keeps the order of strings that agree on all before it. */
const substringBounds: Bounds = (low, high, run) => {
  const before = (text: unknown) => substringOf(text as string, 1, (low[1] as number) - 1);
  return (low[1] as number) >= 0 && before(low[0]) === before(high[0]) ? rising(low, high, run) : undefined;
};

const substring = custom([2, 3], (site) => {
  const length = site.args.length === 3 ? argument(site, 2, INT) : literal(INT, 2 ** 31 - 1);
  return call(STRING, [argument(site, 0, STRING), argument(site, 1, INT), length], substringOf, substringBounds);
});

const concat = custom([1, Infinity], (site) =>
  call(
    STRING,
    site.args.map((_, i) => argument(site, i, STRING)),
    (...parts: string[]) => parts.join(''),
  ),
);

export const TEXT: FunctionTable = {
  like,
  substring,
  substr: substring,
  concat,
  '||': concat,
  lower: plain([STRING], STRING, (text: string) => text.toLowerCase()),
  upper: plain([STRING], STRING, (text: string) => text.toUpperCase()),
  length: plain([STRING], INT, (text: string) => [...text].length),
};
