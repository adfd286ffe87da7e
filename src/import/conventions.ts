// Deciding how a column's dates and numbers are written: by the options, else by the nearest evidence.
import { type Field, isNested, isNumeric, isTemporal } from '../schema/types.js';
import type { Zone } from '../time/zone.js';
import type { ColumnProfile } from './column-profile.js';
import { DATE_ORDERS, DECIMAL_MARKS, EPOCH_UNITS, type InputOptions } from './input-options.js';
import type { Conventions } from './text/text-converter.js';

interface Column {
  readonly field: Field;
  /** In this file, and in all files together. */
  readonly own: ColumnProfile | undefined;
  readonly pooled: ColumnProfile | undefined;
}

function leaves(
  fields: readonly Field[],
  own: ColumnProfile | undefined,
  pooled: ColumnProfile | undefined,
  inList = false,
): Column[] {
  return fields.flatMap((field) => {
    const [mine, all] = [own, pooled].map((parent) => (inList ? parent?.element : parent?.findColumn(field.name)));
    return isNested(field.type)
      ? leaves(field.type.fields, mine, all, field.type.kind === 'list')
      : [{ field, own: mine, pooled: all }];
  });
}

/** The one reading that the first group with any evidence shows. If it shows two, none. */
function settle<Reading extends string>(
  readings: readonly Reading[],
  ...groups: (readonly (ColumnProfile | undefined)[])[]
): Reading | undefined {
  const shown = groups
    .map((profiles) => readings.filter((reading) => profiles.some((profile) => profile?.evidence.has(reading))))
    .find((found) => found.length > 0);
  return shown?.length === 1 ? shown[0] : undefined;
}

/** `file` is one file's profile, and `all` that of every file. Gives the conventions by field id. */
export function conventionsFor(
  fields: readonly Field[],
  file: ColumnProfile,
  all: ColumnProfile,
  options: InputOptions,
  base: { zone: Zone; assumesPoint: boolean },
): (id: number) => Conventions {
  const columns = leaves(fields, file, all);
  const [numbers, times] = [isNumeric, isTemporal].map((isOfKind) =>
    columns.filter(({ field }) => isOfKind(field.type)).map(({ own }) => own),
  );
  const byId = new Map(columns.map((column) => [column.field.id, column]));
  return (id) => {
    const { own, pooled } = byId.get(id) ?? {};
    // What one column shows of the writer's locale holds for the others in its file. An epoch unit does not.
    return {
      ...base,
      dateOrder: options.dateOrder ?? settle(DATE_ORDERS, [own], times, [pooled]),
      decimal: options.decimal ?? settle(DECIMAL_MARKS, [own], numbers, [pooled]),
      numbers: options.epochUnit ?? settle([...EPOCH_UNITS, 'calendar'], [own], [pooled]),
      numbersGiven: options.epochUnit !== undefined,
      isYears: own?.isYears ?? false,
    };
  };
}
