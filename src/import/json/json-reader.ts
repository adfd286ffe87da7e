// Reading a JSON file into batches.
import { isUtf8 } from 'node:buffer';
import { isLosslessNumber, stringify } from 'lossless-json';
import type { Batch } from '../../columns/column.js';
import { tupleConverter } from '../../convert/from-js.js';
import { RowCollector } from '../../convert/row-collector.js';
import { ValueError } from '../../convert/value-error.js';
import { MAX_COLUMNS } from '../../schema/types.js';
import { grouped, quoted } from '../../text.js';
import { type ColumnProfile, looseName } from '../column-profile.js';
import { type FileReader, findLoosely, type ReadContext } from '../file-reader.js';
import { inputError } from '../input-options.js';
import { jsonConverter } from '../text/text-converter.js';
import { type JsonRecord, JsonSplitter, parseRecord } from './json-splitter.js';

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isLosslessNumber(value);
}

function objectOf({ bytes }: JsonRecord): Record<string, unknown> {
  const text = bytes.toString();
  if (!isUtf8(bytes)) throw new ValueError(text, 'is not valid UTF-8, though earlier text in the file is.');
  const value = parseRecord(text);
  if (!isObject(value)) throw new ValueError(text, 'is not a JSON object.');
  return value;
}

function orUndefined(record: JsonRecord): Record<string, unknown> | undefined {
  try {
    return objectOf(record);
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

export class JsonReader implements FileReader {
  readonly assumesPoint = true;
  readonly #file: string;
  readonly #chunks: () => AsyncIterable<Buffer>;
  readonly #byLine: boolean;
  readonly #expected: ReadonlySet<string>;
  readonly #notes: Set<string>;

  /** `expected` are names that the rows are likely to have. */
  constructor(
    file: string,
    chunks: () => AsyncIterable<Buffer>,
    byLine: boolean,
    expected: readonly string[],
    notes: Set<string>,
  ) {
    this.#file = file;
    this.#chunks = chunks;
    this.#byLine = byLine;
    this.#expected = new Set(expected.map(looseName));
    this.#notes = notes;
  }

  async sample(profile: ColumnProfile, rows: number): Promise<boolean> {
    let seen = 0;
    for await (const records of this.#records()) {
      for (const record of records) {
        if (++seen > rows) return false;
        profile.observeJson(orUndefined(record) ?? null);
        if (profile.children.size > MAX_COLUMNS)
          throw inputError(
            'LIMIT_EXCEEDED',
            this.#file,
            record.line,
            `there may be at most ${grouped(MAX_COLUMNS)} columns.`,
          );
      }
    }
    return true;
  }

  async *read(context: ReadContext): AsyncGenerator<Batch> {
    const toTuple = tupleConverter(
      context.fields,
      context.zone,
      (type, id) => jsonConverter(type, context.conventions(id)),
      findLoosely,
    );
    const collector = new RowCollector(context.fields);
    for await (const records of this.#records()) {
      for (const record of records) {
        if (context.isAbandoned()) return;
        try {
          const row = objectOf(record);
          context.profile?.observeJson(row);
          collector.push(toTuple(row));
        } catch (error) {
          if (!(error instanceof ValueError)) throw error;
          context.reject(error, { line: record.line }, () => record.bytes.toString());
        }
        if (collector.isFull) yield* collector.take();
      }
    }
    yield* collector.take();
  }

  /** The rows of a file that is one object around them, as in `{"data": [...]}`. */
  #unwrapped(only: JsonRecord): JsonRecord[] {
    const entries = Object.entries(orUndefined(only) ?? {});
    const isExpected = (key: string) => this.#expected.has(looseName(key));
    const lists = entries.filter(
      ([, value]) =>
        Array.isArray(value) && value.every(isObject) && value.some((row) => Object.keys(row).some(isExpected)),
    );
    if (lists.length !== 1 || entries.some(([key, value]) => isExpected(key) && value !== lists[0][1])) return [only];
    const [[key, rows]] = lists;
    this.#notes.add(`${this.#file}: the rows were read from its key ${quoted(key)}.`);
    return (rows as unknown[]).map((row) => ({ line: only.line, bytes: Buffer.from(stringify(row) ?? '') }));
  }

  async *#records(): AsyncGenerator<JsonRecord[]> {
    const splitter = new JsonSplitter(this.#file, this.#byLine);
    let held: JsonRecord[] = [];
    let count = 0;
    for await (const chunk of this.#chunks()) {
      held = held.concat([...splitter.split(chunk)]);
      if (count + held.length < 2) continue;
      count += held.length;
      yield held;
      held = [];
    }
    held.push(...splitter.end());
    yield count === 0 && held.length === 1 ? this.#unwrapped(held[0]) : held;
  }
}
