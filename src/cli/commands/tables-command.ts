// The tables command.
import { allTables } from '../../catalog/listing.js';
import { displayName } from '../../catalog/names.js';
import { contextFrom, type GlobalOptions } from '../shared-flags.js';
import { note, printable, report } from '../terminal.js';

export async function tables(_: [], options: GlobalOptions): Promise<void> {
  const names = (await allTables((await contextFrom(options)).backend)).map(displayName);
  if (names.length === 0 && !options.json)
    note("There are no tables yet. Make one with: chronopart write NAME FILE --partition-by 'days(COLUMN)'");
  await report(options, names, () => names.map(printable));
}
