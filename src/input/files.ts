// Users' files as batches of a table's columns.
import { createReadStream } from 'node:fs';
import { type RecordBatch, RecordBatchReader } from 'apache-arrow';
import { ChronopartError } from '../errors.js';
import { openParquet } from '../parquet/file.js';
import { readRowGroup } from '../parquet/read.js';
import { fieldsOfArrow } from '../schema/arrow-types.js';
import type { Batch } from '../schema/column.js';
import { importRows, slicesOf } from '../schema/from-arrow.js';
import { Misfit } from '../schema/misfit.js';
import type { Field } from '../schema/types.js';
import { localStorage } from '../storage/local.js';
import { storedSource } from '../storage/storage.js';
import type { Zone } from '../time/zone.js';
import { coalesced } from './collect.js';

async function* recordBatches(path: string): AsyncGenerator<RecordBatch> {
  const head = Buffer.from(await localStorage.read(path, [0, 6])).toString('latin1');
  if (head.startsWith('PAR1')) {
    const file = await openParquet(storedSource(localStorage, path, (await localStorage.stat(path))?.bytes ?? 0));
    for (const group of file.metadata.row_groups.keys()) yield* readRowGroup(file, group, file.columns);
  } else if (head === 'ARROW1' || head.startsWith('\xff\xff\xff\xff'))
    yield* await RecordBatchReader.from(createReadStream(path));
  else
    throw new ChronopartError('INVALID_INPUT', `${path} is neither a Parquet nor an Arrow IPC file.`, { file: path });
}

export async function inferFields(path: string): Promise<Field[]> {
  for await (const batch of recordBatches(path)) return fieldsOfArrow(batch.schema.fields);
  throw new ChronopartError('INVALID_INPUT', `${path} has no rows to make a table from.`, { file: path });
}

async function* convert(paths: readonly string[], fields: readonly Field[], zone: Zone): AsyncGenerator<Batch> {
  for (const file of paths) {
    let count = 0;
    try {
      for await (const batch of recordBatches(file)) {
        for (const slice of slicesOf(batch)) {
          yield importRows(slice, fields, { zone, naiveZone: zone });
          count += slice.length;
        }
      }
    } catch (error) {
      throw error instanceof Misfit ? error.at({ file, row: count + error.row + 1 }) : error;
    }
  }
}

export function fileBatches(paths: readonly string[], fields: readonly Field[], zone: Zone): AsyncIterable<Batch> {
  return coalesced(convert(paths, fields, zone));
}
