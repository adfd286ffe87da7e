// Splitting SQL text into tokens, by Spark's rules for names, strings and comments.
import { ChronopartError, type ErrorCode } from '../errors.js';
import { grouped } from '../text.js';
import type { Span } from './syntax.js';

export interface Token extends Span {
  /** A `word` is bare and may be a keyword; a `name` was in backticks. */
  readonly kind: 'word' | 'name' | 'string' | 'number' | 'symbol' | 'end';
  /** Without quotes or escapes. */
  readonly text: string;
}

export const MAX_SQL_LENGTH = 8_000_000;
export const MAX_TOKENS = 1_000_000;

/** An error whose message ends with the line at fault and a caret under the position. */
export function errorAt(code: ErrorCode, message: string, source: string, position: number): ChronopartError {
  const before = source.slice(0, position).split('\n');
  const head = before[before.length - 1];
  const lead = head.length > 60 ? `…${head.slice(-60)}` : head;
  const excerpt = (lead + source.slice(position, position + 40).split('\n')[0]).replace(/\s/g, ' ');
  const place = `line ${before.length}, column ${head.length + 1}`;
  return new ChronopartError(code, `${message}\nAt ${place}:\n  ${excerpt}\n  ${' '.repeat(lead.length)}^`, {
    line: before.length,
    position,
  });
}

const BLANK = /\s+|--[^\n]*/y;
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['number', /(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?(?:bd|[lsydf])?(?![\p{L}\d_])/iuy],
  ['word', /[\p{L}\d_]+/uy],
  ['symbol', /<=>|<>|<=|>=|==|!=|\|\||::|[-+*/%=<>(),.;:?![\]]/y],
];
const ESCAPES: Readonly<Record<string, string>> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

function unquote(body: string, quote: string): string {
  if (quote === '`') return body.replaceAll('``', '`');
  return body.replace(
    /\\(u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[01][0-7]{2}|.)|''|""/gs,
    (match, code?: string) => {
      if (code === undefined) return match[0] === quote ? quote : match;
      if (code.length === 1) return ESCAPES[code] ?? code;
      return String.fromCodePoint(code.length === 3 ? Number.parseInt(code, 8) : Number.parseInt(code.slice(1), 16));
    },
  );
}

function readQuoted(source: string, start: number): Token {
  const quote = source[start];
  for (let at = start + 1; at < source.length; at++) {
    if (source[at] === '\\' && quote !== '`') at++;
    else if (source[at] === quote && source[++at] !== quote) {
      return {
        kind: quote === '`' ? 'name' : 'string',
        text: unquote(source.slice(start + 1, at - 1), quote),
        start,
        end: at,
      };
    }
  }
  throw errorAt('SYNTAX_ERROR', `This ${quote} is never closed.`, source, start);
}

/** In `r'\d+'`, a backslash is only a backslash. */
function readRaw(source: string, start: number): Token {
  const close = source.indexOf(source[start + 1], start + 2);
  if (close < 0) throw errorAt('SYNTAX_ERROR', `This ${source[start + 1]} is never closed.`, source, start + 1);
  return { kind: 'string', text: source.slice(start + 2, close), start, end: close + 1 };
}

function skipComment(source: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(source); mark; mark = marks.exec(source)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  throw errorAt('SYNTAX_ERROR', 'This comment is never closed.', source, start);
}

function readToken(source: string, start: number): Token {
  if ('\'"`'.includes(source[start])) return readQuoted(source, start);
  if (/^[rR]['"]/.test(source.slice(start, start + 2))) return readRaw(source, start);
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = start;
    if (pattern.test(source))
      return { kind, text: source.slice(start, pattern.lastIndex), start, end: pattern.lastIndex };
  }
  throw errorAt('SYNTAX_ERROR', `Unexpected character ${JSON.stringify(source[start])}.`, source, start);
}

export function tokenize(source: string): Token[] {
  if (source.length > MAX_SQL_LENGTH) {
    throw new ChronopartError('LIMIT_EXCEEDED', `SQL text may be at most ${grouped(MAX_SQL_LENGTH)} characters long.`);
  }
  const tokens: Token[] = [];
  let at = 0;
  while (at < source.length) {
    BLANK.lastIndex = at;
    if (BLANK.test(source)) at = BLANK.lastIndex;
    else if (source.startsWith('/*', at)) at = skipComment(source, at);
    else {
      const token = readToken(source, at);
      at = token.end;
      if (tokens.push(token) > MAX_TOKENS) {
        throw new ChronopartError('LIMIT_EXCEEDED', `SQL text may hold at most ${grouped(MAX_TOKENS)} tokens.`);
      }
    }
  }
  tokens.push({ kind: 'end', text: '', start: at, end: at });
  return tokens;
}
