// Finding a CSV file's delimiter and header from its first lines.

import { hasCode } from '../../errors.js';
import { option, plural } from '../../text.js';
import { looseName } from '../column-profile.js';
import { type InputOptions, inputError } from '../input-options.js';
import { readDate } from '../text/written-dates.js';
import { readNumber } from '../text/written-numbers.js';
import { CsvScanner } from './csv-scanner.js';

export interface CsvLayout {
  readonly delimiter: string;
  readonly skipsSpaces: boolean;
  /** The line that the header starts on; 0 if there is none. */
  readonly headerLine: number;
  /** A column that the header leaves unnamed at its end is not among these. */
  readonly names: readonly string[];
}

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

const SAMPLE_RECORDS = 200;
const MAX_TITLE_LINES = 20;

function sample(file: string, head: Buffer, isWhole: boolean, delimiter: string, skipsSpaces = false): Row[] {
  const scanner = new CsvScanner(file, delimiter, skipsSpaces);
  const rows: Row[] = [];
  scanner.feed(head);
  if (isWhole) scanner.feed();
  try {
    while (rows.length < SAMPLE_RECORDS && scanner.advance())
      if (!scanner.isBlankFrom(0)) rows.push({ line: scanner.line, cells: scanner.texts() });
  } catch (error) {
    // This may be the wrong delimiter. If it is the right one, reading the file meets the fault again.
    if (!hasCode(error, 'INVALID_INPUT') && (rows.length === 0 || !hasCode(error, 'LIMIT_EXCEEDED'))) throw error;
  }
  return rows;
}

/** The commonest number of fields, and how many rows have it. */
function usualWidth(rows: readonly Row[]): { readonly width: number; readonly votes: number } {
  const votes = new Map<number, number>();
  for (const { cells } of rows) votes.set(cells.length, (votes.get(cells.length) ?? 0) + 1);
  const [[width, most] = [0, 0]] = [...votes].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { width, votes: most };
}

const filled = ({ cells }: Row) => cells.filter((cell) => cell.trim() !== '').length;
const isValue = (cell: string) => readNumber(cell.trim()) !== null || readDate(cell.trim()) !== null;

/** The first row that names a known column; else the first that is not a title, which fills few cells. */
function findHeader(rows: readonly Row[], known: ReadonlySet<string>): Row | undefined {
  const top = rows.slice(0, MAX_TITLE_LINES + 1);
  const { width } = usualWidth(rows);
  const fullest = Math.max(...top.filter((row) => row.cells.length === width).map(filled));
  const isTitle = (row: Row) =>
    row.cells[0].trim() !== '' && (row.cells.length < width ? filled(row) < fullest : 2 * filled(row) <= fullest);
  const isComment = (row: Row) => row.cells[0].startsWith('#') && row.cells.length !== width;
  const naming = top.filter((row) => row.cells.some((cell) => known.has(looseName(cell))));
  return naming.find((row) => !isTitle(row)) ?? naming[0] ?? top.find((row) => !isTitle(row) && !isComment(row));
}

function chooseDelimiter(file: string, head: Buffer, isWhole: boolean, known: ReadonlySet<string>): string {
  const declared = /^"?sep=(.)"?\r?\n/.exec(head.toString('latin1', 0, 10))?.[1];
  const scores = [',', '\t', ';', '|'].map((delimiter) => {
    const rows = sample(file, head, isWhole, delimiter);
    const { width, votes } = usualWidth(rows);
    const header = findHeader(rows, known);
    // A header of one name over values such as 1,5 is not a title over two columns.
    const splits =
      header !== undefined && header.cells.length > 1 && !(header !== rows[0] && header.cells.every(isValue));
    return {
      delimiter,
      score: splits ? (width > 1 ? votes : 0.5) + Math.min(width, 999) / 1000 : 0,
      isSingle: width === 1,
    };
  });
  const best = scores.reduce((a, b) => (b.score > a.score ? b : a));
  return declared ?? (best.score > 0 ? best : (scores.find((each) => each.isSingle) ?? best)).delimiter;
}

/** `expected` are names that the header is likely to have. Undefined if the file holds nothing. */
export function csvLayout(
  file: string,
  head: Buffer,
  isWhole: boolean,
  options: InputOptions,
  expected: readonly string[],
  notes: Set<string>,
): CsvLayout | undefined {
  const known = new Set(expected.map(looseName));
  const delimiter =
    options.delimiter ?? (options.format === 'tsv' ? '\t' : chooseDelimiter(file, head, isWhole, known));
  if (options.columns) return { delimiter, skipsSpaces: false, headerLine: 0, names: options.columns };
  const all = sample(file, head, isWhole, delimiter);
  const rows = all.filter((row) => !(row.line === 1 && row.cells[0].startsWith('sep=')));
  const header = findHeader(rows, known) ?? rows[0];
  if (!header) return undefined;
  if (!header.cells.some((cell) => known.has(looseName(cell))) && header.cells.some((cell) => readDate(cell.trim()))) {
    throw inputError(
      'INVALID_INPUT',
      file,
      header.line,
      `this looks like data, not a header. If the file has none, name its columns with ${option('columns', ['a', 'b', 'c'])}.`,
    );
  }
  if (header !== rows[0])
    notes.add(
      `${file}: the header is on line ${header.line}; ${plural(rows.indexOf(header), 'line')} of text above it ${rows[1] === header ? 'was' : 'were'} skipped.`,
    );
  const skipsSpaces = header.cells.length > 1 && header.cells.slice(1).every((cell) => cell.startsWith(' '));
  const cells = (
    skipsSpaces
      ? (sample(file, head, isWhole, delimiter, true).find((row) => row.line === header.line) ?? header)
      : header
  ).cells.map((cell) => cell.trim());
  const isUsed = (i: number) => cells[i] !== '' || rows.some((row) => row.line > header.line && row.cells[i]?.trim());
  const names = cells
    .slice(0, cells.findLastIndex((_, i) => isUsed(i)) + 1)
    .map((name, i) => name || `column_${i + 1}`);
  return { delimiter, skipsSpaces, headerLine: header.line, names };
}
