// Spark's expression grammar, from the loosest operator to the tightest.
import { type Cursor, parseWhole } from './cursor.js';
import { readType } from './definition-parser.js';
import type { Node, Syntax } from './syntax.js';

const COMPARISONS = new Map([
  ['=', '='],
  ['==', '='],
  ['!=', '!='],
  ['<>', '!='],
  ['<', '<'],
  ['<=', '<='],
  ['>', '>'],
  ['>=', '>='],
  ['<=>', '<=>'],
]);
const TYPED_LITERALS = ['DATE', 'TIME', 'TIMESTAMP', 'TIMESTAMP_LTZ', 'TIMESTAMP_NTZ'];
const RESERVED = ['AND', 'OR', 'NOT', 'IN', 'IS', 'BETWEEN', 'LIKE', 'WHEN', 'THEN', 'ELSE', 'FROM', 'AS'];
const MEMBERSHIP_TESTS = ['BETWEEN', 'IN', 'LIKE', 'ILIKE', 'RLIKE', 'REGEXP'];
const TRIM_SIDES: Readonly<Record<string, string>> = { BOTH: 'trim', LEADING: 'ltrim', TRAILING: 'rtrim' };
const INTERVAL_UNIT = /^(YEAR|MONTH|WEEK|DAY|HOUR|MINUTE|SECOND|MILLISECOND|MICROSECOND)S?$/;
/** With three arguments, the first of these functions is a unit written as a bare word. */
const UNIT_FIRST = ['timestampadd', 'timestampdiff', 'dateadd', 'date_add', 'datediff', 'date_diff', 'timediff'];

function node(cursor: Cursor, start: number, body: Node): Syntax {
  return Object.assign(body, { start, end: cursor.end });
}

function call(cursor: Cursor, start: number, name: string, ...args: Syntax[]): Syntax {
  return node(cursor, start, { kind: 'call', name, args });
}

/** What `read` gives, as a string constant. */
function stringNode(cursor: Cursor, read: () => string): Syntax {
  return node(cursor, cursor.peek().start, { kind: 'string', text: read() });
}

function negatedIf(isNegated: boolean, cursor: Cursor, condition: Syntax): Syntax {
  return isNegated ? call(cursor, condition.start, 'not', condition) : condition;
}

function connective(cursor: Cursor, kind: 'and' | 'or', operand: (cursor: Cursor) => Syntax): Syntax {
  const { start } = cursor.peek();
  const args = cursor.list(() => operand(cursor), kind === 'and' ? 'AND' : 'OR');
  return args.length === 1 ? args[0] : node(cursor, start, { kind, args });
}

function conjunction(cursor: Cursor): Syntax {
  return connective(cursor, 'and', negation);
}

export function readExpression(cursor: Cursor): Syntax {
  return cursor.nested(() => connective(cursor, 'or', conjunction));
}

function negation(cursor: Cursor): Syntax {
  const { start } = cursor.peek();
  if (!cursor.accept('NOT') && !cursor.accept('!')) return predicate(cursor);
  const operand = cursor.nested(() => negation(cursor));
  return call(cursor, start, 'not', operand);
}

/** What follows IS or IS NOT. */
function isTest(cursor: Cursor, value: Syntax): Syntax {
  const { start } = value;
  const test = cursor.choose('NULL', 'UNKNOWN', 'TRUE', 'FALSE', 'DISTINCT');
  if (test === 'NULL' || test === 'UNKNOWN') return call(cursor, start, 'isnull', value);
  if (test !== 'DISTINCT')
    return call(cursor, start, '<=>', value, node(cursor, start, { kind: 'boolean', value: test === 'TRUE' }));
  cursor.expect('FROM');
  return call(cursor, start, 'not', call(cursor, start, '<=>', value, comparison(cursor)));
}

/** `LIKE ANY (a, b)` is an OR, and `LIKE ALL` an AND. A NOT before either applies to each pattern. */
function like(cursor: Cursor, value: Syntax, name: string, isNegated: boolean): Syntax {
  const test = (...args: Syntax[]) => negatedIf(isNegated, cursor, call(cursor, value.start, name, value, ...args));
  if (['ANY', 'SOME', 'ALL'].includes(cursor.keyword()) && cursor.keyword(1) === '(') {
    const kind = cursor.next().text.toUpperCase() === 'ALL' ? 'and' : 'or';
    const args = cursor.bracketed(() => test(readExpression(cursor)));
    // Inside a call, the AND is not taken for one that joins a filter's conditions, each with its own text.
    return call(cursor, value.start, 'boolean', node(cursor, value.start, { kind, args }));
  }
  const pattern = comparison(cursor);
  return cursor.accept('ESCAPE')
    ? test(
        pattern,
        stringNode(cursor, () => cursor.string()),
      )
    : test(pattern);
}

