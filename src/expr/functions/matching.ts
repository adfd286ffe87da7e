// Testing text against a pattern, a prefix, a suffix or a part.

import { latin1Text } from '../../bytes.js';
import { stringAbove } from '../../schema/prefixes.js';
import { BOOLEAN, STRING } from '../../schema/types.js';
import { comparison } from '../conditions.js';
import { type BoundsRule, type Expr, invalidExpression, type Session } from '../expr.js';
import { isBytes } from '../expr-types.js';
import { anchoredPrefix, translateJavaRegex } from '../java-regex.js';
import { ANY_RUN, mightMatchLike, mustMatchLike, parseLikePattern, type Wildcard } from '../like.js';
import { call, connective, constantOf, literal } from '../nodes.js';
import { argument, defineFunction, type FunctionTable, type SqlFunction } from './define-function.js';
import { lowerCase } from './strings.js';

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

/** A constant pattern. What it says of the start of the text becomes a comparison. */
function likeConstant(value: Expr, pattern: readonly Wildcard[], session: Session): Expr {
  const fixed = pattern.findIndex((token) => typeof token !== 'string');
  if (fixed < 0) return comparison('=', value, literal(STRING, pattern.join('')), session);
  const start = hasPrefix(value, pattern.slice(0, fixed).join(''), session);
  if (pattern.slice(fixed).every((token) => token === ANY_RUN)) return start;
  return connective('and', [...(fixed > 0 ? [start] : []), matching(value, pattern)]);
}

function likeFunction(ignoresCase: boolean): SqlFunction {
  return defineFunction([2, 3], (site) => {
    const [value, source] = [0, 1].map((i) =>
      ignoresCase ? lowerCase(argument(site, i, STRING)) : argument(site, i, STRING),
    );
    const mark = site.args.length === 3 ? constantOf(site.args[2]) : '\\';
    if (typeof mark !== 'string' || mark.length !== 1)
      throw invalidExpression(`The ESCAPE of ${site.name.toUpperCase()} must be one character.`);
    const text = constantOf(source);
    if (typeof text === 'string' && constantOf(value) !== null)
      return likeConstant(value, parseLikePattern(text, mark), site.session);
    return call(BOOLEAN, [value, source], (each: string, pattern: string) =>
      mustMatchLike([...each], parseLikePattern(pattern, mark)),
    );
  });
}

/** A test for a part of the text, with other text allowed `before` it, `after` it, or both. Bytes are tested as bytes. */
function partTest({ before, after }: { before: boolean; after: boolean }): SqlFunction {
  const test = (text: string, part: string) =>
    !before ? text.startsWith(part) : after ? text.includes(part) : text.endsWith(part);
  return defineFunction(2, (site) => {
    if (site.args.every((arg) => isBytes(arg.type)))
      return call(BOOLEAN, site.args, (bytes: Uint8Array, part: Uint8Array) =>
        test(latin1Text(bytes), latin1Text(part)),
      );
    const [value, part] = [argument(site, 0, STRING), argument(site, 1, STRING)];
    const text = constantOf(part);
    if (typeof text !== 'string') return call(BOOLEAN, [value, part], test);
    const run = (isAllowed: boolean): Wildcard[] => (isAllowed ? [ANY_RUN] : []);
    return likeConstant(value, [...run(before), ...text, ...run(after)], site.session);
  });
}

const rlike = defineFunction(2, (site) => {
  const [value, source] = [argument(site, 0, STRING), argument(site, 1, STRING)];
  const text = constantOf(source);
  if (typeof text !== 'string' || constantOf(value) === null)
    return call(BOOLEAN, [value, source], (each: string, pattern: string) => translateJavaRegex(pattern).test(each));
  const [regex, prefix] = [translateJavaRegex(text), anchoredPrefix(text)];
  const test = call(BOOLEAN, [value], (each: string) => regex.test(each));
  return prefix ? connective('and', [hasPrefix(value, prefix, site.session), test]) : test;
});

export const MATCHING: FunctionTable = {
  like: likeFunction(false),
  ilike: likeFunction(true),
  rlike,
  regexp: rlike,
  regexp_like: rlike,
  startswith: partTest({ before: false, after: true }),
  endswith: partTest({ before: true, after: false }),
  contains: partTest({ before: true, after: true }),
};
