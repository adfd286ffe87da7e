// Telling a file's format from its content, and opening a reader for it.
import { ChronopartError } from '../errors.js';
import { csvLayout } from './csv/csv-layout.js';
import { CsvReader } from './csv/csv-reader.js';
import type { FileReader } from './file-reader.js';
import { headOf, type InputBytes } from './input-bytes.js';
import { type InputOptions, inputError, MAX_RECORD_BYTES, recordTooLong } from './input-options.js';
import { JsonReader } from './json/json-reader.js';
import { utf8Chunks } from './text/encoding.js';
import { arrowFile, parquetFile, TypedReader } from './typed-reader.js';

/** What the table that the files go into says of them. */
export interface Expectation {
  readonly columns: readonly string[];
  readonly timeColumns: readonly string[];
}

/** Formats that people mistake for ours, by how they begin in hexadecimal. */
const OTHERS: readonly (readonly [RegExp, string])[] = [
  [/^504b0304/, 'a ZIP archive or an Excel workbook. Unpack it, or save it as CSV'],
  [/^d0cf11e0/, 'an Excel workbook. Save it as CSV'],
  [/^(28b52ffd|425a683.314159|fd377a585a|04224d18)/, 'compressed, but not with gzip. Unpack it first'],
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
  const chunks = () => utf8Chunks(input, options.encoding, notes);
  // Only a very long first line needs the second, larger look.
  for (const size of [256 << 10, MAX_RECORD_BYTES]) {
    const head = await headOf(chunks(), size);
    const text = head.toString('utf8', 0, 256 << 10);
    const isJson =
      /^\s*(\{\s*["}]|\[\s*[{\]])/.test(text) || (/\.(nd)?jsonl?(\.gz)?$/i.test(name) && text.trim() !== '');
    if (format ? format.startsWith('json') : isJson) {
      return new JsonReader(name, chunks, format === 'jsonl' || isJsonLines(text), columns, notes);
    }
    if (/^[^\r\n]*\0/.test(text))
      throw inputError('INVALID_INPUT', name, undefined, 'this is not a CSV, JSON, Parquet or Arrow file.');
    const layout = csvLayout(name, head, head.length < size, options, columns, notes);
    if (layout) return new CsvReader(name, chunks, layout, options);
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
  const [hex, text] = [head.toString('hex'), head.toString('latin1')];
  const isParquet = (text.startsWith('PAR1') && /[^ -~\t\r\n]/.test(text)) || /\.parquet$/i.test(input.name);
  const other = options.format ? undefined : OTHERS.find(([magic]) => magic.test(hex));
  if (other)
    throw new ChronopartError('UNSUPPORTED', `${input.name} cannot be read: it is ${other[1]}.`, { file: input.name });
  const format =
    options.format ??
    (text.startsWith('ARROW1\0') || hex.startsWith('ffffffff') ? 'arrow' : isParquet ? 'parquet' : undefined);
  if (format !== 'parquet' && format !== 'arrow') return openText(input, options, expectation, notes);
  return new TypedReader(
    input.name,
    format === 'parquet' ? parquetFile(input) : arrowFile(input, text.startsWith('ARROW1')),
    expectation.timeColumns,
  );
}
