// The history and rollback commands.
import type { Command } from 'commander';
import { sessionFor } from '../../scan/query.js';
import { history as snapshotsOf } from '../../table/history.js';
import { rollback as rollBack } from '../../table/rollback.js';
import { grouped } from '../../text.js';
import { formatWall } from '../../time/format-text.js';
import { grid } from '../grid.js';
import { lossLines } from '../partition-view.js';
import { type GlobalOptions, handleFrom, type VersionFlags } from '../shared-flags.js';
import { report } from '../terminal.js';

export async function history([name]: [string], options: GlobalOptions): Promise<void> {
  const handle = await handleFrom(name, options);
  const state = await handle.store.load();
  const { zone } = sessionFor(handle, state, {});
  const snapshots = snapshotsOf(state);
  const rows = snapshots.map((snapshot) => [
    snapshot.snapshotId,
    formatWall(zone.toWall(BigInt(Date.parse(snapshot.committedAt)) * 1000n)),
    snapshot.operation ?? '',
    `+${grouped(snapshot.addedFiles)} -${grouped(snapshot.removedFiles)}`,
    snapshot.totalRows === null ? '' : grouped(snapshot.totalRows),
    snapshot.isCurrent ? 'current' : snapshot.isAncestor ? '' : 'not in the current line',
  ]);
  await report(options, snapshots, () =>
    grid(['snapshot', `committed (${zone.id})`, 'operation', 'files', 'rows', ''], rows, [
      true,
      false,
      false,
      true,
      true,
    ]),
  );
}

export async function rollback(
  [name, id]: [string, string?],
  options: GlobalOptions & VersionFlags & { dryRun?: boolean; all?: boolean },
  command: Command,
): Promise<void> {
  const { snapshot: snapshotId = id, asOf, dryRun } = options;
  if ((snapshotId === undefined) === (asOf === undefined))
    command.error('error: give either a snapshot id or --as-of TIME');
  const result = await rollBack(await handleFrom(name, options), { snapshotId, asOf, dryRun });
  await report(options, result, () => [
    ...lossLines(result.removedByPartition ?? [], options.all),
    `The table ${dryRun ? 'would go back to' : 'is back at'} snapshot ${result.snapshotId}.`,
  ]);
}
