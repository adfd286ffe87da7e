// Loading runs of lines from an endless stream, each as an import of its own. A line that cannot be loaded is set aside,
// so that it never stops the others.

import type { CommitMark } from '../commit/writer-identity.js';
import { ChronopartError, hasCode } from '../errors.js';
import type { DataFile } from '../iceberg/data-file.js';
import { countLines } from '../import/count-lines.js';
import { Dataset } from '../import/dataset.js';
import type { RejectSink } from '../import/rejects.js';
import type { CatalogContext } from './context.js';
import { type ImportOptions, type ImportResult, importDataset } from './import-files.js';
import type { TableName } from './names.js';

export interface RejectedLine {
  readonly error: ChronopartError;
  readonly record: string;
}

export interface LoadedLines {
  /** Absent if none of the lines could be loaded. */
  readonly result?: ImportResult;
  readonly files: readonly DataFile[];
  readonly rejected: readonly RejectedLine[];
}

/** Errors that the lines themselves cause, so that trying again would not help. */
const isFaultOfLines = (error: unknown): error is ChronopartError =>
  hasCode(error, 'INVALID_INPUT', 'INVALID_ROW', 'AMBIGUOUS_INPUT', 'INVALID_DEFINITION', 'LIMIT_EXCEEDED', 'OVERFLOW');

/** An error of a whole run counts lines from the start of that run. This makes it count from the start of the stream. */
function movedDown(error: ChronopartError, lines: number): ChronopartError {
  const { code, message, context } = error;
  if (context.line === undefined || !hasCode(error, 'INVALID_INPUT', 'AMBIGUOUS_INPUT')) return error;
  const line = context.line + lines;
  return new ChronopartError(code, message.replace(`line ${context.line}`, `line ${line}`), { ...context, line });
}

export class LineLoader {
  readonly #context: CatalogContext;
  readonly #name: TableName;
  readonly #options: ImportOptions;
  /** Settled by the first lines that load. A CSV stream's header is put before each later run. */
  #isJson: boolean | undefined;
  #header: Buffer | undefined;
  #hasTable: boolean;
  /** What the latest attempt sent. If its answer was lost, the next one finds it committed and reads nothing. */
  #sent: LoadedLines = { files: [], rejected: [] };

  constructor(context: CatalogContext, name: TableName, options: ImportOptions, hasTable: boolean) {
    this.#hasTable = hasTable;
    this.#context = context;
    this.#name = name;
    this.#options = options;
    this.#isJson = options.format?.startsWith('json');
  }

  isJson(content: Buffer): boolean {
    return this.#isJson ?? /^\ufeff?[ \t]*\{/m.test(content.toString('utf8', 0, 1 << 16));
  }

  /** It gives each part as it is committed. `nextMark` is asked for the mark of each, which is the same until one lands. */
  async *load(
    content: Buffer,
    linesBefore: number,
    nextMark: () => CommitMark,
  ): AsyncGenerator<LoadedLines & { readonly bytes: number }> {
    try {
      yield { ...(await this.#import(content, linesBefore, nextMark())), bytes: content.length };
    } catch (error) {
      if (!isFaultOfLines(error)) throw error;
      // One line may be at fault, as by adding too many columns, so each half gets its own chance.
      const middle = this.isJson(content)
        ? content.lastIndexOf(10, content.length >> 1) + 1 || content.indexOf(10) + 1
        : 0;
      if (middle === 0 || middle === content.length) {
        const lines = content
          .toString()
          .split(/\r?\n/)
          .filter((line) => line.trim() !== '');
        const placed = movedDown(error, this.#lineOffset(linesBefore));
        yield { files: [], rejected: lines.map((record) => ({ error: placed, record })), bytes: content.length };
        return;
      }
      const first = content.subarray(0, middle);
      yield* this.load(first, linesBefore, nextMark);
      yield* this.load(content.subarray(middle), linesBefore + countLines(first), nextMark);
    }
  }

  /** What turns a run's line numbers into the stream's. The header that is put before a run takes up a line. */
  #lineOffset(linesBefore: number): number {
    return linesBefore - Number(this.#header !== undefined);
  }

  async #import(lines: Buffer, linesBefore: number, mark: CommitMark): Promise<LoadedLines> {
    const isJson = this.isJson(lines);
    const options = {
      ...this.#options,
      format: isJson ? ('jsonl' as const) : this.#options.format,
      maxPartitions: Infinity,
    };
    const content = this.#header ? Buffer.concat([this.#header, lines]) : lines;
    const lineOffset = this.#lineOffset(linesBefore);
    const dataset = Dataset.ofBytes({ path: '-', content, lineOffset, folderValues: [] }, options);
    const openRejects = (): RejectSink => {
      const rejected: RejectedLine[] = [];
      const finish = () => {
        this.#sent = { rejected, files: [] };
      };
      return { takesAmbiguous: true, add: (error, record) => rejected.push({ error, record }), finish, close() {} };
    };
    const onFiles = (_: unknown, files: readonly DataFile[]) => {
      this.#sent = { ...this.#sent, files };
    };
    const result = await importDataset(this.#context, this.#name, dataset, options, {
      openRejects,
      onFiles,
      mark,
      needsTable: this.#hasTable,
    });
    this.#hasTable = true;
    this.#isJson = isJson;
    if (!isJson && !options.columns) this.#header ??= Buffer.from(/^.*\S.*\n/m.exec(lines.toString())?.[0] ?? '');
    return { ...this.#sent, result };
  }
}
