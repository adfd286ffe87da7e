// Reading the bulk of a CSV or JSON file with the kernel, on the workers if the file is large. A record that the kernel
// leaves is read here by the full parser, which knows its line for any error, and its row is put back in its place.

import type { Batch } from '../../columns/column.js';
import { concatBatches } from '../../columns/concat.js';
import { takeBatch } from '../../columns/take.js';
import { Pacer } from '../../concurrency.js';
import { itemsInOrder, type JobResults, type PlannedJob, startJob } from '../../workers/jobs.js';
import { startWorkers } from '../../workers/pool.js';
import type { ColumnProfile } from '../column-profile.js';
import type { ReadContext } from '../file-reader.js';
import { MAX_RECORD_BYTES } from '../input-options.js';
import { ANY_LENGTH, type ColumnPlan } from './column-plan.js';
import * as layout from './kernel-layout.js';
import { type LeftRecord, PARSE_JOB, type ParsedPart, type ParseJob } from './parse-job.js';
import { PIECE_BUFFERS, type Piece } from './pieces.js';

/** What differs between CSV and JSON. */
export interface BulkFormat extends Pick<ParseJob, 'dialect' | 'nulls' | 'csvSource'> {
  /** The last line of any header. */
  readonly headerLine: number;
  /** It is asked again when the evidence may allow a quicker plan. */
  plan(): ColumnPlan;
  /** Reads a record with the full parser, and says how many rows that gave. */
  readRecord(bytes: Buffer, line: number): number;
  /** The rows that `readRecord` has given since the last call. */
  takeRows(): Batch[];
  /** Reads what follows the last whole piece. */
  readRest(chunks: AsyncIterable<Buffer>, line: number): AsyncIterable<Batch>;
}

/** Workers are started after this much text. */
export const LARGE_TEXT = 4 << 20;

interface StartedPiece {
  readonly piece: Piece;
  readonly parts?: JobResults<ParsedPart>;
}

/** `counts` has the rows that each left record gave. */
function inFileOrder({ batch, left }: ParsedPart, extra: readonly Batch[], counts: readonly number[]): Batch {
  const all = concatBatches([batch, ...extra]);
  const order = new Int32Array(all.length);
  let [at, stored, added] = [0, 0, batch.length];
  for (const [i, { rowsBefore }] of left.entries()) {
    while (stored < rowsBefore) order[at++] = stored++;
    for (let k = 0; k < counts[i]; k++) order[at++] = added++;
  }
  while (stored < batch.length) order[at++] = stored++;
  return takeBatch(all, order);
}

export class BulkReader {
  readonly #format: BulkFormat;
  readonly #context: ReadContext;
  readonly #pacer = new Pacer();
  #plan: ColumnPlan | undefined;
  /** The line that the next part starts on. */
  #line = 1;

  constructor(format: BulkFormat, context: ReadContext) {
    this.#format = format;
    this.#context = context;
  }

