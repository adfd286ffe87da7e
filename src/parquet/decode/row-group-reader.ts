// Decoding some fields of a row group, a number of rows at a time. It reads no file, so it can run on any thread.

import type { Batch } from '../../columns/column.js';
import { ValueError } from '../../convert/value-error.js';
import { ChronopartError, corruptFile, messageOf } from '../../errors.js';
import { fullNames } from '../../schema/fields.js';
import { quoted } from '../../text.js';
import { unsupportedFeature } from '../open-file.js';
import { assemble } from './assemble.js';
import { loadDecompressor } from './decompress.js';
import { LeafReader } from './leaf-reader.js';
import { type Chunk, type NewCodes, PageDecoder, PageTooLarge } from './pages.js';
import { leavesIn, type StoredField, type StoredLeaf } from './stored-fields.js';

/** A row group's chunks in memory. Only the wanted ones are present, each at its position in the row group. */
export interface FetchedRowGroup {
  readonly file: string;
  readonly rows: number;
  /** About how many bytes the chunks decode to. */
  readonly decodedBytes: number;
  readonly chunks: ReadonlyMap<number, Chunk>;
}

/** The most rows in a batch, and about the most bytes. */
const BATCH_ROWS = 1 << 17;
const BATCH_BYTES = 8 << 20;

/** The sizes of the batches in which to read a row group. */
export function* batchLengths({ rows, decodedBytes }: FetchedRowGroup): Generator<number> {
  const step = Math.ceil(rows / Math.ceil(Math.max(rows / BATCH_ROWS, decodedBytes / BATCH_BYTES)));
  for (let start = 0; start < rows; start += step) yield Math.min(step, rows - start);
}

/** Each leaf's pages are looked at only once it is read. */
type Leaves = (readonly [StoredField, () => LeafReader])[];

export class RowGroupReader {
  readonly #file: string;
  readonly #fields: readonly StoredField[];
  readonly #leaves: Leaves;
  #unread: number;
  /** Rows that have been skipped, but not yet passed in the leaves. */
  #skipped = 0;

  private constructor(file: string, rows: number, fields: readonly StoredField[], leaves: Leaves) {
    this.#file = file;
    this.#unread = rows;
    this.#fields = fields;
    this.#leaves = leaves;
  }

  static async open(
    { file, rows, chunks }: FetchedRowGroup,
    fields: readonly StoredField[],
    newCodes: NewCodes = (count) => new Int32Array(count),
  ): Promise<RowGroupReader> {
    const leaves: Leaves = [];
    for (const field of leavesIn(fields)) {
      const chunk = chunks.get((field.leaf as StoredLeaf).chunk) as Chunk;
      const decompress = await loadDecompressor(chunk.codec);
      if (!decompress) throw unsupportedFeature(file, chunk.codec === 3 ? 'LZO compression' : 'an unknown codec');
      let reader: LeafReader | undefined;
      const open = () => {
        reader ??= new LeafReader(new PageDecoder(chunk, field, decompress, newCodes), field);
        return reader;
      };
      leaves.push([field, open]);
    }
    return new RowGroupReader(file, rows, fields, leaves);
  }

  /** Costs nothing unless later rows are read. */
  skip(rows: number): void {
    this.#skipped += rows;
    this.#unread -= rows;
  }

  /** The next rows, in the file's own types. Columns that the file has as dictionaries stay so. */
  read(length: number): Batch {
    this.#unread -= length;
    const entries = new Map(
      this.#leaves.map(([field, open]) => [field, this.#blaming(field, () => this.#readLeaf(open(), length))]),
    );
    this.#skipped = 0;
    return { length, columns: this.#fields.map((field) => this.#blaming(field, () => assemble(field, entries))) };
  }

  #readLeaf(reader: LeafReader, rows: number) {
    reader.skip(this.#skipped);
    const entries = reader.read(rows);
    if (this.#unread === 0) reader.checkEnd();
    return entries;
  }

  #blaming<T>(field: StoredField, decode: () => T): T {
    try {
      return decode();
    } catch (error) {
      const [file, { type }] = [this.#file, field];
      const [name] = fullNames(this.#fields).find(([, each]) => each === field) ?? [field.name];
      if (error instanceof PageTooLarge) throw unsupportedFeature(file, 'pages of over 1 GB or 67 million values');
      if (!(error instanceof ValueError))
        throw corruptFile(file, new Error(`in the column ${quoted(name)}, ${messageOf(error)}`, { cause: error }));
      const problem = `in the column ${quoted(name)}, ${error.shown} ${error.message}`;
      // Text that is not UTF-8 breaks Parquet's own rules. A time or a decimal may just be too large for Iceberg.
      if (type.kind === 'string') throw corruptFile(file, problem);
      throw new ChronopartError('INVALID_ROW', `${file}: ${problem}`, { file, column: name, value: error.shown });
    }
  }
}
