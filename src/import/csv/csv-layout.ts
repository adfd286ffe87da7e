// Finding a CSV file's delimiter and header from its first lines.

import { hasCode } from '../../errors.js';
import { option, plural, quoted } from '../../text.js';
import { looseName, numberedNames } from '../column-names.js';
import { type InputOptions, inputError } from '../input-options.js';
import { readDate } from '../text/written-dates.js';
import { readNumber } from '../text/written-numbers.js';
import { givenDialect } from './csv-dialect.js';
import { type CsvDialect, CsvScanner, QUOTED } from './csv-scanner.js';
import { FIELDS_LINE, fieldsOfLog } from './special-rows.js';

export interface CsvLayout {
  /** As the options give it, or else with plain quoting. */
  readonly dialect: CsvDialect;
  /** The line that the header starts on; 0 if there is none. */
  readonly headerLine: number;
  readonly hasQuotedHeader: boolean;
  /** A column that the header leaves unnamed at its end is not among these. */
  readonly names: readonly string[];
  /** `log` is for a file whose header is a `#Fields` line, and `leading` for one with comments above its header. */
  readonly comments: 'log' | 'leading' | 'none';
  /** The first column that nearly always holds a date, or else a number. A totals row has no such value there. */
  readonly keyColumn: number | undefined;
}

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  readonly hasQuotes: boolean;
}

const SAMPLE_RECORDS = 200;
const MAX_TITLE_LINES = 20;

