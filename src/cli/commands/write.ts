import { findTable, handleFor } from '../../catalog/context.js';
import { newTable } from '../../catalog/definition.js';
import { splitName, tableName } from '../../catalog/names.js';
import { fileBatches, inferFields } from '../../input/files.js';
import { parseWhole } from '../../sql/cursor.js';
import { readPartitionField } from '../../sql/definitions.js';
import { type WriteMode, write as writeRows } from '../../table/write.js';
import { plural } from '../../text.js';
import { getZone } from '../../time/zone-ids.js';
import { contextFrom, type GlobalOptions } from '../open.js';
import { watching } from '../progress.js';
import { report, sizeText } from '../terminal.js';

export async function write(
  [table, files]: [string, string[]],
  options: GlobalOptions & { partitionBy?: string[]; mode?: WriteMode },
): Promise<void> {
  const context = await contextFrom(options);
  const name = tableName(splitName(table));
  const partitionBy = options.partitionBy?.flatMap((text) =>
    parseWhole(text, (cursor) => cursor.list(() => readPartitionField(cursor))),
  );
  const creates = partitionBy && !(await findTable(context, name));
  const staged = creates
    ? await context.backend.stage(
        name,
        newTable(await inferFields(files[0]), partitionBy, {}, getZone(options.timeZone)),
      )
    : undefined;
  const result = await watching((watched) =>
    writeRows(
      handleFor(context, name, staged),
      options.mode ?? 'append',
      (fields, zone) => fileBatches(files, fields, zone),
      {
        ...options,
        ...watched,
      },
    ),
  );
  await report(options, result, () => [
    `Wrote ${plural(result.addedRows, 'row')} to ${plural(result.addedFiles, 'file')} (${sizeText(result.addedBytes)}).`,
  ]);
}
