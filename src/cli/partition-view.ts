// Partitions as a list with a bar each. Too many to read are summed up by a longer period.

import type { PartitionLoss } from '../commit/commit-result.js';
import type { PartitionValues } from '../iceberg/partition-values.js';
import { specOf, type TableState } from '../iceberg/table-state.js';
import { byPartition, type FileTask } from '../planner/select-files.js';
import { type PartitionInfo, partitionInfo } from '../table/list-partitions.js';
import { clip, grouped, plural } from '../text.js';
import { grid } from './grid.js';
import { type Period, periodAt, periodOf, periodsBetween, TIME_UNITS, type TimeUnit, unitNoun } from './periods.js';
import { columnsAvailable, sizeText, style } from './terminal.js';

export interface TimedPartition extends PartitionInfo {
  readonly period: Period | undefined;
}

interface Line {
  readonly label: string;
  readonly period: Period | undefined;
  readonly members: readonly TimedPartition[];
}

const MAX_LINES = 48;
const EIGHTHS = ' ▏▎▍▌▋▊▉';

export function partitionsInTimeOrder(state: TableState, tasks: readonly FileTask[]): TimedPartition[] {
  const placed = byPartition(tasks).map((files) => {
    const [{ entry }] = files;
    return {
      ...partitionInfo(state, files),
      period: periodOf(specOf(state, entry.specId), (index) => entry.file.partition[index]),
    };
  });
  return placed.sort((a, b) =>
    a.period && b.period ? Number(a.period.start - b.period.start) : Number(!a.period) - Number(!b.period),
  );
}

export function partitionLabel(partition: PartitionValues): string {
  return (
    Object.entries(partition)
      .map(([name, value]) => `${name}=${clip(String(value), 32)}`)
      .join('/') || '(all rows)'
  );
}

export function total(members: readonly PartitionInfo[], key: 'rows' | 'files' | 'bytes'): number {
  return members.reduce((sum, member) => sum + member[key], 0);
}

export function groupedBy(unit: TimeUnit, placed: readonly TimedPartition[]): Line[] {
  const lines = new Map<string, Line & { members: TimedPartition[] }>();
  for (const member of placed) {
    const period = member.period && periodAt(unit, member.period.start);
    const label = period?.label ?? '(no time)';
    if (!lines.has(label)) lines.set(label, { label, period, members: [] });
    lines.get(label)?.members.push(member);
  }
  return [...lines.values()];
}

function chooseLines(
  placed: readonly TimedPartition[],
  showsAll: boolean,
): { readonly lines: readonly Line[]; readonly heading?: string } {
  const each = placed.map((member) => ({
    label: partitionLabel(member.partition),
    period: member.period,
    members: [member],
  }));
  if (showsAll || each.length <= MAX_LINES) return { lines: each };
  const units = new Set(placed.map(({ period }) => period?.unit));
  const finest = TIME_UNITS.findIndex((unit) => units.has(unit));
  for (const unit of finest < 0 ? [] : TIME_UNITS.slice(finest).filter((unit, i) => i === 0 || unit !== 'weeks')) {
    const lines = groupedBy(unit, placed);
    if (lines.length <= MAX_LINES) return { lines, heading: `Summed by ${unitNoun(unit)}` };
  }
  return {
    lines: each
      .toSorted((a, b) => b.members[0].bytes - a.members[0].bytes)
      .slice(0, MAX_LINES)
      .map((line) => ({ ...line, period: undefined })),
    heading: `The largest ${MAX_LINES}`,
  };
}

function bar(share: number, cells: number): string {
  const eighths = Math.max(1, Math.round(8 * cells * share));
  return ('█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7]).trimEnd();
}

/** The periods with no partition before each partition. */
function gapsOf(placed: readonly TimedPartition[]): Map<TimedPartition, number> {
  const gaps = new Map<TimedPartition, number>();
  let reached: bigint | undefined;
  for (const member of placed) {
    if (!member.period) continue;
    const { unit, start, end } = member.period;
    if (reached !== undefined && start > reached) gaps.set(member, periodsBetween(unit, reached, start));
    if (reached === undefined || end > reached) reached = end;
  }
  return gaps;
}

export function partitionLines(placed: readonly TimedPartition[], showsAll: boolean): string[] {
  const { lines, heading } = chooseLines(placed, showsAll);
  const gaps = gapsOf(placed);
  const missing = (members: readonly TimedPartition[]) => {
    const count = members.reduce((sum, member) => sum + (gaps.get(member) ?? 0), 0);
    return count === 0
      ? ''
      : plural(count, unitNoun(members.find((member) => gaps.has(member))?.period?.unit ?? 'days'));
  };
  const cells = lines.map(({ label, members }) => [
    label,
    ...(heading ? [grouped(members.length)] : []),
    grouped(total(members, 'rows')),
    grouped(total(members, 'files')),
    sizeText(total(members, 'bytes')),
  ]);
  const [header, ...rows] = grid(
    [
      heading?.startsWith('Summed') ? 'period' : 'partition',
      ...(heading ? ['partitions'] : []),
      'rows',
      'files',
      'size',
    ],
    cells,
    [false, true, true, true, true],
  );
  const largest = lines.reduce((most, { members }) => Math.max(most, total(members, 'bytes')), 1);
  const width = Math.max(6, Math.min(30, columnsAvailable() - (rows[0]?.length ?? 0) - 28));
  const body = lines.flatMap(({ members, period }, i) => {
    const small = members.filter((member) => member.needsCompaction).length;
    const [before, inside] = period ? [missing(members.slice(0, 1)), missing(members.slice(1))] : [];
    const marks = [
      small > 0 && (members.length > 1 ? `${grouped(small)} to compact` : 'needs compaction'),
      inside && `gaps: ${inside}`,
    ]
      .filter(Boolean)
      .join(', ');
    const drawn = bar(total(members, 'bytes') / largest, width);
    const line = `${rows[i]}  ${style('green', drawn)}${marks && ' '.repeat(width - drawn.length + 1)}${style('yellow', marks)}`;
    return before ? [style('yellow', `  ⋯ gap: ${before} with no data`), line] : [line];
  });
  const summary = `${plural(placed.length, 'partition')}, ${plural(total(placed, 'rows'), 'row')}, ${plural(total(placed, 'files'), 'file')}, ${sizeText(total(placed, 'bytes'))}.`;
  return placed.length === 0
    ? [summary]
    : [header, ...body, '', summary + (heading ? ` ${heading}; --all lists each.` : '')];
}

/** The rows that each partition would lose. Of too many to read, the first and the last are shown. */
export function lossLines(losses: readonly PartitionLoss[], showsAll = false): string[] {
  if (losses.length === 0) return [];
  const [header, ...rows] = grid(
    ['partition', 'rows lost'],
    losses.map(({ partition, rows }) => [partitionLabel(partition), grouped(rows)]),
    [false, true],
  );
  if (showsAll || rows.length <= MAX_LINES) return [header, ...rows];
  const omitted = style('dim', `… ${plural(rows.length - MAX_LINES, 'more partition')}; --all lists each`);
  return [header, ...rows.slice(0, MAX_LINES / 2), omitted, ...rows.slice(-MAX_LINES / 2)];
}