function membership(cursor: Cursor, value: Syntax): Syntax {
  const test = cursor.choose(...MEMBERSHIP_TESTS);
  if (test === 'IN')
    return node(cursor, value.start, { kind: 'in', value, list: cursor.bracketed(() => readExpression(cursor)) });
  const operand = comparison(cursor);
  if (test !== 'BETWEEN') return call(cursor, value.start, 'rlike', value, operand);
  cursor.expect('AND');
  return call(cursor, value.start, 'between', value, operand, comparison(cursor));
}

function predicate(cursor: Cursor): Syntax {
  const value = comparison(cursor);
  if (!['IS', 'NOT', ...MEMBERSHIP_TESTS].includes(cursor.keyword())) return value;
  const rule = cursor.accept('IS') ? isTest : membership;
  const isNegated = cursor.accept('NOT');
  if (rule === membership && ['LIKE', 'ILIKE'].includes(cursor.keyword()))
    return like(cursor, value, cursor.next().text.toLowerCase(), isNegated);
  return negatedIf(isNegated, cursor, rule(cursor, value));
}

/** A level of operators that group to the left. */
function chain(operator: (word: string) => string | undefined, operand: (cursor: Cursor) => Syntax) {
  return (cursor: Cursor): Syntax => {
    const { start } = cursor.peek();
    let left = operand(cursor);
    for (let name = operator(cursor.keyword()); name; name = operator(cursor.keyword())) {
      cursor.next();
      left = call(cursor, start, name, left, operand(cursor));
    }
    return left;
  };
}

const among = (words: string[]) => (word: string) => (words.includes(word) ? word.toLowerCase() : undefined);
const product = chain(among(['*', '/', '%', 'DIV']), unary);
const sum = chain(among(['+', '-', '||']), product);
const comparison = chain((word) => COMPARISONS.get(word), sum);

function unary(cursor: Cursor): Syntax {
  const { start } = cursor.peek();
  const sign = cursor.keyword();
  if ((sign === '-' || sign === '+') && cursor.peek(1).kind !== 'number') {
    cursor.next();
    const operand = cursor.nested(() => unary(cursor));
    return call(cursor, start, sign === '-' ? 'negative' : 'positive', operand);
  }
  let value = node(cursor, start, primary(cursor));
  for (let next = postfix(cursor, value); next; next = postfix(cursor, value)) value = node(cursor, start, next);
  return value;
}

function postfix(cursor: Cursor, value: Syntax): Node | undefined {
  if (cursor.accept('::')) return { kind: 'cast', value, type: readType(cursor), lenient: false };
  if (cursor.accept('.')) return { kind: 'member', value, key: stringNode(cursor, () => cursor.name('a field name')) };
  if (!cursor.accept('[')) return undefined;
  const key = readExpression(cursor);
  cursor.expect(']');
  return { kind: 'member', value, key };
}

function signedAmount(cursor: Cursor): string {
  const negative = cursor.accept('-');
  if (!negative) cursor.accept('+');
  const { text } = cursor.next();
  return !negative ? text : text.startsWith('-') ? text.slice(1) : `-${text.replace(/^\+/, '')}`;
}

function isAmountAhead(cursor: Cursor, ahead: number): boolean {
  const at = ahead + (['-', '+'].includes(cursor.keyword(ahead)) ? 1 : 0);
  return ['number', 'string'].includes(cursor.peek(at).kind) && INTERVAL_UNIT.test(cursor.keyword(at + 1));
}

function interval(cursor: Cursor): Node {
  if (!isAmountAhead(cursor, 0)) {
    if (cursor.peek().kind === 'string') return { kind: 'interval', text: cursor.string() };
    signedAmount(cursor);
    cursor.fail('an interval unit such as DAYS');
  }
  const parts: string[] = [];
  do {
    const [text, unit] = [signedAmount(cursor), cursor.next().text];
    if (parts.length === 0 && cursor.accept('TO'))
      return { kind: 'interval', text, from: unit, to: cursor.name('a unit') };
    parts.push(text, unit);
  } while (isAmountAhead(cursor, 0));
  return { kind: 'interval', text: parts.join(' ') };
}

