// The add-files command.

import { type AddFilesOptions, addFiles } from '../../catalog/adopt/add-files.js';
import { displayName } from '../../catalog/names.js';
import { plural } from '../../text.js';
import { schemaLines } from '../schema-lines.js';
import { contextFrom, type GlobalOptions, nameFrom } from '../shared-flags.js';
import { note, printable, report, sizeText } from '../terminal.js';

interface Flags extends GlobalOptions, AddFilesOptions {
  readonly null?: string[];
  readonly type?: AddFilesOptions['types'];
}

export async function adopt([table, paths]: [string, string[]], flags: Flags): Promise<void> {
  const name = nameFrom(table);
  const result = await addFiles(await contextFrom(flags), name, paths, {
    ...flags,
    nulls: flags.null,
    types: flags.type,
  });
  if (!flags.json) for (const line of result.notes) note(`note: ${printable(line)}`);
  const { created, addedFiles, addedRows, addedBytes, skippedFiles } = result;
  const [create, add] = flags.dryRun ? ['Would create', 'Would add'] : ['Created', 'Added'];
  await report(flags, result, () => [
    ...(created ? schemaLines(`${create} table ${printable(displayName(name))}:`, result) : []),
    `${add} ${plural(addedFiles, 'file')} with ${plural(addedRows, 'row')} (${sizeText(addedBytes)}).`,
    ...(skippedFiles > 0 ? [`Passed over ${plural(skippedFiles, 'file')} that had been added before.`] : []),
  ]);
}
