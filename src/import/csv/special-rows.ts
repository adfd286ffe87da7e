// Records of a CSV file that are not rows of its data: comments, a totals row, and rows that a stray quote has joined.

import { readDate } from '../text/written-dates.js';
import { readNumber } from '../text/written-numbers.js';
import type { CsvLayout } from './csv-layout.js';
import { BARE, type CsvScanner } from './csv-scanner.js';

const [SPACE, HASH, ZERO, NINE] = Buffer.from(' #09');

export const FIELDS_LINE = /^#fields:?[ \t]/i;

export const fieldsOfLog = (line: string) => line.replace(FIELDS_LINE, '').trim().split(/\s+/);

/** A row may begin with # too, as in #ff0000,red. So a comment must also have the wrong shape, or be like those above. */
export function isComment({ bytes, starts, quoting, count }: CsvScanner, { comments, names }: CsvLayout): boolean {
  if (bytes[starts[0]] !== HASH || quoting[0] !== BARE) return false;
  const isProse = bytes[starts[0] + 1] === SPACE;
  return (
    comments === 'log' || (isProse && comments === 'leading') || (count !== names.length && (isProse || count === 1))
  );
}

const TOTALS_LABEL =
  /^((grand |sub-? ?)?totals?|sum|summe|gesamt(summe)?|totale|totaal|total g[ée]n[ée]ral|summa|suma|razem|итого|合计|合計|총계) ?:?$/i;

/** Whether the record is a label such as Total and some numbers, without the date or the id that rows have. */
export function looksLikeTotals(scanner: CsvScanner, { keyColumn }: CsvLayout): boolean {
  if (keyColumn === undefined) return false;
  const first = scanner.bytes[scanner.starts[keyColumn]];
  if (keyColumn < scanner.count && first >= ZERO && first <= NINE) return false;
  const key = keyColumn < scanner.count ? scanner.text(keyColumn).trim() : '';
  if (key !== '' && !TOTALS_LABEL.test(key)) return false;
  const [label, ...rest] = scanner
    .texts()
    .map((cell) => cell.trim())
    .filter(Boolean);
  return (
    TOTALS_LABEL.test(label ?? '') && rest.length > 0 && rest.every((cell) => readNumber(cell.replace(/ ?%$/, '')))
  );
}

/** Whether each line of a record that spans several would be a whole row, if its quotes were ordinary text. */
export function looksLikeJoinedRows(scanner: CsvScanner, { names, dialect }: CsvLayout): boolean {
  const rows = scanner
    .raw()
    .split(/\r\n?|\n/)
    .map((line) => line.split(dialect.delimiter));
  if (names.length < 2 || rows.some((cells) => cells.length !== names.length)) return false;
  const holdsValues = (i: number) => rows.every((cells) => readNumber(cells[i]) ?? readDate(cells[i]));
  return dialect.delimiter === '\t' || names.some((_, i) => holdsValues(i));
}
