// Reading a JSON file into batches.
import { isUtf8 } from 'node:buffer';
import type { Batch } from '../../columns/column.js';
import { SparseCollector } from '../../convert/sparse-collector.js';
import { ValueError } from '../../convert/value-error.js';
import type { ChronopartError } from '../../errors.js';
import { MAX_COLUMNS } from '../../schema/types.js';
import { grouped, option, quoted } from '../../text.js';
import type { ColumnProfile } from '../column-profile.js';
import type { FileReader, ReadContext } from '../file-reader.js';
import { type InputOptions, inputError } from '../input-options.js';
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
  readonly #chunks: () => AsyncIterable<Buffer>;
  readonly #layout: JsonLayout;
  readonly #nulls: InputOptions['nulls'];

  constructor(file: string, chunks: () => AsyncIterable<Buffer>, layout: JsonLayout, options: InputOptions) {
    this.#file = file;
    this.#chunks = chunks;
    this.#layout = layout;
    this.#nulls = options.nulls;
  }

  async sample(profile: ColumnProfile, rows: number): Promise<boolean> {
    const parser = new JsonParser();
    let seen = 0;
    for await (const records of this.#records()) {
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
    for await (const records of this.#records()) {
      for (const record of records) {
        if (context.isAbandoned()) return;
        try {
          const row = objectOf(parser, record);
          if (context.profile) this.#observe(context.profile, row, record);
          const { columns, values } = convert(row);
          collector.push(columns, values, record.bytes.length);
        } catch (error) {
          if (!(error instanceof ValueError)) throw error;
          context.reject(error, { line: lineOf(error, record) }, () => record.bytes.toString());
        }
        if (collector.isFull) yield* collector.take();
      }
    }
    yield* collector.take();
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
  async *#records(): AsyncGenerator<Iterable<JsonRecord>> {
    const splitter = new JsonSplitter(this.#file, this.#layout.byLine, this.#layout.wrapper);
    for await (const chunk of this.#chunks()) yield splitter.split(chunk);
    yield splitter.end();
  }
}
