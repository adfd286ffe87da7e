// Showing the columns of a table that files are put into.

import type { ImportDetails } from '../catalog/import-files.js';
import { pairs } from './grid.js';
import { printable } from './terminal.js';

export function schemaLines(
  heading: string,
  { columns, timeZone }: Pick<ImportDetails, 'columns' | 'timeZone'>,
): string[] {
  const zone = timeZone === 'UTC' ? [] : [`Its partitions are pinned to ${printable(timeZone)}.`];
  return [heading, ...pairs(columns.map(({ name, type }) => [name, type])).map((line) => `  ${line}`), ...zone, ''];
}
