// The function table: every SQL function and operator, by name.

import { ChronopartError } from '../../errors.js';
import { didYouMean, grouped, plural, quoted } from '../../text.js';
import { type Expr, invalidExpression, type Session } from '../expr.js';
import { COLLECTIONS } from './collections.js';
import { CONVERSIONS } from './conversions.js';
import { DATE_ARITHMETIC } from './date-arithmetic.js';
import { DATE_PARTS } from './date-parts.js';
import type { SqlFunction } from './define-function.js';
import { INTERVALS } from './intervals.js';
import { LOGIC } from './logic.js';
import { MATCHING } from './matching.js';
import { NUMBERS } from './numbers.js';
import { OPERATORS } from './operators.js';
import { PATTERNS } from './patterns.js';
import { ROUNDING } from './rounding.js';
import { SEQUENCE } from './sequence.js';
import { STRINGS } from './strings.js';
import { TRUNCATION } from './truncation.js';

export const FUNCTIONS: ReadonlyMap<string, SqlFunction> = new Map(
  [
    LOGIC,
    OPERATORS,
    NUMBERS,
    ROUNDING,
    STRINGS,
    MATCHING,
    COLLECTIONS,
    INTERVALS,
    TRUNCATION,
    DATE_PARTS,
    DATE_ARITHMETIC,
    CONVERSIONS,
    PATTERNS,
    SEQUENCE,
  ].flatMap(Object.entries),
);

/** Many more would overflow the stack when they are passed. */
const MAX_ARGUMENTS = 10_000;

/** These may be written without brackets. */
export const BARE_FUNCTIONS = ['current_date', 'current_timestamp'];

export function applyFunction(name: string, args: readonly Expr[], session: Session): Expr {
  const entry = FUNCTIONS.get(name);
  if (!entry) {
    const words = [...FUNCTIONS.keys()].filter((known) => /^\w/.test(known));
    throw invalidExpression(`Unknown function ${quoted(name)}.${didYouMean(name, words)}`);
  }
  if (args.length > MAX_ARGUMENTS)
    throw new ChronopartError('LIMIT_EXCEEDED', `A function takes at most ${grouped(MAX_ARGUMENTS)} arguments.`);
  const [least, most] = entry.arity;
  if (args.length >= least && args.length <= most) return entry.bind({ name, args, session });
  const count =
    most === Infinity
      ? `at least ${plural(least, 'argument')}`
      : `${least < most ? `${least} to ` : ''}${plural(most, 'argument')}`;
  throw invalidExpression(`${name} takes ${count}, but was given ${args.length}.`);
}
