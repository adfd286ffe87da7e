// Reading a CSV file into batches.
import { isUtf8 } from 'node:buffer';
import type { Batch } from '../../columns/column.js';
import { notNull } from '../../convert/from-js.js';
import { RowCollector } from '../../convert/row-collector.js';
import { ValueError } from '../../convert/value-error.js';
import { ChronopartError, hasCode } from '../../errors.js';
import { option, plural } from '../../text.js';
import { matchColumns } from '../column-names.js';
import type { ColumnProfile } from '../column-profile.js';
import type { FileReader, ReadContext } from '../file-reader.js';
import { type InputOptions, inputError } from '../input-options.js';
import type { TextSource } from '../text/text-evidence.js';
import { CsvColumn } from './csv-column.js';
import { type CsvSource, chooseDialect, hasRightWidth } from './csv-dialect.js';
import type { CsvLayout } from './csv-layout.js';
import { BARE, type CsvDialect, type CsvScanner, scanChunks } from './csv-scanner.js';
import { FIELDS_LINE, fieldsOfLog, isComment, looksLikeJoinedRows, looksLikeTotals } from './special-rows.js';

/** A row of nothing but nulls would be taken for an empty line, so where all columns are text it is written as this. */
export const NULL_ROW = '\\N';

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
    for await (const scanner of this.#scan()) {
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
    const targets = new Map(context.fields.map((field, i) => [field, i]));
    const columns = matched.map((field, i) => {
      const watch = context.profile?.child(names[i]).text;
      const column = new CsvColumn(field, targets.get(field) as number, context, {
        watch,
        source: this.#textSource,
        nulls: this.#nulls,
      });
      targets.delete(field);
      return column;
    });
    const absent = [...targets.values()];
    const collector = new RowCollector(context.fields);
    try {
      for await (const scanner of this.#scan()) {
        if (context.isAbandoned()) return;
        // The bytes after the last line end may stop inside a character, and are read with the next chunk.
        const { bytes } = scanner;
        const isClean =
          isUtf8(bytes) ||
          (!scanner.isLast && isUtf8(bytes.subarray(0, Math.max(bytes.lastIndexOf(10), bytes.lastIndexOf(13), 0))));
        while (this.#fill(scanner, collector, columns, absent, context, isClean)) yield* collector.take();
      }
    } catch (error) {
      // The rest of the file may show that it is quoted in another way than its sample did.
      if (hasCode(error, 'INVALID_INPUT', 'LIMIT_EXCEEDED', 'AMBIGUOUS_INPUT') && context.resample()) return;
      throw error;
    }
    yield* collector.take();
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

  /** Adds rows until the collector is full, which it reports, or the scanner needs more bytes. */
  #fill(
    scanner: CsvScanner,
    collector: RowCollector,
    columns: readonly CsvColumn[],
    absent: readonly number[],
    context: ReadContext,
    isClean: boolean,
  ): boolean {
    while (!collector.isFull && this.#nextRow(scanner)) {
      const { builders, length: row } = collector;
      const fits = hasRightWidth(scanner, this.#layout);
      if ((scanner.hasStrayQuote || (!fits && /["\\]/.test(scanner.raw()))) && context.resample()) return false;
      if (scanner.hasStrayQuote) this.#strayQuoteLine ??= scanner.line;
      let i = -1;
      try {
        if (this.#isNullRow(scanner)) {
          const required = context.fields.find((field) => field.required);
          if (required) throw notNull(required);
          for (const builder of builders) builder.setNull(row);
        } else if (fits) {
          for (i = 0; i < columns.length; i++) columns[i].store(scanner, i, builders[columns[i].target], row, isClean);
          for (let k = 0; k < absent.length; k++) builders[absent[k]].setNull(row);
        } else
          throw new ValueError(
            scanner.raw(),
            `has ${plural(scanner.count, 'field')}, but there ${columns.length === 1 ? 'is' : 'are'} ${plural(columns.length, 'column')}.`,
          );
        collector.endRow();
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        context.reject(i < 0 ? error : error.within(columns[i].field.name), { line: scanner.line }, () =>
          scanner.raw(),
        );
      }
    }
    return collector.isFull;
  }

  #scan(): AsyncGenerator<CsvScanner> {
    [this.#comments, this.#totalsLine] = [0, undefined];
    return scanChunks(this.#source.file, this.#dialect, this.#source.chunks());
  }

  /** Moves to the next row of data. False if more bytes are needed, or there are none. */
  #nextRow(scanner: CsvScanner): boolean {
    const layout = this.#layout;
    while (scanner.advance()) {
      if (scanner.line <= layout.headerLine || scanner.isBlankFrom(0)) continue;
      if (isComment(scanner, layout)) this.#skipComment(scanner);
      else if (!looksLikeTotals(scanner, layout) || !scanner.isLastSoFar()) {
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

  #refuseJoinedRows(scanner: CsvScanner): void {
    const isQuoted =
      this.#options.quote !== undefined || this.#layout.hasQuotedHeader || this.#dialect !== this.#layout.dialect;
    if (isQuoted || !looksLikeJoinedRows(scanner, this.#layout)) return;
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
