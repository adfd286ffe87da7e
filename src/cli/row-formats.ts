// The forms that `scan` prints rows in. All but the table and the spreadsheet load back to the same values.

import { RecordBatchFileWriter, RecordBatchStreamWriter } from 'apache-arrow';
import type { Batch } from '../columns/column.js';
import { valueReader } from '../columns/value-reader.js';
import { arrowBatch, arrowSchema } from '../convert/to-arrow.js';
import { valueJson } from '../convert/to-text.js';
import { print } from '../expr/print.js';
import { type Field, isNested, isNumeric } from '../schema/types.js';
import { asBuffer, type Value } from '../schema/values.js';
import { quoted } from '../text.js';
import type { Zone } from '../time/zone.js';
import { cellText, csvField, isFormula, nullRowOf, spreadsheetCell } from './delimited-text.js';
import { gridLine, type Layout, layoutOf } from './grid.js';
import { note, printable, style } from './terminal.js';

/** Gives the pieces of the output, in order. */
export type Format = (
  batches: AsyncIterable<Batch>,
  fields: readonly Field[],
  zone: Zone,
) => AsyncIterable<string | Uint8Array>;

const asLines = (lines: readonly string[], end = '\n') => lines.map((line) => line + end).join('');

/** Rows printed at once. A table's column widths come from its first such page. */
const PAGE_ROWS = 1000;

async function* pages(
  batches: AsyncIterable<Batch>,
  fields: readonly Field[],
  cell: (value: Value, field: Field) => string,
): AsyncGenerator<string[][]> {
  let page: string[][] = [];
  for await (const { columns, length } of batches) {
    const readers = columns.map((column, i) => valueReader(column, fields[i].type));
    for (let row = 0; row < length; row++) {
      if (page.push(readers.map((read, i) => cell(read(row), fields[i]))) < PAGE_ROWS) continue;
      yield page;
      page = [];
    }
  }
  yield page;
}

const table: Format = async function* (batches, fields, zone) {
  const cell = (value: Value, { type }: Field) => {
    if (value === null) return 'NULL';
    return value instanceof Uint8Array
      ? `0x${asBuffer(value).toString('hex')}`
      : isNested(type)
        ? valueJson(value, type, zone)
        : print(value, type, zone);
  };
  const header = fields.map((field) => field.name);
  let layout: Layout | undefined;
  for await (const page of pages(batches, fields, cell)) {
    const isFirst = !layout;
    const fitted =
      layout ??
      layoutOf(
        [header, ...page],
        fields.map((field) => isNumeric(field.type)),
      );
    layout = fitted;
    yield asLines([
      ...(isFirst ? [style('bold', gridLine(header, fitted))] : []),
      ...page.map((row) => gridLine(row, fitted)),
    ]);
  }
};

function delimited(delimiter: string): Format {
  return async function* (batches, fields, zone) {
    let formulaColumn = fields.find(({ name }) => isFormula(name));
    const cell = (value: Value, field: Field) => {
      if (value === null) return '';
      const text = cellText(value, field.type, zone);
      if (!formulaColumn && field.type.kind === 'string' && isFormula(text)) formulaColumn = field;
      return csvField(text);
    };
    const nullRow = nullRowOf(fields);
    let header = [fields.map((field) => csvField(field.name)).join(delimiter)];
    for await (const page of pages(batches, fields, cell)) {
      yield asLines([...header, ...page.map((row) => (row.some(Boolean) ? row : nullRow).join(delimiter))]);
      header = [];
    }
    if (formulaColumn)
      note(
        `note: A spreadsheet would run some text in the column ${printable(quoted(formulaColumn.name))} as a formula. For one, use --format spreadsheet.`,
      );
  };
}

/** Excel takes a file for UTF-8 only if it begins with a byte-order mark. */
const spreadsheet: Format = async function* (batches, fields, zone) {
  const cell = (value: Value, { type }: Field) => (value === null ? '' : csvField(spreadsheetCell(value, type, zone)));
  let header = [`\ufeff${fields.map(({ name }) => csvField(isFormula(name) ? `'${name}` : name)).join(',')}`];
  for await (const page of pages(batches, fields, cell)) {
    yield asLines([...header, ...page.map((row) => row.join(','))], '\r\n');
    header = [];
  }
};

async function* jsonObjects(...[batches, fields, zone]: Parameters<Format>): AsyncGenerator<string[]> {
  const keys = fields.map((field) => `${JSON.stringify(field.name)}:`);
  for await (const page of pages(batches, fields, (value, { type }) => valueJson(value, type, zone)))
    yield page.map((row) => `{${row.map((cell, i) => keys[i] + cell).join(',')}}`);
}

const jsonl: Format = async function* (...input) {
  for await (const objects of jsonObjects(...input)) yield asLines(objects);
};

const json: Format = async function* (...input) {
  let before = '[\n';
  for await (const objects of jsonObjects(...input)) {
    if (objects.length === 0) continue;
    yield before + objects.join(',\n');
    before = ',\n';
  }
  yield before === '[\n' ? '[]\n' : '\n]\n';
};

const arrow: Format = async function* (batches, fields) {
  const schema = arrowSchema(fields);
  const encode = (some: readonly Batch[]) => {
    const writer = new RecordBatchStreamWriter().reset(undefined, schema);
    for (const batch of some) writer.write(arrowBatch(batch, schema));
    return writer.finish().toUint8Array(true);
  };
  // Arrow's own streaming writer buffers without limit. A stream is its schema, its batches and an 8-byte end mark.
  const empty = encode([]);
  yield empty.subarray(0, -8);
  for await (const batch of batches) yield encode([batch]).subarray(empty.length - 8, -8);
  yield empty.subarray(-8);
};

/** Arrow's file format, which ends in an index of its batches. It is made whole in memory. */
const feather: Format = async function* (batches, fields) {
  const schema = arrowSchema(fields);
  const writer = new RecordBatchFileWriter().reset(undefined, schema);
  for await (const batch of batches) writer.write(arrowBatch(batch, schema));
  yield writer.finish().toUint8Array(true);
};

const parquet: Format = async function* (batches, fields) {
  yield* (await import('./parquet-output.js')).parquetBytes(batches, fields);
};

export const ROW_FORMATS = {
  table,
  csv: delimited(','),
  tsv: delimited('\t'),
  spreadsheet,
  json,
  jsonl,
  arrow,
  feather,
  parquet,
};
