// What a column's text shows: enough to choose its type, and to tell how its dates and numbers are written. Evidence is
// only ever added, and each merge is a union or a maximum, so the order of rows and files cannot matter.

import { shortestFloat } from '../../schema/decimal.js';
import { fitsLong } from '../../time/micros.js';
import { DATE_ORDERS, type DateOrder, DECIMAL_MARKS, type DecimalMark } from '../input-options.js';
import { isPlainNumber, meaningOf, type NumberMeaning, readCalendarDigits } from './dates-as-numbers.js';
import { readDate, type WrittenDate } from './written-dates.js';
import { printsBack, readNonFinite, readNumber, type WrittenNumber } from './written-numbers.js';

/** What a value would be if nothing declared its column's type. */
export type Kind = 'boolean' | 'number' | 'date' | 'non-finite' | 'text';

/** Dots and month names put the day first by custom, and other forms leave it open. Neither says anything of the other. */
export type DateForms = 'open' | 'customary';

/** Something that at least one value of a column shows. */
export type Fact =
  | Kind
  | `${'sure' | 'possible'} date`
  | 'time of day'
  | `${DateForms} not ${DateOrder}`
  // A date that differs by the order of its parts.
  | `${DateForms} order`
  // A number that settles what the column's possible numbers are.
  | 'sure number'
  | 'possible number'
  // A number such as 1.250, in a file where points are the custom.
  | 'assumed point'
  | `only ${DecimalMark}`
  | `${'fraction' | `too wide for ${'INT' | 'BIGINT'}` | `too fine for ${'FLOAT' | 'DOUBLE'}`} with ${DecimalMark}`
  | `counts ${NumberMeaning}`
  | 'unclear count';

/** Where text comes from. In JSON a quoted number is text, and where semicolons part the fields, commas are likely. */
export type TextSource = 'plain' | 'semicolons' | 'json string' | 'json number';

const MAX_EXAMPLE = 100;
const WIDTH_FACTS = {
  point: ['too wide for INT with point', 'too fine for FLOAT with point'],
  comma: ['too wide for INT with comma', 'too fine for FLOAT with comma'],
} as const;
const RULED_OUT = {
  open: { dmy: 'open not dmy', mdy: 'open not mdy', ymd: 'open not ymd' },
  customary: { dmy: 'customary not dmy', mdy: 'customary not mdy', ymd: 'customary not ymd' },
} as const;

export class TextEvidence {
  /** Each fact, with the value that sorts first among those that show it. */
  readonly facts = new Map<Fact, string>();
  /** The most digits before and after the decimal mark, if that is a point and if it is a comma. */
  readonly digits = { point: { whole: 0, scale: 0 }, comma: { whole: 0, scale: 0 } };
  /** How many values could be numbers or dates, and how many could not. These only decide whether a note is worth it. */
  typedCount = 0;
  textCount = 0;
  readonly isYears: boolean;
  #last: string | undefined;
  #lastSource: TextSource | undefined;
  #lastWasText = false;

  constructor(columnName: string) {
    this.isYears = /year/i.test(columnName);
  }

  has(fact: Fact): boolean {
    return this.facts.has(fact);
  }

  /** The orders under which every date exists. */
  dateOrders(forms: DateForms): DateOrder[] {
    return DATE_ORDERS.filter((order) => !this.has(RULED_OUT[forms][order]));
  }

  /** The marks that some number needs. */
  get decimalMarks(): DecimalMark[] {
    return DECIMAL_MARKS.filter((mark) => this.has(`only ${mark}`));
  }

  observe(input: string, source: TextSource): void {
    const text = input.trim();
    if (text === '') return;
    if (text !== this.#last || source !== this.#lastSource) {
      const kind = this.#kindOf(text, source);
      this.#add(kind, text);
      [this.#last, this.#lastSource, this.#lastWasText] = [
        text.length > MAX_EXAMPLE ? '' : text,
        source,
        kind === 'text',
      ];
    }
    if (this.#lastWasText) this.textCount++;
    else this.typedCount++;
  }

  merge(other: TextEvidence): this {
    for (const [fact, example] of other.facts) this.#add(fact, example);
    for (const mark of DECIMAL_MARKS) this.#widen(mark, other.digits[mark].whole, other.digits[mark].scale);
    this.typedCount += other.typedCount;
    this.textCount += other.textCount;
    return this;
  }

  #add(fact: Fact, value: string): void {
    const example = this.facts.get(fact);
    if (example === undefined || value < example) this.facts.set(fact, value.slice(0, MAX_EXAMPLE));
  }