function sample(file: string, head: Buffer, isWhole: boolean, dialect: CsvDialect): Row[] {
  const scanner = new CsvScanner(file, dialect);
  const rows: Row[] = [];
  scanner.feed(head);
  if (isWhole) scanner.feed();
  try {
    while (rows.length < SAMPLE_RECORDS && scanner.advance())
      if (!scanner.isBlankFrom(0))
        rows.push({
          line: scanner.line,
          cells: scanner.texts(),
          hasQuotes: scanner.quoting.subarray(0, scanner.count).includes(QUOTED),
        });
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
  const comments = Math.max(
    0,
    rows.findIndex((row) => !row.cells[0].startsWith('#')),
  );
  const top = rows.slice(0, comments + MAX_TITLE_LINES + 1);
  const { width } = usualWidth(rows.slice(comments));
  const fullest = Math.max(...top.filter((row) => row.cells.length === width).map(filled));
  const isTitle = (row: Row) =>
    row.cells[0].trim() !== '' && (row.cells.length < width ? filled(row) < fullest : 2 * filled(row) <= fullest);
  const isAboveNames = (row: Row) => rows[rows.indexOf(row) + 1]?.cells.some(isValue) === false;
  const isComment = (row: Row) =>
    row.cells[0].startsWith('#') &&
    (row.cells.length !== width || (row.cells[0].startsWith('# ') && isAboveNames(row)));
  const naming = top.filter((row) => row.cells.some((cell) => known.has(looseName(cell))));
  return (
    naming.find((row) => !isTitle(row) && !isComment(row)) ??
    naming[0] ??
    top.find((row) => !isTitle(row) && !isComment(row))
  );
}

function chooseDelimiter(
  file: string,
  head: Buffer,
  isWhole: boolean,
  known: ReadonlySet<string>,
  options: InputOptions,
): string {
  const declared = /^"?sep=(.)"?\r?\n/.exec(head.toString('latin1', 0, 10))?.[1];
  const scores = [',', '\t', ';', '|'].map((delimiter) => {
    const rows = sample(file, head, isWhole, givenDialect(delimiter, options));
    const { width, votes } = usualWidth(
      rows.filter((row, i) => i === rows.length - 1 || !row.cells[0].startsWith('# ')),
    );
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

/** Numbers can be names too, if they are years or count up as in 0,1,2. */
function looksLikeData(cells: readonly string[]): boolean {
  const numbers = cells.filter((cell) => readNumber(cell) !== null);
  const areYears = numbers.every((cell) => /^(1[89]|2[01])\d\d$/.test(cell));
  const first = numbers.length < cells.length && numbers.length > 2 && numbers[0] === '1' ? 1 : 0;
  const countsUp = numbers.length > 1 && numbers.every((cell, i) => cell === String(first + i));
  return !(areYears || countsUp) || cells.some((cell) => readDate(cell)?.certainty === 'sure');
}

function withoutRepeats(file: string, names: readonly string[], notes: Set<string>): string[] {
  const taken = new Set(names.map((name) => name.toLowerCase()));
  const counters = new Map<string, Generator<string>>();
  return names.map((name) => {
    const counter = counters.get(name);
    if (!counter) return counters.set(name, numberedNames(name)) && name;
    let renamed = name;
    while (taken.has(renamed.toLowerCase())) renamed = counter.next().value;
    taken.add(renamed.toLowerCase());
    notes.add(`${file}: the header repeats ${quoted(name)}, so that column was read as ${quoted(renamed)}.`);
    return renamed;
  });
}

function keyColumnOf(rows: readonly Row[]): number | undefined {
  const holds = (test: (cell: string) => unknown) =>
    rows[0]?.cells.findIndex(
      (first, i) =>
        test(first.trim()) && rows.filter(({ cells }) => !test(cells[i]?.trim() ?? '')).length <= 1 + rows.length / 4,
    ) ?? -1;
  return [readDate, readNumber].map(holds).find((index) => index >= 0);
}

/** A log in the W3C's extended format, or one of Zeek's, names its columns in a comment. */
function logLayout(file: string, head: Buffer, options: InputOptions, notes: Set<string>): CsvLayout | undefined {
  const lines = head[0] === 35 ? head.toString('utf8', 0, 1 << 16).split(/\r?\n/) : [];
  const firstRow = lines.findIndex((line) => !line.startsWith('#'));
  const at = lines.slice(0, firstRow < 0 ? undefined : firstRow).findIndex((line) => FIELDS_LINE.test(line));
  if (at < 0) return undefined;
  const delimiter = options.delimiter ?? (lines[firstRow]?.includes('\t') ? '\t' : ' ');
  notes.add(`${file}: its columns are those of its #Fields line, and a field of - was read as null.`);
  const names = withoutRepeats(file, fieldsOfLog(lines[at]), notes);
  return {
    dialect: givenDialect(delimiter, options),
    headerLine: at + 1,
    hasQuotedHeader: false,
    names,
    comments: 'log',
    keyColumn: undefined,
  };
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
  const log = options.columns ? undefined : logLayout(file, head, options, notes);
  if (log) return log;
  const known = new Set(expected.map(looseName));
  const delimiter =
    options.delimiter ?? (options.format === 'tsv' ? '\t' : chooseDelimiter(file, head, isWhole, known, options));
  const dialect = givenDialect(delimiter, options);
  const rows = sample(file, head, isWhole, dialect).filter(
    (row) => !(row.line === 1 && row.cells[0].startsWith('sep=')),
  );
  if (options.columns) {
    const isHeader = rows[0]?.cells.map(looseName).join() === options.columns.map(looseName).join();
    if (isHeader) notes.add(`${file}: its first line has the names of the columns, and was skipped.`);
    const names = withoutRepeats(file, options.columns, notes);
    return {
      dialect,
      headerLine: isHeader ? rows[0].line : 0,
      hasQuotedHeader: false,
      names,
      comments: 'none',
      keyColumn: keyColumnOf(rows.slice(Number(isHeader))),
    };
  }
  const header = findHeader(rows, known) ?? rows[0];
  if (!header) return undefined;
  if (
    !header.cells.some((cell) => known.has(looseName(cell))) &&
    looksLikeData(header.cells.map((cell) => cell.trim()))
  ) {
    const advice = `If the file has none, name its columns with ${option('columns', ['a', 'b', 'c'])}. If it is one, name any of its columns in ${option('types')}.`;
    throw inputError('INVALID_INPUT', file, header.line, `this looks like data, not a header. ${advice}`);
  }
  const [above, below] = [rows.slice(0, rows.indexOf(header)), rows.slice(rows.indexOf(header) + 1)];
  if (above.length > 0)
    notes.add(
      `${file}: the header is on line ${header.line}; ${plural(above.length, 'line')} of text above it ${above.length === 1 ? 'was' : 'were'} skipped.`,
    );
  const skipsSpaces = header.cells.length > 1 && header.cells.slice(1).every((cell) => cell.startsWith(' '));
  const respaced = skipsSpaces
    ? sample(file, head, isWhole, { ...dialect, skipsSpaces }).find((row) => row.line === header.line)
    : undefined;
  const cells = (respaced ?? header).cells.map((cell) => cell.trim());
  const isUsed = (i: number) => cells[i] !== '' || below.some((row) => row.cells[i]?.trim());
  const names = cells
    .slice(0, cells.findLastIndex((_, i) => isUsed(i)) + 1)
    .map((name, i) => name || `column_${i + 1}`);
  return {
    dialect: { ...dialect, skipsSpaces },
    headerLine: header.line,
    hasQuotedHeader: header.hasQuotes,
    names: withoutRepeats(file, names, notes),
    comments: above.some((row) => row.cells[0].startsWith('#')) ? 'leading' : 'none',
    keyColumn: keyColumnOf(below.filter((row) => !row.cells[0].startsWith('#'))),
  };
}
