// Telling a file's format from its content, and opening a reader for it.

import { ChronopartError } from '../errors.js';
import { quoted } from '../text.js';
import { startWorkers } from '../workers/pool.js';
import { LARGE_TEXT } from './bulk/bulk-reader.js';
import { looseName } from './column-names.js';
import { csvLayout } from './csv/csv-layout.js';
import { CsvReader } from './csv/csv-reader.js';
import type { Expectation, FileReader } from './file-reader.js';
import { headOf, type InputBytes } from './input-bytes.js';
import { type InputOptions, inputError, MAX_RECORD_BYTES, recordTooLong } from './input-options.js';
import { JsonReader } from './json/json-reader.js';
import { findWrapper } from './json/json-wrapper.js';
import { type TextChunks, utf8Chunks } from './text/encoding.js';
import { arrowFile } from './typed/arrow-file.js';
import { withPandasIndex } from './typed/pandas-index.js';
import { parquetFile } from './typed/parquet-file.js';
import { TypedReader } from './typed/typed-reader.js';

/** Formats that people mistake for ours, by how they begin in hexadecimal. */
const OTHERS: readonly (readonly [RegExp, string])[] = [
  [/^504b0304/, 'a ZIP archive or an Excel workbook. Unpack it, or save it as CSV'],
  [/^d0cf11e0/, 'an Excel workbook. Save it as CSV'],
  [/^(425a683.314159|fd377a585a|04224d18)/, 'compressed, but not with gzip or zstd. Unpack it first'],
  [/^4f626a01/, 'an Avro file'],
  [/^4f524311|^4f52430a/, 'an ORC file'],
  [/^50415245/, 'a Parquet file that uses encryption'],
];

function isJsonLines(text: string): boolean {
  const lines = text.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  return lines.length > 1 && /^\s*\{.*\}\s*$/.test(lines[0]);
}

async function openText(
  input: InputBytes,
  options: InputOptions,
  { columns }: Expectation,
  notes: Set<string>,
): Promise<FileReader | undefined> {
  const { name } = input;
  const { format } = options;
  if ((input.storedBytes ?? 0) > LARGE_TEXT) startWorkers('parse', 'encode');
  const chunks: TextChunks = (reusesMemory) => utf8Chunks(input, options.encoding, notes, reusesMemory);
  // Only a very long first line needs the second, larger look.
  for (const size of [256 << 10, MAX_RECORD_BYTES]) {
    const head = await headOf(chunks(), size);
    const text = head.toString('utf8', 0, 256 << 10);
    const isJson =
      /^\s*(\{\s*["}]|\[\s*[{\]])/.test(text) || (/\.(nd)?jsonl?(\.gz|\.zstd?)?$/i.test(name) && text.trim() !== '');
    if (format ? format.startsWith('json') : isJson) {
      const isNamedLines = format === 'jsonl' || /\.(ndjson|jsonl)(\.gz|\.zstd?)?$/i.test(name);
      const wrapper = await findWrapper(name, chunks(), new Set(columns.map(looseName)), isNamedLines);
      if (wrapper)
        notes.add(
          `${name}: the rows were read from its key ${quoted(wrapper.join('.'))}, and any other keys were left out.`,
        );
      return new JsonReader(name, chunks, { byLine: format === 'jsonl' || isJsonLines(text), wrapper }, options);
    }
    if (/^[^\r\n]*\0/.test(text))
      throw inputError('INVALID_INPUT', name, undefined, 'this is not a CSV, JSON, Parquet or Arrow file.');
    const layout = csvLayout(name, head, head.length < size, options, columns, notes);
    if (layout) return new CsvReader({ file: name, chunks, layout }, options);
    if (head.length < size && head.toString().trim().includes('"'))
      throw inputError('INVALID_INPUT', name, 1, 'a quote in the header is never closed.');
    if (head.length < size) return undefined;
  }
  throw recordTooLong(name, 1);
}

/** Undefined for a file with nothing in it. */
export async function openReader(
  input: InputBytes,
  options: InputOptions,
  expectation: Expectation,
  notes: Set<string>,
): Promise<FileReader | undefined> {
  const head = await headOf(input.chunks(), 12);
  if (head.length === 0 && !/\.parquet$/i.test(input.name)) return undefined;
  const [hex, text] = [head.toString('hex'), head.toString('latin1')];
  const isParquet = (text.startsWith('PAR1') && /[^ -~\t\r\n]/.test(text)) || /\.parquet$/i.test(input.name);
  const other = options.format ? undefined : OTHERS.find(([magic]) => magic.test(hex));
  if (other)
    throw new ChronopartError('UNSUPPORTED', `${input.name} cannot be read: it is ${other[1]}.`, { file: input.name });
  const format =
    options.format ??
    (text.startsWith('ARROW1\0') || hex.startsWith('ffffffff') ? 'arrow' : isParquet ? 'parquet' : undefined);
  if (format !== 'parquet' && format !== 'arrow') return openText(input, options, expectation, notes);
  const typed = format === 'parquet' ? parquetFile(input, notes) : arrowFile(input, text.startsWith('ARROW1'));
  return new TypedReader(input.name, await withPandasIndex(input.name, typed, expectation, notes), expectation);
}
