// The options for reading files, and the errors that all readers share.

import { ChronopartError } from '../errors.js';
import { option, quoted } from '../text.js';
import { getZone } from '../time/zone-ids.js';

export const INPUT_FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'parquet', 'arrow'] as const;
export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export const EPOCH_UNITS = ['s', 'ms', 'us', 'ns', 'days', 'excel'] as const;
export const DECIMAL_MARKS = ['point', 'comma'] as const;

/** What a number in a date or timestamp column counts. `excel` is a spreadsheet's serial day. */
export type EpochUnit = 's' | 'ms' | 'us' | 'ns' | 'days' | 'excel';

/** The order of the day, the month and the year in a date such as 01/02/03. */
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** What parts a number's fraction from its whole. */
export type DecimalMark = 'point' | 'comma';

/** How files are read. Each of these is found from the data unless it is given. */
export interface InputOptions {
  readonly format?: 'csv' | 'tsv' | 'json' | 'jsonl' | 'parquet' | 'arrow';
  /** A label that `TextDecoder` knows, such as `'shift_jis'`. */
  readonly encoding?: string;
  /** The character between the fields of a CSV file. */
  readonly delimiter?: string;
  /** The character around a CSV field, or `'none'` if quotes are ordinary text. */
  readonly quote?: string;
  /** A backslash if that escapes the next character in a CSV file, or `'none'` if quotes are doubled instead. */
  readonly escape?: string;
  /** The columns of a CSV file that has no header. */
  readonly columns?: readonly string[];
  /** Texts that mean null, besides an empty field. */
  readonly nulls?: readonly string[];
  /** Whether 01/02/2024 is 1 February (`dmy`) or 2 January (`mdy`), and whether 24/03/15 starts with its year (`ymd`). */
  readonly dateOrder?: DateOrder;
  /** What a number in a date or timestamp column counts. `excel` is a spreadsheet's serial day. */
  readonly epochUnit?: EpochUnit;
  /** Whether 1,234 is a thousand and more (`point`) or one and a bit (`comma`). */
  readonly decimal?: DecimalMark;
  /** The SQL types of some columns of a new table, such as `{ zip: 'STRING' }`. A dot leads into a struct. */
  readonly types?: Readonly<Record<string, string>>;
  /** The zone of times in the files that name none. Unlike `timeZone`, it has no effect on a new table's partitions. */
  readonly inputTimeZone?: string;
}

export const INPUT_OPTIONS = [
  'format',
  'encoding',
  'delimiter',
  'columns',
  'nulls',
  'dateOrder',
  'epochUnit',
  'decimal',
  'quote',
  'escape',
  'types',
  'inputTimeZone',
];

export function checkInputOptions(options: InputOptions): void {
  const choices = { format: INPUT_FORMATS, dateOrder: DATE_ORDERS, epochUnit: EPOCH_UNITS, decimal: DECIMAL_MARKS };
  for (const [key, allowed] of Object.entries<readonly string[]>(choices)) {
    const value = options[key as keyof typeof choices];
    if (value !== undefined && !allowed.includes(value))
      throw new ChronopartError(
        'INVALID_ARGUMENT',
        `${option(key)} must be one of ${allowed.join(', ')}, not ${quoted(String(value))}.`,
      );
  }
  const refuse = (name: string, allowed: string) =>
    new ChronopartError('INVALID_ARGUMENT', `${option(name)} must be ${allowed}.`);
  const { quote, escape: escaping, delimiter } = options;
  if (quote !== undefined && (!/^([!-~]|none|)$/.test(quote) || quote === delimiter))
    throw refuse('quote', 'one ASCII character other than the delimiter, or none');
  if (escaping !== undefined && !['\\', 'backslash', 'none', '', '"', quote].includes(escaping))
    throw refuse('escape', 'a backslash, or none');
  getZone(options.inputTimeZone);
  if (options.delimiter !== undefined && !/^[\t !#-~]$/.test(options.delimiter)) {
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      `${option('delimiter')} must be one ASCII character, and not a double quote.`,
    );
  }
}

export const MAX_RECORD_BYTES = 16 << 20;

export function inputError(
  code: 'INVALID_INPUT' | 'LIMIT_EXCEEDED',
  file: string,
  line: number | undefined,
  problem: string,
): ChronopartError {
  return new ChronopartError(code, `${file}${line === undefined ? '' : `, line ${line}`}: ${problem}`, { file, line });
}

export function recordTooLong(file: string, line: number): ChronopartError {
  return inputError(
    'LIMIT_EXCEEDED',
    file,
    line,
    'a line or record may be at most 16 MB long. Is a quote or a bracket left open?',
  );
}
