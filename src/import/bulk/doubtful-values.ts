// Finishing what the kernel leaves open, in its own memory: doubtful values are judged by the full rules for text, and
// timestamps with no offset get their zone.

import { type FixedColumn, viewOf } from '../../columns/column.js';
import { ColumnBuilder } from '../../columns/column-builder.js';
import { ValueError } from '../../convert/value-error.js';
import type { Value } from '../../schema/values.js';
import { secondsAt, storeSeconds } from '../../time/micros.js';
import type { Zone } from '../../time/zone.js';
import { findColumn } from '../column-names.js';
import { csvConverter } from '../csv/csv-values.js';
import { jsonConverter } from '../json/json-converter.js';
import { type Json, JsonNumber } from '../json/json-parser.js';
import { observeScalar } from '../json/json-profile.js';
import { TextEvidence, type TextSource } from '../text/text-evidence.js';
import type { ColumnPlan, PlainConventions } from './column-plan.js';
import type { KernelRun, Node } from './kernel-instance.js';
import * as layout from './kernel-layout.js';

/** How a file's text is read, besides what each column's plan says. */
export interface TextRules {
  readonly nulls: readonly string[];
  /** Absent for JSON. */
  readonly csvSource?: TextSource;
}

/** What judging a column's doubtful values has shown. */
export interface Findings {
  readonly evidence?: TextEvidence;
  /** The choices that the user is to be told of. */
  readonly notes: Set<string>;
}

type Judge = (text: string, isQuoted: boolean) => Value;

function bareJson(text: string): Json {
  return text === 'true' || text === 'false' ? text === 'true' : new JsonNumber(text);
}

function judgeOf(
  { field, conventions: plain }: ColumnPlan,
  { nulls, csvSource }: TextRules,
  zone: Zone,
  { evidence, notes }: Findings,
): Judge {
  const conventions = { ...(plain as PlainConventions), zone, note: (choice: string) => void notes.add(choice) };
  const context = { conventions: () => conventions, findColumn };
  if (csvSource) return csvConverter(field, context, { watch: evidence, source: csvSource, nulls });
  const convert = jsonConverter(field, context);
  return (text, isQuoted) => {
    const value = isQuoted ? text : bareJson(text);
    if (evidence) observeScalar(evidence, value, nulls);
    return convert(value);
  };
}

/** Gives a function that stores one doubtful value of a column, or throws a ValueError. */
function settlerOf(run: KernelRun, node: Node, judge: Judge) {
  const { memory } = run;
  const { kind, field } = node.plan;
  const [view, builder] = [viewOf(memory), new ColumnBuilder(field.type, 1)];
  const [valid, slots, width] = [layout.VALID, layout.SLOTS, layout.WIDTH].map((word) => run.word(node, word));
  return (row: number, start: number, end: number, isQuoted: boolean): void => {
    const text = memory.toString('utf8', start, end);
    // Programs print doubles with up to 17 digits. One that prints back the same needs no more thought.
    const double = kind === layout.DOUBLE && !isQuoted ? Number(text) : Number.NaN;
    if (Number.isFinite(double) && String(double) === text) {
      view.setFloat64(slots + 8 * row, double, true);
      memory[valid + row] = 1;
      return;
    }
    const value = judge(text, isQuoted);
    memory[valid + row] = Number(value !== null);
    if (value === null || kind === layout.STRING) return;
    builder.set(0, value);
    memory.set((builder.finish(1) as FixedColumn).bytes, slots + width * row);
  };
}

/** Gives the findings by field id. `onBadRecord` is told of each record with a value that does not fit. */
export function settleDoubts(
  run: KernelRun,
  rules: TextRules,
  zone: Zone,
  onBadRecord: (record: number) => void,
): Map<number, Findings> {
  const { doubts } = run;
  const [all, settlers] = [new Map<number, Findings>(), new Map<number, ReturnType<typeof settlerOf>>()];
  for (let at = 0, badRecord = -1; at < doubts.length; at += layout.DOUBT_WORDS) {
    if (doubts[at + 2] === badRecord) continue;
    let settle = settlers.get(doubts[at]);
    if (!settle) {
      const node = run.nodes.get(doubts[at]) as Node;
      const { field, isWatched } = node.plan;
      const findings = { evidence: isWatched ? new TextEvidence(node.plan.key) : undefined, notes: new Set<string>() };
      settle = settlerOf(run, node, judgeOf(node.plan, rules, zone, findings));
      settlers.set(doubts[at], settle);
      all.set(field.id, findings);
    }
    try {
      settle(doubts[at + 1], doubts[at + 3], doubts[at + 4], doubts[at + 5] === 1);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      badRecord = doubts[at + 2];
      onBadRecord(badRecord);
    }
  }
  return all;
}

function applyZone(words: Int32Array, valid: Uint8Array, zone: Zone): void {
  for (let row = 0; row < valid.length; row++) {
    if (valid[row] !== layout.LOCAL_TIME) continue;
    const wall = secondsAt(words, row);
    const fraction = (words[2 * row] - Math.imul(wall, 1e6)) | 0;
    storeSeconds(words, row, zone.resolve(wall));
    const low = (words[2 * row] >>> 0) + fraction;
    words[2 * row] = low;
    words[2 * row + 1] += Number(low >= 2 ** 32);
    valid[row] = 1;
  }
}

export function resolveLocalTimes(run: KernelRun, zone: Zone): void {
  const { buffer } = run.memory;
  for (const node of run.nodes.values()) {
    if ((run.word(node, layout.FLAGS) & layout.HAS_LOCAL_TIMES) === 0) continue;
    const length = run.word(node, layout.LENGTH);
    const valid = new Uint8Array(buffer, run.word(node, layout.VALID), length);
    applyZone(new Int32Array(buffer, run.word(node, layout.SLOTS), 2 * length), valid, zone);
  }
}
