// Spark's get_json_object. It reads JSON as Jackson does there: quotes may be single, keys may repeat, whole numbers
// keep every digit, and whatever follows the first value is ignored.

import { printDouble } from './print.js';

const MAX_DEPTH = 1000;

type Json =
  | { readonly kind: 'string'; readonly text: string }
  /** A number, true, false or null. */
  | { readonly kind: 'word'; readonly text: string }
  | { readonly kind: 'array'; readonly items: readonly Json[] }
  | { readonly kind: 'object'; readonly entries: readonly (readonly [string, Json])[] };

const EVERY = Symbol('[*]');
/** A key, an index, or every element. */
type Step = string | number | typeof EVERY;

const MALFORMED = Symbol('malformed');
const WORD = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const ESCAPES: Readonly<Record<string, string>> = {
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  '/': '/',
  '\\': '\\',
  '"': '"',
  "'": "'",
};

class JsonReader {
  readonly #text: string;
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  value(depth: number): Json {
    if (depth > MAX_DEPTH) throw MALFORMED;
    if (this.#accept('[')) return { kind: 'array', items: this.#list(']', () => this.value(depth + 1)) };
    if (this.#accept('{')) return { kind: 'object', entries: this.#list('}', () => this.#entry(depth + 1)) };
    if ('"\''.includes(this.#text[this.#at])) return { kind: 'string', text: this.#string() };
    WORD.lastIndex = this.#at;
    const word = WORD.exec(this.#text)?.[0];
    if (word === undefined) throw MALFORMED;
    this.#at += word.length;
    // Alone, a number must end at a space, and any other word where a name could not go on.
    if (depth === 0 && (/\d/.test(word) ? /[^ \t\n\r]/ : /[\p{L}\d_]/u).test(this.#text.charAt(this.#at)))
      throw MALFORMED;
    return { kind: 'word', text: word };
  }

  #accept(mark: string): boolean {
    while (' \t\n\r'.includes(this.#text[this.#at])) this.#at++;
    const found = this.#text[this.#at] === mark;
    if (found) this.#at++;
    return found;
  }

  #list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.#accept(close)) {
      if (items.length > 0 && !this.#accept(',')) throw MALFORMED;
      items.push(item());
    }
    return items;
  }

  #entry(depth: number): [string, Json] {
    const key = this.value(depth);
    if (key.kind !== 'string' || !this.#accept(':')) throw MALFORMED;
    return [key.text, this.value(depth)];
  }

  #string(): string {
    const [quote, start] = [this.#text[this.#at], ++this.#at];
    for (; this.#text[this.#at] !== quote; this.#at += this.#text[this.#at] === '\\' ? 2 : 1)
      if (this.#at >= this.#text.length) throw MALFORMED;
    return this.#text.slice(start, this.#at++).replace(/\\(u[\da-fA-F]{4}|.)/gs, (_, code: string) => {
      if (code.length > 1) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
      if (code in ESCAPES) return ESCAPES[code];
      throw MALFORMED;
    });
  }
}

const unicodeEscape = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;

/** Spark escapes characters past U+FFFF, except in the results that `[*]` gathers. */
function jsonText(value: Json, isGathered: boolean): string {
  const quote = (text: string) => {
    const escaped = JSON.stringify(text).replace(/\\u(....)|\\./g, (whole, hex?: string) =>
      hex ? `\\u${hex.toUpperCase()}` : whole,
    );
    return isGathered ? escaped : escaped.replace(/[\ud800-\udfff]/g, unicodeEscape);
  };
  if (value.kind === 'string') return quote(value.text);
  if (value.kind === 'array') return `[${value.items.map((item) => jsonText(item, isGathered)).join()}]`;
  if (value.kind === 'object')
    return `{${value.entries.map(([key, item]) => `${quote(key)}:${jsonText(item, isGathered)}`).join()}}`;
  if (!/\d[.eE]/.test(value.text)) return value.text === '-0' ? '0' : value.text;
  const number = Number(value.text);
  return Number.isFinite(number) ? printDouble(number) : `"${number}"`;
}

/** A string is given `bare`, or `quoted` as JSON. Under `flat`, arrays are also replaced by their elements. */
type Style = 'bare' | 'quoted' | 'flat';

/** The text that a path selects. Some paths leave an empty array behind without finding anything. */
interface Selection {
  readonly parts: readonly string[];
  readonly isFound: boolean;
}

const NOTHING: Selection = { parts: [], isFound: false };

function joined(selections: readonly Selection[]): Selection {
  return { parts: selections.flatMap(({ parts }) => parts), isFound: selections.some(({ isFound }) => isFound) };
}

const inBrackets = ({ parts, isFound }: Selection): Selection => ({ parts: [`[${parts.join()}]`], isFound });

function selectEvery(items: readonly Json[], rest: readonly Step[], style: Style, isGathered: boolean): Selection {
  if (rest[0] === EVERY)
    return inBrackets(joined(items.map((item) => select(item, rest.slice(1), 'flat', isGathered))));
  if (style === 'quoted') return inBrackets(joined(items.map((item) => select(item, rest, style, isGathered))));
  const selections = items.map((item) => select(item, rest, style === 'bare' ? 'quoted' : style, true));
  const count = selections.filter(({ isFound }) => isFound).length;
  // One match is given without an array around it.
  return count === 0 ? NOTHING : count === 1 ? joined(selections) : inBrackets(joined(selections));
}

function select(value: Json, path: readonly Step[], style: Style, isGathered: boolean): Selection {
  if (path.length === 0) {
    if (value.kind === 'array' && style === 'flat')
      return joined(value.items.map((item) => select(item, path, style, isGathered)));
    return {
      parts: [value.kind === 'string' && style === 'bare' ? value.text : jsonText(value, isGathered)],
      isFound: true,
    };
  }
  const [step, ...rest] = path;
  if (value.kind === 'object') {
    const selections = value.entries
      .filter(([key, item]) => key === step && !(item.kind === 'word' && item.text === 'null'))
      .map(([, item]) => select(item, rest, style, isGathered));
    const first = selections.findIndex(({ isFound }) => isFound);
    return joined(first < 0 ? selections : selections.slice(0, first + 1));
  }
  if (value.kind !== 'array' || typeof step === 'string') return NOTHING;
  if (step === EVERY) return selectEvery(value.items, rest, style, isGathered);
  return step < value.items.length
    ? select(value.items[step], rest, rest[0] === EVERY ? 'quoted' : style, isGathered)
    : NOTHING;
}

/** Null for a path that is malformed, or that has `.*`, which matches nothing in Spark. */
function parsePath(text: string): Step[] | null {
  const found = [
    ...text
      .slice(1)
      .matchAll(/\s*(?:\.\*|\['\*'\])|\.\s*(?!\s)([^.[]+)|\s*\['\s*(?!\s)([^']+)'\]|\[(?:(\*)|\s*(\d+))\]/gy),
  ];
  if (text[0] !== '$' || text.slice(1 + found.reduce((sum, [whole]) => sum + whole.length, 0)).trim() !== '')
    return null;
  const steps = found.map(
    ([, name, quotedName, star, index]) => name ?? quotedName ?? (star ? EVERY : index && Number(index)),
  );
  return steps.every((step) => step !== undefined) ? steps : null;
}

/** The path is nearly always a constant, so the last one is kept. */
let last = { text: '', path: parsePath('') };

export function getJsonObject(json: string, pathText: string): string | null {
  if (pathText !== last.text) last = { text: pathText, path: parsePath(pathText) };
  if (!last.path) return null;
  try {
    const { parts, isFound } = select(new JsonReader(json).value(0), last.path, 'bare', false);
    return isFound ? parts.join(' ').toWellFormed() : null;
  } catch (error) {
    if (error === MALFORMED) return null;
    throw error;
  }
}
