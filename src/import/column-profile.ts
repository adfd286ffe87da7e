// What has been seen of a column's values: enough to choose its type, and to tell how its dates and numbers are written.

import { isLosslessNumber } from 'lossless-json';
import type { Type } from '../schema/types.js';
import { fitsLong } from '../time/micros.js';
import { meaningOf, readDate } from './text/written-dates.js';
import { fitsDouble, readNonFinite, readNumber } from './text/written-numbers.js';

export type Kind = 'boolean' | 'integer' | 'fraction' | 'date' | 'timestamp' | 'text' | 'struct' | 'list';

/** Names are the same if they differ only in letter case, spaces, hyphens and underscores. */
export function looseName(name: string): string {
  return name
    .normalize('NFC')
    .toLowerCase()
    .replace(/[\s_-]+/g, '');
}

export class ColumnProfile {
  readonly name: string;
  readonly kinds = new Set<Kind>();
  /** The readings that some value allows and no other does: a date order, a decimal mark, an epoch unit. */
  readonly evidence = new Set<string>();
  readonly children = new Map<string, ColumnProfile>();
  element: ColumnProfile | undefined;
  /** The type that a Parquet or Arrow file declares. */
  declared: Type | undefined;
  /** The most digits before and after the mark; infinite after an exponent. */
  wholeDigits = 0;
  scale = 0;
  fitsLong = true;
  fitsDouble = true;
  #last: string | undefined;

  constructor(name: string) {
    this.name = name;
  }

  get isYears(): boolean {
    return /year/i.test(this.name);
  }

  child(name: string): ColumnProfile {
    const key = name.toLowerCase();
    const child = this.children.get(key) ?? new ColumnProfile(name);
    this.children.set(key, child);
    return child;
  }

  /** The profile of what a table calls `name`. */
  find(name: string): ColumnProfile | undefined {
    return (
      this.children.get(name.toLowerCase()) ??
      [...this.children.values()].find((child) => looseName(child.name) === looseName(name))
    );
  }

  /** The same, where the table may have underscores in place of the key's dots. */
  findColumn(name: string): ColumnProfile | undefined {
    return this.find(name) ?? [...this.children.values()].find((child) => child.name.replaceAll('.', '_') === name);
  }

  /** `isQuoted` is for JSON, where a string that looks like a number or a boolean is still text. */
  observeText(input: string, isQuoted = false): void {
    if (input === this.#last && !isQuoted) return;
    this.#last = isQuoted ? undefined : input;
    const text = input.trim();
    if (text === '') return;
    const kind = /^(true|false)$/i.test(text) ? 'boolean' : (this.#observeNumber(text) ?? this.#observeDate(text));
    // JSON has no way but a string to write a date or NaN.
    const needsQuotes = kind === 'date' || kind === 'timestamp' || /^(NaN|-?Infinity)$/.test(text);
    this.kinds.add(isQuoted && !needsQuotes ? 'text' : kind);
  }

  observeJson(value: unknown): void {
    if (value === null) return;
    if (typeof value === 'string') this.observeText(value, true);
    else if (typeof value === 'boolean' || isLosslessNumber(value)) this.observeText(String(value));
    else if (Array.isArray(value)) {
      this.kinds.add('list');
      this.element ??= new ColumnProfile(this.name);
      for (const item of value) this.element.observeJson(item);
    } else {
      this.kinds.add('struct');
      for (const [key, item] of Object.entries(value as object)) this.child(key).observeJson(item);
    }
  }

  /** Adds what another profile has seen. */
  merge(other: ColumnProfile): this {
    for (const kind of other.kinds) this.kinds.add(kind);
    for (const reading of other.evidence) this.evidence.add(reading);
    // Matched before any is added, so that two columns of one file stay two.
    const twins = [...other.children.values()].map((child) => [child, this.find(child.name)] as const);
    for (const [child, twin] of twins) (twin ?? this.child(child.name)).merge(child);
    if (other.element) this.element = (this.element ?? new ColumnProfile(this.name)).merge(other.element);
    this.declared = wider(this.declared, other.declared);
    this.wholeDigits = Math.max(this.wholeDigits, other.wholeDigits);
    this.scale = Math.max(this.scale, other.scale);
    this.fitsLong &&= other.fitsLong;
    this.fitsDouble &&= other.fitsDouble;
    return this;
  }

  #observeNumber(text: string): Kind | undefined {
    const number = readNumber(text);
    if (!number) {
      if (readNonFinite(text) === undefined) return undefined;
      this.scale = Infinity;
      return 'fraction';
    }
    const { point, comma } = number;
    if (point === null || comma === null) this.evidence.add(point === null ? 'comma' : 'point');
    const meaning = point === text ? meaningOf(text, this.isYears) : undefined;
    if (meaning) this.evidence.add(meaning);
    // Where both marks are possible, the reading with a fraction is the one that any type must hold.
    const plain = [point, comma].find((reading) => reading?.includes('.')) ?? ((point ?? comma) as string);
    const [, sign, whole, fraction, exponent] = /^([+-]?)(\d+)(?:\.(\d*))?(.+)?$/.exec(plain) as RegExpExecArray;
    const isWhole = fraction === undefined && exponent === undefined;
    // Postcodes and phone numbers would lose their first characters.
    if (/^0\d/.test(whole) || (sign === '+' && isWhole)) return 'text';
    this.wholeDigits = Math.max(this.wholeDigits, whole.length);
    this.scale = Math.max(this.scale, exponent ? Infinity : (fraction?.length ?? 0));
    this.fitsLong &&= !isWhole || whole.length < 19 || fitsLong(BigInt(plain));
    this.fitsDouble &&= (plain.length < 16 && !exponent) || fitsDouble(plain);
    return isWhole ? 'integer' : 'fraction';
  }

  #observeDate(text: string): Kind {
    const date = readDate(text);
    if (date && (date.dmy === null || date.mdy === null)) this.evidence.add(date.dmy === null ? 'mdy' : 'dmy');
    return !date ? 'text' : date.time === undefined ? 'date' : 'timestamp';
  }
}

function wider(a: Type | undefined, b: Type | undefined): Type | undefined {
  return a &&
    b &&
    ['int long', 'int double', 'float double', 'long double', 'date timestamptz', 'date timestamp_ntz'].includes(
      `${a.kind} ${b.kind}`,
    )
    ? b
    : (a ?? b);
}
