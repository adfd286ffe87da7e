// The job of parsing a piece of a CSV or JSON Lines file straight into columns.

import { isUtf8 } from 'node:buffer';
import { type Batch, batchSize, type StructColumn } from '../../columns/column.js';
import { filterBatch } from '../../columns/take.js';
import { getZone } from '../../time/zone-ids.js';
import type { JobKind } from '../../workers/protocol.js';
import type { ColumnPlan } from './column-plan.js';
import { type Findings, resolveLocalTimes, settleDoubts, type TextRules } from './doubtful-values.js';
import { type KernelDialect, KernelRun } from './kernel-instance.js';
import { MOST_KEYS, PLACE, RECORD_WORDS } from './kernel-layout.js';

export interface ParseJob extends TextRules {
  /** Whole lines. */
  readonly bytes: Uint8Array;
  readonly plan: ColumnPlan;
  /** Absent for JSON. */
  readonly dialect?: KernelDialect;
  readonly zone: string;
  /** The lines at the start that are no rows, such as a header. */
  readonly linesLeft: number;
}

/** A record that the full parser must read. Its place and its line count from the start of the part. */
export interface LeftRecord {
  readonly start: number;
  readonly end: number;
  readonly line: number;
  /** How many rows of the batch come before it. */
  readonly rowsBefore: number;
}

/** What was seen of a column. For one that is in a JSON object, `place` is its latest there, counting from 1. */
export interface Observation extends Partial<Findings> {
  readonly place: number;
  readonly mostKeys: number;
}

/** The outcome for the next `bytes` of the piece. The parts stop short of a CSV record that goes on after the piece. */
export interface ParsedPart {
  readonly bytes: number;
  readonly lines: number;
  readonly batch: Batch;
  readonly left: readonly LeftRecord[];
  /** By field id. */
  readonly observations: ReadonlyMap<number, Observation>;
}

/** The records that are left, and the mask of the stored rows that stay. */
function sortRecords({ records, inputAddress }: KernelRun, bad: ReadonlySet<number>) {
  const [left, kept]: [LeftRecord[], Uint8Array] = [[], new Uint8Array(records.length / RECORD_WORDS)];
  let [stored, rowsBefore] = [0, 0];
  for (let at = 0; at < records.length; at += RECORD_WORDS) {
    const isStored = records[at + 3] === 0;
    if (isStored && (bad.size === 0 || !bad.has(at / RECORD_WORDS))) {
      kept[stored] = 1;
      rowsBefore++;
    } else
      left.push({
        start: records[at] - inputAddress,
        end: records[at + 1] - inputAddress,
        line: records[at + 2],
        rowsBefore,
      });
    if (isStored) stored++;
  }
  return { left, kept: kept.subarray(0, stored) };
}

function partOf(run: KernelRun, job: ParseJob): ParsedPart {
  const [zone, bad] = [getZone(job.zone), new Set<number>()];
  const findings = settleDoubts(run, job, zone, (record) => bad.add(record));
  resolveLocalTimes(run, zone);
  const observations = new Map<number, Observation>();
  for (const node of run.nodes.values()) {
    const [{ id }, place, mostKeys] = [node.plan.field, run.word(node, PLACE), run.word(node, MOST_KEYS)];
    if (findings.has(id) || (node.plan.isWatched && place + mostKeys > 0))
      observations.set(id, { place, mostKeys, ...findings.get(id) });
  }
  const { left, kept } = sortRecords(run, bad);
  const stored = { length: kept.length, columns: (run.column(run.root, kept.length) as StructColumn).children };
  const batch = bad.size > 0 ? filterBatch(stored, (row) => kept[row] === 1) : stored;
  return { bytes: run.bytes, lines: run.lines, batch, left, observations };
}

function* parse(job: ParseJob): Generator<ParsedPart> {
  // The full parser finds the values that are not UTF-8.
  let linesLeft = isUtf8(job.bytes) ? job.linesLeft : 2 ** 31 - 1;
  for (let rest = job.bytes, hasMore = true; hasMore; ) {
    const run = new KernelRun(job.plan, rest, job.dialect, linesLeft);
    [rest, hasMore, linesLeft] = [rest.subarray(run.bytes), run.isFull, linesLeft - run.lines];
    yield partOf(run, job);
  }
}

export const PARSE_JOB: JobKind<ParseJob, ParsedPart> = {
  name: 'parse',
  run: parse,
  pack: (part) => [part, batchSize(part.batch)],
};
