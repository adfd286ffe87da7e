// The few string functions that date filters lean on.

import { stringAbove } from '../../schema/prefixes.js';
import { BOOLEAN, INT, STRING } from '../../schema/types.js';
import { comparison } from '../conditions.js';
import type { BoundsRule, Expr, Session } from '../expr.js';
import { ANY_RUN, mightMatchLike, mustMatchLike, parseLikePattern, type Wildcard } from '../like.js';
import { increasing } from '../monotonicity.js';
import { call, connective, constantOf, literal } from '../nodes.js';
import { argument, defineFunction, type FunctionTable, simpleFunction } from './define-function.js';

/** A template is matched twice, and each match may go back and forth over it. */
const TEMPLATE_WEIGHT = 12;

/** For a formatted time, the planner matches the text's template, and so need not try each minute of a day. */
function matching(value: Expr, pattern: readonly Wildcard[]): Expr {
  const matches = (text: string) => mustMatchLike([...text], pattern);
  if (value.op !== 'call' || !value.template)
    return call(BOOLEAN, [value], matches, undefined, { likePattern: pattern });
  const { template, run, args } = value;
  const bounds: BoundsRule = (low, high) => {
    const text = template(low[0], high[0]);
    return text && [mustMatchLike(text, pattern), mightMatchLike(text, pattern)];
  };
  const weight = TEMPLATE_WEIGHT + pattern.length / 4;
  return call(BOOLEAN, args, (time: never) => matches(run(time) as string), bounds, { weight });
}

/** As a range of strings, which the planner can use. */
function hasPrefix(value: Expr, prefix: string, session: Session): Expr {
  const above = stringAbove(prefix);
  const below = above === undefined ? [] : [comparison('<', value, literal(STRING, above), session)];
  return connective('and', [comparison('>=', value, literal(STRING, prefix), session), ...below]);
}

const like = defineFunction(2, (site) => {
  const [value, source] = [argument(site, 0, STRING), argument(site, 1, STRING)];
  const text = constantOf(source);
  if (typeof text !== 'string')
    return call(BOOLEAN, [value, source], (each: string, pattern: string) =>
      mustMatchLike([...each], parseLikePattern(pattern)),
    );
  const pattern = parseLikePattern(text);
  const fixed = pattern.findIndex((token) => typeof token !== 'string');
  if (fixed < 0) return comparison('=', value, literal(STRING, pattern.join('')), site.session);
  const start = hasPrefix(value, pattern.slice(0, fixed).join(''), site.session);
  if (pattern.slice(fixed).every((token) => token === ANY_RUN)) return start;
  return connective('and', [...(fixed > 0 ? [start] : []), matching(value, pattern)]);
});

function substringOf(text: string, position: number, length: number): string {
  const characters = [...text];
  const start = position > 0 ? position - 1 : position < 0 ? characters.length + position : 0;
  return characters.slice(Math.max(0, start), Math.max(0, start + length)).join('');
}

/** A substring keeps the order of strings that agree on all before it. */
const substringBounds: BoundsRule = (low, high, run) => {
  const before = (text: unknown) => substringOf(text as string, 1, (low[1] as number) - 1);
  return (low[1] as number) >= 0 && before(low[0]) === before(high[0]) ? increasing(low, high, run) : undefined;
};

const substring = defineFunction([2, 3], (site) => {
  const length = site.args.length === 3 ? argument(site, 2, INT) : literal(INT, 2 ** 31 - 1);
  return call(STRING, [argument(site, 0, STRING), argument(site, 1, INT), length], substringOf, substringBounds);
});

const concat = defineFunction([1, Infinity], (site) =>
  call(
    STRING,
    site.args.map((_, i) => argument(site, i, STRING)),
    (...parts: string[]) => parts.join(''),
  ),
);

export const STRINGS: FunctionTable = {
  like,
  substring,
  substr: substring,
  concat,
  '||': concat,
  lower: simpleFunction([STRING], STRING, (text: string) => text.toLowerCase()),
  upper: simpleFunction([STRING], STRING, (text: string) => text.toUpperCase()),
  length: simpleFunction([STRING], INT, (text: string) => [...text].length),
};
