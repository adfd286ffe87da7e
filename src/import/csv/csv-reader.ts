// Reading a CSV file into batches.

import type { Batch } from '../../columns/column.js';
import { ValueError } from '../../convert/value-error.js';
import { ChronopartError, hasCode } from '../../errors.js';
import type { Field } from '../../schema/types.js';
import { option, plural } from '../../text.js';
import { type BulkFormat, BulkReader } from '../bulk/bulk-reader.js';
import { planColumn, planRow } from '../bulk/column-plan.js';
import type { KernelDialect } from '../bulk/kernel-instance.js';
import { ESCAPES_EVERYWHERE, ESCAPES_IN_QUOTES, SKIPS_SPACES, TRUSTS_QUOTES } from '../bulk/kernel-layout.js';
import { linePieces } from '../bulk/pieces.js';
import { matchColumns } from '../column-names.js';
import type { ColumnProfile } from '../column-profile.js';
import type { FileReader, ReadContext } from '../file-reader.js';
import { type InputOptions, inputError } from '../input-options.js';
import type { TextSource } from '../text/text-evidence.js';
import { type CsvSource, chooseDialect, hasRightWidth } from './csv-dialect.js';
import type { CsvLayout } from './csv-layout.js';
import { CsvRows } from './csv-rows.js';
import { BARE, type CsvDialect, CsvScanner, scanChunks } from './csv-scanner.js';
import { csvConverter } from './csv-values.js';
import { FIELDS_LINE, fieldsOfLog, isComment, looksLikeJoinedRows, looksLikeTotals } from './special-rows.js';

/** A row of nothing but nulls would be taken for an empty line, so where all columns are text it is written as this. */
export const NULL_ROW = '\\N';

function kernelDialect(
  { delimiter, quote, backslashes, skipsSpaces }: CsvDialect,
  trustsQuotes: boolean,
): KernelDialect {
  const escapes = backslashes === 'nowhere' ? 0 : backslashes === 'in quotes' ? ESCAPES_IN_QUOTES : ESCAPES_EVERYWHERE;
  const options = escapes | (skipsSpaces ? SKIPS_SPACES : 0) | (trustsQuotes ? TRUSTS_QUOTES : 0);
  return [delimiter.charCodeAt(0), quote ? quote.charCodeAt(0) : -1, options];
}

export class CsvReader implements FileReader {
  readonly assumesPoint: boolean;
  readonly #source: CsvSource;
  readonly #layout: CsvLayout;
  readonly #options: InputOptions;
  readonly #nulls: readonly string[];
  readonly #textSource: TextSource;
  /** Chosen by the latest sample. */
  #dialect: CsvDialect;
  /** What the latest pass over the file has skipped. */
  #comments = 0;
  #totalsLine: number | undefined;
  #strayQuoteLine: number | undefined;

  constructor(source: CsvSource, options: InputOptions) {
    const { layout } = source;
    this.assumesPoint = layout.dialect.delimiter !== ';';
    this.#source = source;
    this.#layout = layout;
    this.#options = options;
    this.#nulls = [...(options.nulls ?? []), ...(layout.comments === 'log' ? ['-'] : [])];
    this.#textSource = this.assumesPoint ? 'plain' : 'semicolons';
    this.#dialect = layout.dialect;
  }