  async *read(pieces: AsyncIterable<Piece>): AsyncGenerator<Batch> {
    const started = itemsInOrder(this.#jobs(pieces));
    /** The start of a quoted record that the last piece ended in. */
    let unfinished: Buffer = Buffer.alloc(0);
    for await (const { piece, parts } of started) {
      if (this.#context.isAbandoned()) return;
      let bytes = unfinished.length === 0 ? piece.bytes : Buffer.concat([unfinished, piece.bytes]);
      let { records } = piece;
      // A piece was parsed in the hope that it starts with a record, and with no header. If it does not, it is parsed again.
      const isValid = bytes === piece.bytes && (this.#line === 1 || this.#line > this.#format.headerLine);
      if (!isValid) parts?.cancel?.();
      if (!parts || unfinished.length > MAX_RECORD_BYTES)
        return yield* this.#format.readRest(restOf(bytes, started), this.#line);
      for await (const part of isValid ? parts.items : PARSE_JOB.run(this.#jobFor(bytes, this.#line))) {
        yield await this.#rowsOf(part, { bytes, records });
        this.#line += part.lines;
        bytes = bytes.subarray(part.bytes);
        records = records?.slice(part.lines);
      }
      unfinished = Buffer.from(bytes);
      // A job that was cancelled may still be reading its piece.
      if (isValid) PIECE_BUFFERS.giveBack(piece.bytes.buffer);
    }
  }

  async *#jobs(pieces: AsyncIterable<Piece>): AsyncGenerator<PlannedJob<StartedPiece>> {
    let total = 0;
    for await (const piece of pieces) {
      const line = total === 0 ? 1 : Infinity;
      total += piece.bytes.length;
      if (total > LARGE_TEXT) startWorkers('parse');
      const parse = () => startJob(PARSE_JOB, this.#jobFor(piece.bytes, line), piece.bytes.length > LARGE_TEXT / 64);
      yield {
        bytes: piece.bytes.length,
        start() {
          const parts = piece.isWhole ? parse() : undefined;
          return { items: [{ piece, parts }], cancel: parts?.cancel };
        },
      };
    }
  }

  #jobFor(bytes: Buffer, line: number): ParseJob {
    const { dialect, nulls, csvSource, headerLine } = this.#format;
    this.#plan ??= this.#format.plan();
    const linesLeft = Math.max(0, headerLine + 1 - line);
    return { bytes, plan: this.#plan, dialect, nulls, csvSource, zone: this.#context.zone.id, linesLeft };
  }

  async #rowsOf(part: ParsedPart, piece: Omit<Piece, 'isWhole'>): Promise<Batch> {
    this.#plan ??= this.#format.plan();
    if (part.observations.size > 0) this.#record(this.#plan, this.#context.profile, part);
    const counts: number[] = [];
    for (const left of part.left) {
      if (this.#context.isAbandoned()) return part.batch;
      counts.push(this.#readLeft(left, piece));
      if (counts.length % 256 === 0) await this.#pacer.pause();
    }
    const extra = this.#format.takeRows();
    return extra.length === 0 ? part.batch : inFileOrder(part, extra, counts);
  }

  #readLeft({ start, end, line }: LeftRecord, { bytes, records }: Omit<Piece, 'isWhole'>): number {
    const record = records?.[line] ?? { bytes: bytes.subarray(start, end), line: this.#line + line };
    return this.#format.readRecord(record.bytes, record.line);
  }

  /** Adds what was seen inside a column to its profile, and passes on the notes. */
  #record({ kind, children }: ColumnPlan, profile: ColumnProfile | undefined, part: ParsedPart): void {
    for (const [i, child] of children.entries()) {
      const seen = part.observations.get(child.field.id);
      for (const choice of seen?.notes ?? []) this.#context.conventions(child.field).note(choice);
      // A map's keys are not recorded, and neither is a key that no object has had.
      if (kind === layout.STRUCT ? !seen && child.children.length === 0 : kind === layout.MAP && i === 0) continue;
      const own =
        kind !== layout.STRUCT
          ? profile?.part(kind === layout.LIST ? 'elements' : 'values')
          : seen && profile?.child(child.key, seen.place - 1);
      if (own && child.kind !== layout.LIST) own.mostKeys = Math.max(own.mostKeys, seen?.mostKeys ?? 0);
      if (seen?.evidence) own?.text.merge(seen.evidence);
      // Once a column is known to be text, its values need not be looked at.
      if (child.detail === ANY_LENGTH && own?.text.has('text')) this.#plan = undefined;
      this.#record(child, own, part);
    }
  }
}

async function* restOf(first: Buffer, started: AsyncIterable<StartedPiece>): AsyncGenerator<Buffer> {
  yield first;
  for await (const { piece, parts } of started) {
    parts?.cancel?.();
    yield piece.bytes;
  }
}
