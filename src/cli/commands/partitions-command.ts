// The partitions command.
import { planFiles } from '../../planner/pruner.js';
import { openQuery } from '../../scan/query.js';
import { partitionLines, partitionsInTimeOrder } from '../partition-view.js';
import { type FilterFlags, type GlobalOptions, handleFrom, queryOptions } from '../shared-flags.js';
import { report } from '../terminal.js';

export async function partitions(
  [name]: [string],
  options: GlobalOptions & FilterFlags & { all?: boolean },
): Promise<void> {
  const { state, filter } = await openQuery(await handleFrom(name, options), queryOptions(options));
  const placed = partitionsInTimeOrder(state, (await planFiles(state, filter)).tasks);
  await report(
    options,
    placed.map(({ period: _, ...info }) => info),
    () => partitionLines(placed, options.all ?? false),
  );
}
