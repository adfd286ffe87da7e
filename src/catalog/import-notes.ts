// What an import tells the user about the table, and keeping its notes short enough to read.

import type { DataFile } from '../iceberg/data-file.js';
import type { TableState } from '../iceberg/table-state.js';
import { fullNames } from '../schema/fields.js';
import { isNested, typeSql } from '../schema/types.js';
import type { PartitionSyntax } from '../sql/syntax.js';
import { option, plural, quoted } from '../text.js';
import { asDefined } from '../transforms/partition-spec.js';

/** More files than this with the same note get one together. */
const MAX_ALIKE = 3;

/** The rows that fell in the null partition of the table's first time transform, and a note if there are any. */
export function rowsWithoutTime(
  { spec }: TableState,
  files: readonly DataFile[],
): { readonly count: number; readonly notes: string[] } {
  const at = spec.fields.findIndex((field) => asDefined(field).definition?.zoned);
  const count = files.reduce((sum, file) => sum + (file.partition[at] === null ? file.record_count : 0), 0);
  return {
    count,
    notes:
      count > 0
        ? [`${plural(count, 'row')} had no time, and went to the null partition of ${spec.fields[at].sql}.`]
        : [],
  };
}

/** A zone that came from the session may only have been meant for reading the files. */
export function pinnedZoneNotes({ zone }: TableState, partitionBy: readonly PartitionSyntax[]): string[] {
  if (zone.fixedOffset === 0 || partitionBy.some((field) => field.zone !== undefined)) return [];
  return [
    `The new table's partitions are pinned to ${zone.id}. To read the files in that zone but partition in UTC, give ${option('inputTimeZone')} instead of ${option('timeZone')}.`,
  ];
}

/** What `mergeSchema` has changed. */
export function schemaNotes(before: TableState, after: TableState): string[] {
  const types = new Map(fullNames(before.visible).map(([, { id, type }]) => [id, type]));
  const changes = fullNames(after.visible).flatMap(([name, { id, type }]) => {
    const old = types.get(id);
    if (isNested(type) || (old && typeSql(old) === typeSql(type))) return [];
    return `${quoted(name)} ${old ? 'widens to' : 'is added as'} ${typeSql(type)}`;
  });
  return changes.map((change) => `The column ${change}.`);
}

/** Joins the notes that differ only in the file that they begin with. */
export function summarised(notes: readonly string[], files: readonly string[]): string[] {
  const known = new Set(files);
  const groups = new Map<string, string[]>();
  for (const note of notes) {
    const end = note.search(/: | (is empty|was left out)/);
    const key = known.has(note.slice(0, Math.max(end, 0))) ? note.slice(end) : note;
    if (!groups.get(key)?.push(note)) groups.set(key, [note]);
  }
  return [...groups.values()].flatMap((alike) =>
    alike.length > MAX_ALIKE ? `${alike[0]} The same goes for ${plural(alike.length - 1, 'more file')}.` : alike,
  );
}
