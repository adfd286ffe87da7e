// Reading a JSON file into batches.

import { isUtf8 } from 'node:buffer';
import type { Batch } from '../../columns/column.js';
import { SparseCollector } from '../../convert/sparse-collector.js';
import { ValueError } from '../../convert/value-error.js';
import type { ChronopartError } from '../../errors.js';
import { MAX_COLUMNS } from '../../schema/types.js';
import { grouped, option, quoted } from '../../text.js';
import { type BulkFormat, BulkReader } from '../bulk/bulk-reader.js';
import { planMembers, planRow } from '../bulk/column-plan.js';
import { linePieces, recordPieces } from '../bulk/pieces.js';
import type { ColumnProfile } from '../column-profile.js';
import type { FileReader, ReadContext } from '../file-reader.js';
import { type InputOptions, inputError } from '../input-options.js';
import type { TextChunks } from '../text/encoding.js';
import { objectConverter } from './json-converter.js';
import { InvalidJson, type JsonObject, JsonParser } from './json-parser.js';
import { observeObject } from './json-profile.js';
import { type JsonRecord, JsonSplitter } from './json-splitter.js';

export interface JsonLayout {
  /** Whether each line is one record. */
  readonly byLine: boolean;
  /** The keys that lead to the array of rows, if objects are wrapped around it. */
  readonly wrapper: readonly string[] | undefined;
}

function objectOf(parser: JsonParser, { bytes }: JsonRecord): JsonObject {
  const text = bytes.toString();
  if (!isUtf8(bytes))
    throw new ValueError(text, `is not valid UTF-8. If the file has another encoding, give ${option('encoding')}.`);
  const value = parser.parse(text);
  if (!(value instanceof Map)) throw new ValueError(text, 'is not a JSON object.');
  return value;
}

const lineOf = (error: ValueError, { line }: JsonRecord) =>
  line + (error instanceof InvalidJson ? error.lineOffset : 0);

export class JsonReader implements FileReader {
  readonly assumesPoint = true;
  problem: ChronopartError | undefined;
  readonly #file: string;
  readonly #chunks: TextChunks;
  readonly #layout: JsonLayout;
  readonly #nulls: InputOptions['nulls'];
  /** What the latest sample has shown, and reading may still add to. */
  #sample: ColumnProfile | undefined;

  constructor(file: string, chunks: TextChunks, layout: JsonLayout, options: InputOptions) {
    this.#file = file;
    this.#chunks = chunks;
    this.#layout = layout;
    this.#nulls = options.nulls;
  }

  async sample(profile: ColumnProfile, rows: number): Promise<boolean> {
    const parser = new JsonParser();
    let seen = 0;
    this.#sample = profile;
    for await (const records of this.#records(this.#chunks())) {
      for (const record of records) {
        if (++seen > rows) return false;
        try {
          this.#observe(profile, objectOf(parser, record), record);
          this.problem = undefined;
        } catch (error) {
          if (!(error instanceof ValueError)) throw error;
          if (seen === 1) this.problem = error.at({ file: this.#file, line: lineOf(error, record) });
        }
      }
    }
    return true;
  }

  async *read(context: ReadContext): AsyncGenerator<Batch> {
    const parser = new JsonParser();
    const convert = objectConverter(context.fields, context);
    const collector = new SparseCollector(context.fields);
    const full: Batch[] = [];
    const takeRows = () => [...full.splice(0), ...collector.take()];
    /** Says how many rows were added. */
    const add = (records: Iterable<JsonRecord>): number => {
      let count = 0;
      for (const record of records) {
        try {
          const row = objectOf(parser, record);
          if (context.profile) this.#observe(context.profile, row, record);
          const { columns, values } = convert(row);
          collector.push(columns, values, record.bytes.length);
          count++;
        } catch (error) {
          if (!(error instanceof ValueError)) throw error;
          context.reject(error, { line: lineOf(error, record) }, () => record.bytes.toString());
        }
        if (collector.isFull) full.push(...collector.take());
      }
      return count;
    };
    const byLine = this.#layout.byLine && !this.#layout.wrapper;
    const [file, nulls, isWatched] = [this.#file, this.#nulls ?? [], context.profile !== undefined];
    const recordsOf = this.#records.bind(this);
    const format: BulkFormat = {
      nulls,
      headerLine: 0,
      plan: () =>
        planRow(
          context.fields,
          planMembers(context.fields, this.#sample, isWatched, { context, isJson: true, nulls }),
          isWatched,
        ),
      readRecord(bytes, line) {
        if (!byLine) return add([{ bytes, line }]);
        const splitter = new JsonSplitter(file, true, undefined, line);
        return add(splitter.split(bytes)) + add(splitter.end());
      },
      takeRows,
      async *readRest(chunks, line) {
        for await (const records of recordsOf(chunks, line)) {
          if (context.isAbandoned()) return;
          add(records);
          yield* takeRows();
        }
      },
    };
    yield* new BulkReader(format, context).read(
      byLine ? linePieces(this.#chunks(true)) : recordPieces(this.#records(this.#chunks())),
    );
    if (parser.repeatedKey !== undefined)
      context.note(
        `${this.#file}: where an object repeats a key, such as ${quoted(parser.repeatedKey)}, its last value was kept.`,
      );
  }

  #observe(profile: ColumnProfile, row: JsonObject, { line }: JsonRecord): void {
    observeObject(profile, row, this.#nulls);
    if (profile.children.size > MAX_COLUMNS)
      throw inputError('LIMIT_EXCEEDED', this.#file, line, `there may be at most ${grouped(MAX_COLUMNS)} columns.`);
  }

  /** The records of each chunk, which must be taken before the next chunk is asked for. */
  async *#records(chunks: AsyncIterable<Buffer>, firstLine = 1): AsyncGenerator<Iterable<JsonRecord>> {
    const splitter = new JsonSplitter(this.#file, this.#layout.byLine, this.#layout.wrapper, firstLine);
    for await (const chunk of chunks) yield splitter.split(chunk);
    yield splitter.end();
  }
}