  #widen(mark: DecimalMark, whole: number, scale: number): void {
    const most = this.digits[mark];
    most.whole = Math.max(most.whole, whole);
    most.scale = Math.max(most.scale, scale);
  }

  #kindOf(text: string, source: TextSource): Kind {
    const isString = source === 'json string';
    if (/^(true|false)$/i.test(text)) return isString ? 'text' : 'boolean';
    // JSON has no way but a string to write NaN.
    if (readNonFinite(text) !== undefined) return isString && !/^(NaN|-?Infinity)$/.test(text) ? 'text' : 'non-finite';
    const number: WrittenNumber | null =
      source === 'json number'
        ? { point: text, comma: text, certainty: 'sure' }
        : readNumber(text, source === 'semicolons');
    if (number) {
      this.#observeNumber(text, number, source);
      return isString || number.certainty === 'declared' ? 'text' : 'number';
    }
    const date = readDate(text);
    if (date) this.#observeDate(text, date);
    return !date || date.certainty === 'declared' ? 'text' : 'date';
  }

  #observeNumber(text: string, number: WrittenNumber, source: TextSource): void {
    const { point, comma, certainty } = number;
    if (point === null || comma === null) this.#add(point === null ? 'only comma' : 'only point', text);
    const hasTwoReadings = point !== null && comma !== null && point !== comma;
    if (hasTwoReadings && source !== 'semicolons' && !text.includes(',')) this.#add('assumed point', text);
    else if (hasTwoReadings || certainty === 'possible') this.#add('possible number', text);
    else if (!/^-?\d+$/.test(text)) this.#add('sure number', text);
    for (const mark of DECIMAL_MARKS) this.#observeDigits(mark, number[mark]);
    if (!isPlainNumber(text)) return;
    const meaning = text.length < 4 ? undefined : meaningOf(text, this.isYears);
    this.#add(meaning ? `counts ${meaning}` : 'unclear count', text);
    if (meaning === 'calendar' && readCalendarDigits(text, this.isYears)?.time !== undefined)
      this.#add('time of day', text);
  }

  #observeDigits(mark: DecimalMark, plain: string | null): void {
    const parts = plain && /^[+-]?(\d+)(?:\.(\d*))?(?:e(.+))?$/i.exec(plain);
    if (!parts) return;
    const [, whole, fraction, exponent] = parts;
    this.#widen(mark, whole.length + Number(exponent ?? 0), (fraction?.length ?? 0) - Number(exponent ?? 0));
    if (fraction !== undefined || exponent !== undefined) this.#add(`fraction with ${mark}`, plain);
    else if (whole.length >= 19 && !fitsLong(BigInt(plain))) this.#add(`too wide for BIGINT with ${mark}`, plain);
    if (plain.length >= 8) this.#observeWidth(mark, plain);
    if ((plain.length > 15 || exponent) && !printsBack(plain)) this.#add(`too fine for DOUBLE with ${mark}`, plain);
  }

  /** These two tell whether a column of an existing table must widen. */
  #observeWidth(mark: DecimalMark, plain: string): void {
    const [value, [ofInt, ofFloat]] = [Number(plain), WIDTH_FACTS[mark]];
    if (Math.abs(value + 0.5) > 2 ** 31) this.#add(ofInt, plain);
    if (!this.has(ofFloat) && Math.fround(value) !== value && shortestFloat(Math.fround(value)) !== value)
      this.#add(ofFloat, plain);
  }

  #observeDate(text: string, { days, isDayFirst, certainty, time }: WrittenDate): void {
    if (certainty !== 'declared') this.#add(`${certainty} date`, text);
    if (time !== undefined) this.#add('time of day', text);
    if (days.dmy === days.mdy && days.dmy === days.ymd) return;
    const forms = isDayFirst ? 'customary' : 'open';
    for (const order of DATE_ORDERS) if (days[order] === null) this.#add(`${forms} not ${order}`, text);
    if (new Set(Object.values(days).filter((each) => each !== null)).size > 1) this.#add(`${forms} order`, text);
  }
}