  async sample(profile: ColumnProfile, rows: number): Promise<boolean> {
    this.#dialect = await chooseDialect(this.#source, this.#options, rows);
    const columns = this.#layout.names.map((name, position) => profile.child(name, position).text);
    let seen = 0;
    for await (const scanner of scanChunks(this.#source.file, this.#dialect, this.#source.chunks())) {
      while (this.#nextRow(scanner)) {
        if (++seen > rows) return false;
        if (!hasRightWidth(scanner, this.#layout) || this.#isNullRow(scanner)) continue;
        for (let i = 0; i < columns.length; i++) {
          const text = scanner.text(i);
          if (!this.#nulls.includes(text.trim())) columns[i].observe(text, this.#textSource);
        }
      }
    }
    return true;
  }

  async *read(context: ReadContext): AsyncGenerator<Batch> {
    const { names, headerLine } = this.#layout;
    const matched = matchColumns(
      { file: this.#source.file, line: headerLine },
      names,
      context.fields,
      context.findColumn,
    );
    const [source, nulls, isWatched] = [this.#textSource, this.#nulls, context.profile !== undefined];
    const rows = new CsvRows(context, matched, (field, i) =>
      csvConverter(field, context, { watch: context.profile?.child(names[i]).text, source, nulls }),
    );
    const planOf = (field: Field, i: number) =>
      planColumn(field, names[i], context.profile?.child(names[i]), isWatched, { context, isJson: false, nulls });
    const single = new CsvScanner(this.#source.file, this.#dialect);
    const format: BulkFormat = {
      dialect: kernelDialect(this.#dialect, this.#trustsQuotes),
      nulls,
      csvSource: source,
      headerLine,
      plan: () => planRow(context.fields, matched.map(planOf), isWatched),
      readRecord: (bytes, line) => {
        single.restart(bytes, line, true);
        return this.#fill(single, rows, context, false);
      },
      takeRows: () => rows.take(),
      readRest: (chunks, line) =>
        this.#readRest(scanChunks(this.#source.file, this.#dialect, chunks, line), rows, context),
    };
    [this.#comments, this.#totalsLine] = [0, undefined];
    try {
      yield* new BulkReader(format, context).read(
        linePieces(this.#source.chunks(true), this.#dialect.delimiter.charCodeAt(0)),
      );
    } catch (error) {
      // The rest of the file may show that it is quoted in another way than its sample did.
      if (hasCode(error, 'INVALID_INPUT', 'LIMIT_EXCEEDED', 'AMBIGUOUS_INPUT') && context.resample()) return;
      throw error;
    }
    if (context.isAbandoned()) return;
    for (const choice of this.#choices()) context.note(`${this.#source.file}: ${choice}.`);
  }

  *#choices(): Generator<string> {
    const [{ quote, backslashes }, usual] = [this.#dialect, this.#layout.dialect];
    if (quote !== usual.quote)
      yield `its quotes were read as ordinary text. If that is wrong, give ${option('quote', '"')}`;
    if (backslashes !== 'nowhere' && usual.backslashes === 'nowhere')
      yield `its backslashes were read as escapes. If that is wrong, give ${option('escape', 'none')}`;
    if (this.#strayQuoteLine)
      yield `a field that quotes do not enclose, as on line ${this.#strayQuoteLine}, keeps its quotes, and other fields lose theirs. If all are ordinary text, give ${option('quote', 'none')}`;
    if (this.#comments > 0)
      yield `${plural(this.#comments, 'comment line')} ${this.#comments === 1 ? 'was' : 'were'} skipped`;
    if (this.#totalsLine) yield `line ${this.#totalsLine} is a totals row, and was left out`;
  }

  async *#readRest(scanners: AsyncIterable<CsvScanner>, rows: CsvRows, context: ReadContext): AsyncGenerator<Batch> {
    for await (const scanner of scanners) {
      if (context.isAbandoned()) return;
      this.#fill(scanner, rows, context, true);
      yield* rows.take();
    }
  }

  /** Adds rows until the scanner needs more bytes, and says how many. `mayBeLast` is whether the file may end with them. */
  #fill(scanner: CsvScanner, rows: CsvRows, context: ReadContext, mayBeLast: boolean): number {
    let count = 0;
    while (this.#nextRow(scanner, mayBeLast)) {
      const fits = hasRightWidth(scanner, this.#layout);
      if ((scanner.hasStrayQuote || (!fits && /["\\]/.test(scanner.raw()))) && context.resample()) break;
      if (scanner.hasStrayQuote) this.#strayQuoteLine ??= scanner.line;
      try {
        if (this.#isNullRow(scanner)) rows.addNulls();
        else rows.add(scanner, fits);
        count++;
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        context.reject(error, { line: scanner.line }, () => scanner.raw());
      }
    }
    return count;
  }

  /** Moves to the next row of data. False if more bytes are needed, or there are none. */
  #nextRow(scanner: CsvScanner, mayBeLast = true): boolean {
    const layout = this.#layout;
    while (scanner.advance()) {
      if (scanner.line <= layout.headerLine || scanner.isBlankFrom(0)) continue;
      if (isComment(scanner, layout)) this.#skipComment(scanner);
      else if (!mayBeLast || !looksLikeTotals(scanner, layout) || !scanner.isLastSoFar()) {
        if (scanner.breaks > 0) this.#refuseJoinedRows(scanner);
        return true;
      } else if (scanner.isLast) this.#totalsLine = scanner.line;
      else {
        // Only the last row is taken for totals, so this one waits to see whether more follow.
        scanner.rewind();
        return false;
      }
    }
    return false;
  }

  #skipComment(scanner: CsvScanner): void {
    const line = scanner.raw();
    this.#comments++;
    if (
      this.#layout.comments === 'log' &&
      FIELDS_LINE.test(line) &&
      fieldsOfLog(line).join() !== this.#layout.names.join()
    )
      throw inputError(
        'INVALID_INPUT',
        this.#source.file,
        scanner.line,
        'the log changes its fields here. Split the file at this line.',
      );
  }

  /** Whether a line break between quotes is known to be part of a field. */
  get #trustsQuotes(): boolean {
    return this.#options.quote !== undefined || this.#layout.hasQuotedHeader || this.#dialect !== this.#layout.dialect;
  }

  #refuseJoinedRows(scanner: CsvScanner): void {
    if (this.#trustsQuotes || !looksLikeJoinedRows(scanner, this.#layout)) return;
    const { file } = this.#source;
    const { line, breaks } = scanner;
    const message = `${file}, line ${line}: this is one row if its quotes enclose a field, and ${breaks + 1} rows if they are ordinary text. Say which with ${option('quote', '"')} or ${option('quote', 'none')}.`;
    throw new ChronopartError('AMBIGUOUS_INPUT', message, { file, line });
  }

  #isNullRow(scanner: CsvScanner): boolean {
    return (
      scanner.bytes[scanner.starts[0]] === 92 &&
      scanner.quoting[0] === BARE &&
      scanner.text(0) === NULL_ROW &&
      scanner.isBlankFrom(1)
    );
  }
}