function caseExpression(cursor: Cursor): Node {
  const subject = cursor.keyword() === 'WHEN' ? undefined : readExpression(cursor);
  const branches: [Syntax, Syntax][] = [];
  cursor.expect('WHEN');
  do {
    const when = readExpression(cursor);
    cursor.expect('THEN');
    branches.push([when, readExpression(cursor)]);
  } while (cursor.accept('WHEN'));
  const otherwise = cursor.accept('ELSE') ? readExpression(cursor) : undefined;
  cursor.expect('END');
  return { kind: 'case', subject, branches, otherwise };
}

/** `trim(LEADING 'x' FROM text)`, in which the side and the characters may be left out; or plain arguments. */
function trimBody(cursor: Cursor): Node {
  const side = [')', ',', '.'].includes(cursor.keyword(1)) ? undefined : TRIM_SIDES[cursor.keyword()];
  if (side) cursor.next();
  const args = cursor.keyword() === 'FROM' ? [] : [readExpression(cursor)];
  if (cursor.accept('FROM') || (!side && cursor.accept(','))) args.push(readExpression(cursor));
  else if (side) cursor.fail('FROM');
  return { kind: 'call', name: side ?? 'trim', args };
}

/** What stands between the brackets of a call. */
function callBody(cursor: Cursor, name: string): Node {
  if (name === 'cast' || name === 'try_cast') {
    const value = readExpression(cursor);
    cursor.expect('AS');
    return { kind: 'cast', value, type: readType(cursor), lenient: name === 'try_cast' };
  }
  if (name === 'extract' && cursor.keyword(1) === 'FROM') {
    const field = stringNode(cursor, () => cursor.next().text);
    cursor.next();
    return { kind: 'call', name, args: [field, readExpression(cursor)] };
  }
  if (name === 'trim' && cursor.keyword() !== ')') return trimBody(cursor);
  const args = cursor.keyword() === ')' ? [] : cursor.list(() => readExpression(cursor));
  if (/^substr(ing)?$/.test(name) && args.length === 1 && cursor.accept('FROM')) {
    args.push(readExpression(cursor));
    if (cursor.accept('FOR')) args.push(readExpression(cursor));
  }
  const [first] = args;
  if (args.length === 3 && UNIT_FIRST.includes(name) && first.kind === 'column') {
    args[0] = { kind: 'string', text: first.path.join('.'), start: first.start, end: first.end };
  }
  return { kind: 'call', name, args };
}

function wordExpression(cursor: Cursor): Node {
  const word = cursor.keyword();
  const following = cursor.peek(1);
  if (RESERVED.includes(word) && !(word === 'LIKE' && cursor.keyword(1) === '(')) cursor.fail('an expression');
  if (cursor.accept('NULL')) return { kind: 'null' };
  if (cursor.accept('TRUE') || cursor.accept('FALSE')) return { kind: 'boolean', value: word === 'TRUE' };
  if (cursor.accept('CASE')) return caseExpression(cursor);
  if (word === 'INTERVAL' && (['string', 'number'].includes(following.kind) || isAmountAhead(cursor, 1))) {
    cursor.next();
    return interval(cursor);
  }
  if (following.kind === 'string' && (word === 'X' || TYPED_LITERALS.includes(word))) {
    cursor.next();
    return word === 'X'
      ? { kind: 'bytes', text: cursor.string() }
      : { kind: 'typed', type: word, text: cursor.string() };
  }
  if (cursor.keyword(1) !== '(') return { kind: 'column', path: cursor.path('a column name') };
  cursor.accept(word, '(');
  const body = callBody(cursor, word.toLowerCase());
  if (!cursor.accept(')')) cursor.fail(body.kind === 'call' ? "',' or ')'" : "')'");
  return body;
}

function primary(cursor: Cursor): Node {
  const { kind } = cursor.peek();
  if (kind === 'string') return { kind, text: cursor.string() };
  if (kind === 'number' || ['-', '+'].includes(cursor.keyword())) return { kind: 'number', text: signedAmount(cursor) };
  if (kind === 'name') return { kind: 'column', path: cursor.path('a column name') };
  if (kind === 'word') return wordExpression(cursor);
  if (cursor.accept('?')) return { kind: 'parameter', key: cursor.parameters++ };
  if (cursor.accept(':')) return { kind: 'parameter', key: cursor.name('a parameter name') };
  if (!cursor.accept('(')) cursor.fail('an expression');
  const args = cursor.list(() => readExpression(cursor));
  cursor.expect(')');
  return args.length === 1 ? args[0] : { kind: 'call', name: 'struct', args };
}

export function parseExpression(source: string): Syntax {
  return parseWhole(source, readExpression);
}
