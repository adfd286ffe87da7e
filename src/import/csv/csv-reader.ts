// Reading a CSV file into batches.
import { isUtf8 } from 'node:buffer';
import type { Batch } from '../../columns/column.js';
import { notNull } from '../../convert/from-js.js';
import { RowCollector } from '../../convert/row-collector.js';
import { ValueError } from '../../convert/value-error.js';
import { plural, quoted } from '../../text.js';
import type { ColumnProfile } from '../column-profile.js';
import { type FileReader, matchColumns, type ReadContext } from '../file-reader.js';
import { type InputOptions, inputError } from '../input-options.js';
import { CsvColumn } from './csv-column.js';
import type { CsvLayout } from './csv-layout.js';
import { BARE, CsvScanner } from './csv-scanner.js';

/** A row of nothing but nulls would be taken for an empty line, so where all columns are text it is written as this. */
export const NULL_ROW = '\\N';

export class CsvReader implements FileReader {
  readonly assumesPoint: boolean;
  readonly #file: string;
  readonly #chunks: () => AsyncIterable<Buffer>;
  readonly #layout: CsvLayout;
  readonly #nulls: readonly string[];

  constructor(file: string, chunks: () => AsyncIterable<Buffer>, layout: CsvLayout, options: InputOptions) {
    this.assumesPoint = layout.delimiter !== ';';
    this.#file = file;
    this.#chunks = chunks;
    this.#layout = layout;
    this.#nulls = options.nulls ?? [];
  }

  async sample(profile: ColumnProfile, rows: number): Promise<boolean> {
    const { names, headerLine } = this.#layout;
    const columns = names.map((name) => profile.child(name));
    const twice = names.find((_, i) => columns.indexOf(columns[i]) < i);
    if (twice !== undefined)
      throw inputError('INVALID_INPUT', this.#file, headerLine, `the column ${quoted(twice)} appears twice.`);
    let seen = 0;
    for await (const scanner of this.#scan()) {
      while (this.#nextRow(scanner)) {
        if (++seen > rows) return false;
        for (let i = 0; i < columns.length && this.#fits(scanner) && !this.#isNullRow(scanner); i++) {
          const text = scanner.text(i);
          if (scanner.quoting[i] !== BARE || !this.#nulls.includes(text.trim())) columns[i].observeText(text);
        }
      }
    }
    return true;
  }

  async *read(context: ReadContext): AsyncGenerator<Batch> {
    const { names, headerLine } = this.#layout;
    const matched = matchColumns(this.#file, names, context.fields, headerLine);
    const columns = matched.map(
      (field, i) => new CsvColumn(field, context, context.profile?.child(names[i]), this.#nulls),
    );
    const absent = context.fields.flatMap((field, i) => (matched.includes(field) ? [] : [i]));
    const collector = new RowCollector(context.fields);
    for await (const scanner of this.#scan()) {
      if (context.isAbandoned()) return;
      // The bytes after the last line end may stop inside a character, and are read with the next chunk.
      const { bytes } = scanner;
      const isClean =
        isUtf8(bytes) ||
        (!scanner.isLast && isUtf8(bytes.subarray(0, Math.max(bytes.lastIndexOf(10), bytes.lastIndexOf(13), 0))));
      while (this.#fill(scanner, collector, columns, absent, context, isClean)) yield* collector.take();
    }
    yield* collector.take();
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
      let i = -1;
      try {
        if (this.#isNullRow(scanner)) {
          if (context.fields.some((field) => field.required)) throw notNull();
          for (const builder of builders) builder.setNull(row);
        } else if (this.#fits(scanner)) {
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

  async *#scan(): AsyncGenerator<CsvScanner> {
    const scanner = new CsvScanner(this.#file, this.#layout.delimiter, this.#layout.skipsSpaces);
    for await (const chunk of this.#chunks()) {
      scanner.feed(chunk);
      yield scanner;
    }
    scanner.feed();
    yield scanner;
  }

  #nextRow(scanner: CsvScanner): boolean {
    while (scanner.advance()) if (scanner.line > this.#layout.headerLine && !scanner.isBlankFrom(0)) return true;
    return false;
  }

  /** A short row may have been cut off, so its missing fields are not taken for nulls. */
  #fits(scanner: CsvScanner): boolean {
    const { length } = this.#layout.names;
    return scanner.count === length || (scanner.count > length && scanner.isBlankFrom(length));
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
