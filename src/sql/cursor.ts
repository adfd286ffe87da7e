// What the recursive-descent parsers share: a position among the tokens, and the limit on nesting.
import { ChronopartError } from '../errors.js';
import { didYouMean, quoted } from '../text.js';
import { errorAt, type Token, tokenize } from './lexer.js';

export const MAX_DEPTH = 200;

export function tooDeep(): ChronopartError {
  return new ChronopartError('LIMIT_EXCEEDED', `An expression may be nested at most ${MAX_DEPTH} levels deep.`);
}

/** A position in a list of tokens. Keywords are given in upper case and match in any. */
export class Cursor {
  readonly source: string;
  /** The number of `?` parameters read so far. */
  parameters = 0;
  readonly #tokens: Token[];
  #at = 0;
  #depth = 0;

  constructor(source: string) {
    if (typeof source !== 'string') throw new ChronopartError('INVALID_ARGUMENT', 'SQL must be given as a string.');
    this.source = source;
    this.#tokens = tokenize(source);
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.#at + ahead, this.#tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.#at++;
    return token;
  }

  /** Where the last token read ends. */
  get end(): number {
    return this.#tokens[this.#at - 1]?.end ?? 0;
  }

  /** The keyword or symbol ahead, or nothing if the token is neither. */
  keyword(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === 'symbol' ? text : kind === 'word' ? text.toUpperCase() : '';
  }

  /** Reads this run of keywords and symbols if it is next. */
  accept(...words: string[]): boolean {
    if (!words.every((word, ahead) => this.keyword(ahead) === word)) return false;
    this.#at += words.length;
    return true;
  }

  expect(...words: string[]): void {
    for (const word of words) this.choose(word);
  }

  choose<const Word extends string>(...words: Word[]): Word {
    const found = words.find((word) => this.accept(word));
    if (found !== undefined) return found;
    const names = words.map((word) => (/^\w/.test(word) ? word : `'${word}'`));
    const listed = names.length > 1 ? `${names.slice(0, -1).join(', ')} or ${names.at(-1)}` : names[0];
    return this.fail(
      listed,
      this.peek().kind === 'word' && words.length > 1 ? didYouMean(this.peek().text, words) : '',
    );
  }

  fail(expected: string, hint = ''): never {
    const { kind, start, end } = this.peek();
    const found = kind === 'end' ? 'the end of the text' : quoted(this.source.slice(start, end));
    throw errorAt('SYNTAX_ERROR', `Expected ${expected} but found ${found}.${hint}`, this.source, start);
  }

  name(what = 'a name'): string {
    const { kind } = this.peek();
    return kind === 'word' || kind === 'name' ? this.next().text : this.fail(what);
  }

  path(what = 'a name'): string[] {
    return this.list(() => this.name(what), '.');
  }

  /** Neighbouring string literals are one. */
  string(): string {
    if (this.peek().kind !== 'string') this.fail('a quoted string');
    let text = '';
    while (this.peek().kind === 'string') text += this.next().text;
    return text;
  }

  integer(): number {
    const { kind, text } = this.peek();
    return kind === 'number' && /^\d+$/.test(text) ? Number(this.next().text) : this.fail('a whole number');
  }

  list<T>(item: () => T, separator = ','): T[] {
    const items = [item()];
    while (this.accept(separator)) items.push(item());
    return items;
  }

  /** `(item, item, …)` */
  bracketed<T>(item: () => T): T[] {
    this.expect('(');
    const items = this.list(item);
    if (!this.accept(')')) this.fail("',' or ')'");
    return items;
  }

  /** Every recursive rule goes through this, so that deep input cannot overflow the stack. */
  nested<T>(rule: () => T): T {
    if (++this.#depth > MAX_DEPTH) throw tooDeep();
    const result = rule();
    this.#depth--;
    return result;
  }
}

/** Applies one rule to the whole of a text. */
export function parseWhole<T>(source: string, rule: (cursor: Cursor) => T): T {
  const cursor = new Cursor(source);
  const result = rule(cursor);
  if (cursor.peek().kind !== 'end') cursor.fail('the end of the text');
  return result;
}
