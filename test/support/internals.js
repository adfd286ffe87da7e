// Ways into table `t` below the public interface, for setting up what other writers would leave.
import { handleFor, openContext } from '../../src/catalog/context.js';
import { tableName } from '../../src/catalog/names.js';
import { planFiles } from '../../src/planner/planner.js';
import { openQuery } from '../../src/table/query.js';

export async function handleOf(warehouse) {
  return handleFor(await openContext({ warehouse }), tableName(['t']));
}

export async function liveFiles(warehouse) {
  const { state, filter } = await openQuery(await handleOf(warehouse), {});
  return (await planFiles(state, filter)).tasks.map((task) => task.entry.file);
}
