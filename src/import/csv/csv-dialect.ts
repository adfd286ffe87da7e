// Finding how a CSV file quotes and escapes. Plain quoting stands unless the file has faults under it that another way
// of reading it does not have.

import { hasCode } from '../../errors.js';
import type { InputOptions } from '../input-options.js';
import type { TextChunks } from '../text/encoding.js';
import type { CsvLayout } from './csv-layout.js';
import { type CsvDialect, type CsvScanner, plainDialect, scanChunks } from './csv-scanner.js';
import { isComment } from './special-rows.js';

const QUOTE = 34;

const wantsBackslashes = (options: InputOptions) => options.escape === '\\' || options.escape === 'backslash';

/** The dialect that the options give, with the usual choice for whatever they leave open. */
export function givenDialect(delimiter: string, options: InputOptions): CsvDialect {
  const quote = options.quote === 'none' ? '' : (options.quote ?? '"');
  const usual = quote === '' || delimiter === '\t' ? 'everywhere' : 'in quotes';
  return { ...plainDialect(delimiter), quote, backslashes: wantsBackslashes(options) ? usual : 'nowhere' };
}

/** The other dialects that the options leave open. */
export function otherDialects({ dialect, hasQuotedHeader }: CsvLayout, options: InputOptions): CsvDialect[] {
  const escapes =
    options.escape === undefined || wantsBackslashes(options) ? (['in quotes', 'everywhere'] as const) : [];
  // Where commas part the fields, a quote that is never closed more likely shows a file that was cut short.
  const mayBeUnquoted = options.quote === undefined && !hasQuotedHeader && !',;'.includes(dialect.delimiter);
  return [
    ...escapes.filter((each) => each !== dialect.backslashes).map((backslashes) => ({ ...dialect, backslashes })),
    ...(mayBeUnquoted ? [{ ...dialect, quote: '' }] : []),
  ];
}

/** A short row may have been cut off, so its missing fields are not taken for nulls. */
export function hasRightWidth(scanner: CsvScanner, { names: { length } }: CsvLayout): boolean {
  return scanner.count === length || (scanner.count > length && scanner.isBlankFrom(length));
}

/** Without quoting, each field that is neatly enclosed in quotes counts against the dialect. */
function enclosedFields({ bytes, starts, ends, count }: CsvScanner): number {
  let enclosed = 0;
  for (let i = 0; i < count; i++)
    if (ends[i] - starts[i] > 1 && bytes[starts[i]] === QUOTE && bytes[ends[i] - 1] === QUOTE) enclosed++;
  return enclosed;
}

export interface CsvSource {
  readonly file: string;
  readonly layout: CsvLayout;
  readonly chunks: TextChunks;
}

async function countFaults({ file, layout, chunks }: CsvSource, dialect: CsvDialect, rows: number): Promise<number> {
  let [faults, seen] = [0, 0];
  try {
    for await (const scanner of scanChunks(file, dialect, chunks())) {
      while (scanner.advance()) {
        if (scanner.line <= layout.headerLine || scanner.isBlankFrom(0) || isComment(scanner, layout)) continue;
        if (++seen > rows) return faults;
        faults += Number(scanner.hasStrayQuote) + Number(!hasRightWidth(scanner, layout));
        if (dialect.quote !== layout.dialect.quote) faults += enclosedFields(scanner) / 2;
      }
    }
  } catch (error) {
    // If this dialect is chosen all the same, reading meets the error again.
    if (!hasCode(error, 'INVALID_INPUT', 'LIMIT_EXCEEDED')) throw error;
    return Infinity;
  }
  return faults;
}

/** The dialect under which the first `rows` rows have the fewest faults. Another must halve those of the usual one. */
export async function chooseDialect(source: CsvSource, options: InputOptions, rows: number): Promise<CsvDialect> {
  let best = source.layout.dialect;
  let limit = (await countFaults(source, best, rows)) / 2;
  for (const dialect of limit > 0 ? otherDialects(source.layout, options) : []) {
    const faults = await countFaults(source, dialect, rows);
    const isFirstBetter = best === source.layout.dialect && faults === limit && faults < Infinity;
    if (faults < limit || isFirstBetter) [best, limit] = [dialect, faults];
  }
  return best;
}
