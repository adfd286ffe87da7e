// The plan command.

import { planFiles } from '../../planner/pruner.js';
import { type Dialect, timePredicate } from '../../planner/time-predicate.js';
import { isExactFor, timeRanges as keptRanges } from '../../planner/time-ranges.js';
import { openQuery } from '../../scan/query.js';
import { type Explanation, explain } from '../../table/explain.js';
import { publicPlan } from '../../table/plan.js';
import { grouped, plural } from '../../text.js';
import { grid } from '../grid.js';
import { partitionLabel } from '../partition-view.js';
import { type FilterFlags, type GlobalOptions, handleFrom, queryOptions } from '../shared-flags.js';
import { note, printable, printLines, report, sizeText, style } from '../terminal.js';
import { timeline } from '../timeline.js';

const MAX_LISTED = 10;

/** The first and last few of a long list. */
function abridged(lines: readonly string[], noun: string): string[] {
  if (lines.length <= MAX_LISTED + 1) return [...lines];
  return [
    ...lines.slice(0, MAX_LISTED / 2),
    style('dim', `… ${plural(lines.length - MAX_LISTED, `more ${noun}`)}`),
    ...lines.slice(-MAX_LISTED / 2),
  ];
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', style('bold', title), ...lines.map((line) => `  ${line}`)];
}

function linesOf(
  { files, totalFiles, totalManifests, skipped, timeColumn, timeRanges, unpruned }: Explanation,
  drawn: readonly string[],
): string[] {
  const sum = (key: 'rows' | 'bytes') => files.reduce((total, file) => total + file[key], 0);
  const whole = files.filter((file) => file.allRowsMatch).length;
  const [header, ...rows] = grid(
    ['partition', 'rows', 'size', 'matching'],
    files.map((file) => [
      partitionLabel(file.partition),
      grouped(file.rows),
      sizeText(file.bytes),
      file.allRowsMatch ? 'all rows' : 'some rows',
    ]),
    [false, true, true],
  );
  const readable = (iso: string) => iso.replace('T', ' ');
  return [
    `Kept ${grouped(files.length)} of ${plural(totalFiles, 'file')}: ${plural(sum('rows'), 'row')}, ${sizeText(sum('bytes'))}. Every row matches in ${grouped(whole)} of them.`,
    ...section('Timeline', drawn),
    ...section('Skipped', [
      `${grouped(skipped.manifests)} of ${plural(totalManifests, 'manifest')}, unread, holding ${plural(skipped.filesInManifests, 'file')}`,
      `${plural(skipped.files, 'file')}, by partition value or column bounds`,
      `${plural(skipped.rowGroups, 'row group')} in kept files, by their statistics`,
    ]),
    ...section(
      `Time ranges kept (${printable(timeColumn ?? '')})`,
      abridged(
        timeRanges.map(({ from, to }) => `from ${readable(from)} until ${readable(to)}`),
        'range',
      ),
    ),
    ...section('Could not prune, so checked row by row', unpruned.map(printable)),
    ...section('Files (--json lists their paths)', files.length > 0 ? [header, ...abridged(rows, 'file')] : []),
  ];
}

export async function plan(
  [name]: [string],
  options: GlobalOptions & FilterFlags & { readonly predicate?: Dialect },
): Promise<void> {
  const query = await openQuery(await handleFrom(name, options), queryOptions(options));
  const { state, filter } = query;
  if (options.predicate) {
    const times = keptRanges(state, filter, await planFiles(state, filter));
    const [predicate, isExact] = [timePredicate(times, options.predicate), isExactFor(filter, times)];
    if (!isExact && !options.json)
      note('note: this predicate also allows rows that the filter does not, so add the rest of the filter to it.');
    return report(options, { predicate, isExact }, () => [printable(predicate)]);
  }
  if (options.json) return report(options, publicPlan(state, await planFiles(state, filter)), () => []);
  const {
    explanation,
    plan: { tasks },
    skippedEntries,
    skippedManifests,
  } = await explain(query);
  await printLines(
    linesOf(
      explanation,
      timeline(
        state,
        tasks.map((task) => task.entry),
        skippedEntries,
        skippedManifests,
      ),
    ),
  );
}
