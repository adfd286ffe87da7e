// The file that --output names.

import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { realpath, rename, rm, stat } from 'node:fs/promises';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { ChronopartError } from '../errors.js';
import { storageError } from '../storage/storage.js';
import type { ROW_FORMATS } from './row-formats.js';

const BY_EXTENSION: Readonly<Record<string, keyof typeof ROW_FORMATS>> = {
  '.csv': 'csv',
  '.tsv': 'tsv',
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
  '.parquet': 'parquet',
  '.arrow': 'feather',
  '.feather': 'feather',
  '.arrows': 'arrow',
  '.txt': 'table',
};

export function formatOfFile(path: string): keyof typeof ROW_FORMATS {
  const format = BY_EXTENSION[extname(path).toLowerCase()];
  if (format) return format;
  const known = Object.keys(BY_EXTENSION).join(', ');
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    `The name ${path} does not tell a format. End it in one of ${known}, or give --format. For Excel, use --format spreadsheet and a name that ends in .csv.`,
  );
}

/** The file appears only when it is whole, so a failure leaves an earlier one as it was. */
export async function writeOutput(path: string, pieces: AsyncIterable<string | Uint8Array>): Promise<void> {
  // A device or a pipe must not be replaced by a file, nor a link by what it leads to.
  const earlier = await stat(path).catch(() => undefined);
  const isSpecial = earlier?.isFile() === false;
  const target = await realpath(path).catch(() => path);
  const temporary = isSpecial ? undefined : `${target}.${randomUUID()}.tmp`;
  try {
    await pipeline(pieces, createWriteStream(temporary ?? path, { mode: earlier?.mode }));
    if (temporary) await rename(temporary, target);
  } catch (error) {
    if (temporary) await rm(temporary, { force: true });
    throw storageError('write', path, error);
  }
}
