// The delete, compact, expire and verify commands.

import { compact as compactFiles } from '../../table/compact.js';
import { deleteRows } from '../../table/delete.js';
import { expire as expireSnapshots } from '../../table/expire/expire.js';
import { verify as verifyFiles } from '../../table/verify.js';
import { plural } from '../../text.js';
import { lossLines } from '../partition-view.js';
import { withProgress } from '../progress.js';
import { type FilterFlags, type GlobalOptions, handleFrom, queryOptions } from '../shared-flags.js';
import { note, printable, report, sizeText } from '../terminal.js';

interface Flags extends GlobalOptions, FilterFlags {
  readonly dryRun?: boolean;
  readonly memory?: string;
  readonly all?: boolean;
}

export async function remove([name]: [string], options: Flags & { where: string }): Promise<void> {
  const handle = await handleFrom(name, options);
  const { dryRun, memory, where } = options;
  const result = await withProgress((watched) =>
    deleteRows(handle, { ...queryOptions(options), where, dryRun, memory, ...watched }),
  );
  await report(options, result, () => [
    ...lossLines(result.removedByPartition ?? [], options.all),
    `${dryRun ? 'Would delete' : 'Deleted'} ${plural(result.removedRows, 'row')} from ${plural(result.removedFiles, 'file')}.`,
  ]);
}

export async function compact([name]: [string], options: Flags): Promise<void> {
  const handle = await handleFrom(name, options);
  const result = await withProgress((watched) =>
    compactFiles(handle, { ...queryOptions(options), memory: options.memory, dryRun: options.dryRun, ...watched }),
  );
  const done = `${options.dryRun ? 'Would rewrite' : 'Rewrote'} ${plural(result.removedFiles, 'file')} as ${plural(result.addedFiles, 'file')} (${sizeText(result.addedBytes)}).`;
  await report(options, result, () => [result.removedFiles > 0 ? done : 'There is nothing to compact.']);
}

const UNIT_MS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** An age such as `7d` or `12 hours` as the time that long ago. Anything else is taken for a time. */
function timeOrAge(text: string | undefined): string | Date | undefined {
  const age = /^(\d+)\s*(?:(s)(?:ec(?:ond)?s?)?|(m)(?:in(?:ute)?s?)?|(h)(?:ours?)?|(d)(?:ays?)?|(w)(?:eeks?)?)$/i.exec(
    text ?? '',
  );
  if (text === '0' || text === 'now') return new Date();
  return age ? new Date(Date.now() - Number(age[1]) * UNIT_MS[age.slice(2).join('').toLowerCase()]) : text;
}

export async function expire(
  [name]: [string],
  options: Flags & { olderThan?: string; orphansOlderThan?: string; retainLast?: number; orphans?: boolean },
): Promise<void> {
  const { dryRun, retainLast, orphans } = options;
  const limits = { olderThan: timeOrAge(options.olderThan), orphansOlderThan: timeOrAge(options.orphansOlderThan) };
  const result = await expireSnapshots(await handleFrom(name, options), { ...limits, dryRun, retainLast, orphans });
  if (!options.json) for (const line of result.notes) note(`note: ${printable(line)}`);
  const { expiredSnapshots, removedFiles, removedOrphans, freedBytes } = result;
  const files = `${plural(removedFiles.length, 'file')} and ${plural(removedOrphans.length, 'orphan')} (${sizeText(freedBytes)})`;
  const refs = result.expiredRefs.length > 0 ? ` and the refs ${printable(result.expiredRefs.join(', '))}` : '';
  const snapshots = plural(expiredSnapshots.length, 'snapshot') + refs;
  await report(options, result, () =>
    dryRun
      ? [...[...removedFiles, ...removedOrphans].map(printable), `Would expire ${snapshots}, and remove ${files}.`]
      : [`Expired ${snapshots}, and removed ${files}.`],
  );
}

export async function verify([name]: [string], options: GlobalOptions & { deep?: boolean }): Promise<void> {
  const result = await verifyFiles(await (await handleFrom(name, options)).store.load(), options.deep ?? false);
  const { ok, problems, files, rows } = result;
  const summary = `Checked ${plural(files, 'file')} of ${plural(rows, 'row')}: ${ok ? 'no problems' : plural(problems.length, 'problem')}.`;
  await report(options, result, () => [...problems.map((problem) => printable(problem.message)), summary]);
  if (!ok) process.exitCode = 1;
}
