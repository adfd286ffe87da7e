// The forms that `scan` prints rows in. All but the table load back to the same values.

import { RecordBatchStreamWriter } from 'apache-arrow';
import type { Batch } from '../columns/column.js';
import { valueReader } from '../columns/value-reader.js';
import { arrowBatch, arrowSchema } from '../convert/to-arrow.js';
import { scalarText, valueJson } from '../convert/to-text.js';
import { print } from '../expr/print.js';
import { NULL_ROW } from '../import/csv/csv-reader.js';
import { type Field, isNested, isNumeric, type Type } from '../schema/types.js';
import { asBuffer, type Scalar, type Value } from '../schema/values.js';
import type { Zone } from '../time/zone.js';
import { gridLine, type Layout, layoutOf } from './grid.js';
import { output, printLines, style } from './terminal.js';

type Format = (batches: AsyncIterable<Batch>, fields: readonly Field[], zone: Zone) => Promise<void>;

/** Rows printed at once. A table's column widths come from its first such page. */
const PAGE_ROWS = 1000;

async function* pages(
  batches: AsyncIterable<Batch>,
  fields: readonly Field[],
  cell: (value: Value, type: Type) => string,
): AsyncGenerator<string[][]> {
  let page: string[][] = [];
  for await (const { columns, length } of batches) {
    const readers = columns.map((column, i) => valueReader(column, fields[i].type));
    for (let row = 0; row < length; row++) {
      if (page.push(readers.map((read, i) => cell(read(row), fields[i].type))) < PAGE_ROWS) continue;
      yield page;
      page = [];
    }
  }
  yield page;
}

const table: Format = async (batches, fields, zone) => {
  const cell = (value: Value, type: Type) => {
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
    await printLines([
      ...(isFirst ? [style('bold', gridLine(header, fitted))] : []),
      ...page.map((row) => gridLine(row, fitted)),
    ]);
  }
};

/** An empty string is quoted, which tells it from a null. */
function csvField(text: string): string {
  return text === '' || text === NULL_ROW || /["\r\n,;|\t]|^\s|\s$/.test(text)
    ? `"${text.replaceAll('"', '""')}"`
    : text;
}

const csv: Format = async (batches, fields, zone) => {
  const cell = (value: Value, type: Type) =>
    value === null
      ? ''
      : csvField(isNested(type) ? valueJson(value, type, zone) : scalarText(value as Scalar, type, zone));
  // A row of nulls must not look like an empty line. Outside text, a quoted empty field is null too.
  const marked = fields.findIndex(({ type }) => type.kind !== 'string' && type.kind !== 'binary');
  const nullRow = fields.map(() => '').with(Math.max(marked, 0), marked < 0 ? NULL_ROW : '""');
  let header = [fields.map((field) => csvField(field.name)).join(',')];
  for await (const page of pages(batches, fields, cell)) {
    await printLines([...header, ...page.map((row) => (row.some(Boolean) ? row : nullRow).join(','))]);
    header = [];
  }
};

const jsonl: Format = async (batches, fields, zone) => {
  const keys = fields.map((field) => `${JSON.stringify(field.name)}:`);
  for await (const page of pages(batches, fields, (value, type) => valueJson(value, type, zone))) {
    await printLines(page.map((row) => `{${row.map((cell, i) => keys[i] + cell).join(',')}}`));
  }
};

const arrow: Format = async (batches, fields) => {
  const schema = arrowSchema(fields);
  const encode = (some: readonly Batch[]) => {
    const writer = new RecordBatchStreamWriter().reset(undefined, schema);
    for (const batch of some) writer.write(arrowBatch(batch, schema));
    return writer.finish().toUint8Array(true);
  };
  // Arrow's own streaming writer buffers without limit. A stream is its schema, its batches and an 8-byte end mark.
  const empty = encode([]);
  await output(empty.subarray(0, -8));
  for await (const batch of batches) await output(encode([batch]).subarray(empty.length - 8, -8));
  await output(empty.subarray(-8));
};

export const ROW_FORMATS = { table, csv, jsonl, arrow };
