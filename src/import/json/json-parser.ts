// Parsing one JSON value (RFC 8259), with numbers kept as their text. JSON.parse would round them, and lossless-json
// builds a string a character at a time, which for one of 15 MB takes over a gigabyte.

import { ValueError } from '../../convert/value-error.js';
import { MAX_NESTING } from '../../schema/types.js';
import { quoted } from '../../text.js';

export class JsonNumber {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Json = null | boolean | string | JsonNumber | readonly Json[] | JsonObject;
export type JsonObject = Map<string, Json>;

export class InvalidJson extends ValueError {
  /** How many lines after the text's first the fault is. */
  readonly lineOffset: number;

  constructor(text: string, at: number, expected: string) {
    const found = at < text.length ? `found ${quoted(text.slice(at, at + 20))}` : 'it ends';
    super(text, `is not valid JSON: expected ${expected}, but ${found}.`);
    this.lineOffset = text.slice(0, at).split(/\r\n?|\n/).length - 1;
  }
}

const [SPACE, QUOTE, COMMA, COLON, OPEN_ARRAY, BACKSLASH, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] =
  Buffer.from(' ",:[\\]{}');

/** Python writes NaN and the infinities bare, though JSON has no such words. */
const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|NaN|-?Infinity/y;

export class JsonParser {
  /** A key that some object has had twice. As in JavaScript, its last value is the one that is kept. */
  repeatedKey: string | undefined;
  #text = '';
  #at = 0;

  parse(text: string): Json {
    this.#text = text;
    this.#at = 0;
    const value = this.#value(0);
    this.#peek();
    if (this.#at < text.length) throw this.#expected('nothing more');
    return value;
  }

  #expected(what: string): InvalidJson {
    return new InvalidJson(this.#text, this.#at, what);
  }

  /** Passes over spaces, and gives the next character's code. */
  #peek(): number {
    while (this.#text.charCodeAt(this.#at) <= SPACE) this.#at++;
    return this.#text.charCodeAt(this.#at);
  }

  #take(code: number): boolean {
    const isNext = this.#peek() === code;
    if (isNext) this.#at++;
    return isNext;
  }

  #value(depth: number): Json {
    if (depth > MAX_NESTING) throw this.#expected(`at most ${MAX_NESTING} levels of nesting`);
    if (this.#take(QUOTE)) return this.#string();
    if (this.#take(OPEN_OBJECT)) return this.#object(depth + 1);
    if (this.#take(OPEN_ARRAY)) return this.#array(depth + 1);
    LITERAL.lastIndex = this.#at;
    if (!LITERAL.test(this.#text)) throw this.#expected('a value');
    const word = this.#text.slice(this.#at, LITERAL.lastIndex);
    this.#at = LITERAL.lastIndex;
    return word === 'null' ? null : word === 'true' ? true : word === 'false' ? false : new JsonNumber(word);
  }

  #string(): string {
    const [text, start] = [this.#text, this.#at];
    let isPlain = true;
    let end = start;
    for (let code = text.charCodeAt(end); code !== QUOTE; code = text.charCodeAt(++end)) {
      if (end >= text.length) throw new InvalidJson(text, start - 1, 'a string that ends');
      if (code < SPACE || code === BACKSLASH) isPlain = false;
      if (code === BACKSLASH) end++;
    }
    this.#at = end + 1;
    try {
      return isPlain ? text.slice(start, end) : JSON.parse(text.slice(start - 1, end + 1));
    } catch {
      throw new InvalidJson(text, start - 1, 'a string with valid escapes and no control characters');
    }
  }

  #array(depth: number): Json[] {
    const items: Json[] = [];
    if (this.#take(CLOSE_ARRAY)) return items;
    do items.push(this.#value(depth));
    while (this.#take(COMMA));
    if (!this.#take(CLOSE_ARRAY)) throw this.#expected("',' or ']'");
    return items;
  }

  #object(depth: number): JsonObject {
    const members: JsonObject = new Map();
    if (this.#take(CLOSE_OBJECT)) return members;
    do {
      if (!this.#take(QUOTE)) throw this.#expected('a key in double quotes');
      const [key, { size }] = [this.#string(), members];
      if (!this.#take(COLON)) throw this.#expected("':'");
      if (members.set(key, this.#value(depth)).size === size) this.repeatedKey = key;
    } while (this.#take(COMMA));
    if (!this.#take(CLOSE_OBJECT)) throw this.#expected("',' or '}'");
    return members;
  }
}

export function jsonText(value: Json): string {
  if (value instanceof JsonNumber) return value.text;
  if (value instanceof Map)
    return `{${[...value].map(([key, item]) => `${JSON.stringify(key)}:${jsonText(item)}`).join(',')}}`;
  return Array.isArray(value) ? `[${value.map(jsonText).join(',')}]` : JSON.stringify(value);
}

/** Whether a value is null, or is a string or a number that the user has said stands for null. */
export function isNullJson(value: Json, nulls: readonly string[] | undefined): boolean {
  if (value === null || !nulls) return value === null;
  return typeof value === 'string'
    ? nulls.includes(value.trim())
    : value instanceof JsonNumber && nulls.includes(value.text);
}
