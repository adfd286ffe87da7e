// The options for reading files, and the errors that all readers share.

import { ChronopartError } from '../errors.js';
import { option, quoted } from '../text.js';

export const INPUT_FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'parquet', 'arrow'] as const;
export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export const EPOCH_UNITS = ['s', 'ms', 'us', 'ns', 'days', 'excel'] as const;
export const DECIMAL_MARKS = ['point', 'comma'] as const;

/** What a number in a date or timestamp column counts. `excel` is a spreadsheet's serial day. */
export type EpochUnit = 's' | 'ms' | 'us' | 'ns' | 'days' | 'excel';

/** How files are read. Each of these is found from the data unless it is given. */
export interface InputOptions {
  readonly format?: 'csv' | 'tsv' | 'json' | 'jsonl' | 'parquet' | 'arrow';
  /** A label that `TextDecoder` knows, such as `'shift_jis'`. */
  readonly encoding?: string;
  readonly delimiter?: string;
  /** The columns of a CSV file that has no header. */
  readonly columns?: readonly string[];
  /** Texts that mean null, besides an empty field. */
  readonly nulls?: readonly string[];
  /** Whether 01/02/2024 is 1 February (`dmy`) or 2 January (`mdy`). */
  readonly dateOrder?: 'dmy' | 'mdy';
  /** What a number in a date or timestamp column counts. `excel` is a spreadsheet's serial day. */
  readonly epochUnit?: EpochUnit;
  /** Whether 1,234 is a thousand and more (`point`) or one and a bit (`comma`). */
  readonly decimal?: 'point' | 'comma';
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
