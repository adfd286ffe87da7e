// Ways into table `t` below the public interface, for setting up what other writers would leave.
import fs from 'node:fs';
import { handleFor, openContext } from '../../src/catalog/context.js';
import { tableName } from '../../src/catalog/names.js';
import { planFiles } from '../../src/planner/pruner.js';
import { openQuery } from '../../src/scan/query.js';

export async function handleOf(warehouse) {
  return handleFor(await openContext({ warehouse }), tableName(['t']));
}

export async function liveFiles(warehouse) {
  const { state, filter } = await openQuery(await handleOf(warehouse), {});
  return (await planFiles(state, filter)).tasks.map((task) => task.entry.file);
}

/** Changes the text of a table's current metadata file in place. */
export async function editMetadata(table, edit) {
  const { metadataLocation } = await table.describe();
  fs.writeFileSync(metadataLocation, edit(fs.readFileSync(metadataLocation, 'utf8')));
}
