// Turning each partition's encoded row groups into data files. A file is written in one go when it is complete, so
// the number of open files does not grow with the number of partitions.

import { randomUUID } from 'node:crypto';
import { Limiter } from '../concurrency.js';
import { CONTENT, type DataFile } from '../iceberg/data-file.js';
import { dataFileUri } from '../iceberg/locations.js';
import { numberProperty } from '../iceberg/properties.js';
import type { TableState } from '../iceberg/table-state.js';
import { footerBytes } from '../parquet/footer.js';
import { MAGIC } from '../parquet/thrift.js';
import type { Value } from '../schema/values.js';
import { isRemote } from '../storage/remote.js';
import { readSpill, type SpillFile } from '../storage/spill.js';
import { removeQuietly } from '../storage/storage.js';
import { metricsOf } from './column-metrics.js';
import type { EncodedRowGroup, FileFormat } from './encode-job.js';

const OPEN_FILES = 16;
/** Uploading this much is mostly waiting, so twice as many such files go at once. */
const SMALL_UPLOAD = 4 << 20;
/** About what the footer spends on each column chunk. */
const FOOTER_BYTES = 80;

/** Which partition a file is for. */
interface PartitionKey {
  readonly id: number;
  readonly values: readonly Value[];
}

/** A partition's row groups that are not yet in a finished file. */
interface OpenFile {
  readonly rowGroups: EncodedRowGroup[];
  bytes: number;
  /** The URI of a file with just these row groups, if one was written in the hope that no more would come. */
  writtenEarly?: string;
}

export class FileWriter {
  /** The bytes of row groups that wait in memory. */
  heldBytes = 0;
  spill: SpillFile | undefined;
  readonly #state: TableState;
  readonly #format: FileFormat;
  readonly #targetBytes: number;
  readonly #onFile: (rows: number, bytes: number) => void;
  readonly #writes = new Limiter(OPEN_FILES);
  readonly #prefix = randomUUID();
  readonly #open = new Map<number, OpenFile>();
  readonly #files = new Map<string, DataFile>();
  readonly #retracted = new Set<string>();

  constructor(state: TableState, format: FileFormat, onFile: (rows: number, bytes: number) => void) {
    this.#state = state;
    this.#format = format;
    this.#targetBytes = numberProperty(state.metadata.properties, 'write.target-file-size-bytes');
    this.#onFile = onFile;
  }

  /** Adds a row group, after rolling to a new file if this one would pass the target size. */
  async add(partition: PartitionKey, rowGroup: EncodedRowGroup): Promise<void> {
    const bytes = rowGroup.bytes + FOOTER_BYTES * rowGroup.chunks.length;
    if ((this.#open.get(partition.id)?.bytes ?? 0) + bytes > this.#targetBytes) await this.close(partition);
    const open = this.#open.get(partition.id) ?? { rowGroups: [], bytes: 0 };
    this.#open.set(partition.id, open);
    if (open.writtenEarly) this.#retracted.add(open.writtenEarly);
    open.writtenEarly = undefined;
    open.rowGroups.push(rowGroup);
    open.bytes += bytes;
    if (rowGroup.content instanceof Uint8Array) this.heldBytes += rowGroup.bytes;
  }

  /** Writes a file that is probably complete, so that the disk works while input is still being read. */
  async writeEarly({ id, values }: PartitionKey): Promise<void> {
    const open = this.#open.get(id);
    if (open) open.writtenEarly ??= await this.#start(values, [...open.rowGroups], () => {});
  }

  /** Makes the partition's row groups a finished file. */
  async close({ id, values }: PartitionKey): Promise<void> {
    const open = this.#open.get(id);
    if (!open) return;
    this.#open.delete(id);
    const { rowGroups, writtenEarly } = open;
    const finished = (uri: string) => {
      const { record_count: rows, file_size_in_bytes: bytes } = this.#files.get(uri) as DataFile;
      for (const rowGroup of rowGroups) if (rowGroup.content instanceof Uint8Array) this.heldBytes -= rowGroup.bytes;
      this.#onFile(rows, bytes);
    };
    if (writtenEarly) finished(writtenEarly);
    else await this.#start(values, rowGroups, finished);
  }

  async finish(): Promise<DataFile[]> {
    await this.#writes.finish();
    await removeQuietly(this.#state.storage, this.#retracted);
    return [...this.#files.values()].filter((file) => !this.#retracted.has(file.file_path));
  }

  async discard(): Promise<void> {
    await this.#writes.settle();
    await removeQuietly(this.#state.storage, this.#files.keys());
  }

  *#content(rowGroups: readonly EncodedRowGroup[], footer: Uint8Array): Generator<Uint8Array> {
    yield MAGIC;
    for (const { content, bytes } of rowGroups) {
      yield content instanceof Uint8Array
        ? content
        : readSpill(this.spill as SpillFile, content, Buffer.allocUnsafeSlow(bytes));
    }
    yield footer;
  }

  /** Resolves to the file's URI once writing it has begun. */
  async #start(
    partition: readonly Value[],
    rowGroups: readonly EncodedRowGroup[],
    written: (uri: string) => void,
  ): Promise<string> {
    const { fields, storage } = this.#state;
    const name = `${this.#prefix}-${String(this.#files.size).padStart(5, '0')}.parquet`;
    const uri = dataFileUri(this.#state, partition, name);
    const footer = footerBytes(rowGroups, fields, this.#format);
    let end = MAGIC.length;
    const offsets = rowGroups.map((rowGroup) => {
      end += rowGroup.bytes;
      return end - rowGroup.bytes;
    });
    this.#files.set(uri, {
      content: CONTENT.data,
      file_path: uri,
      file_format: 'PARQUET',
      partition,
      record_count: rowGroups.reduce((sum, rowGroup) => sum + rowGroup.rows, 0),
      file_size_in_bytes: end + footer.length,
      ...metricsOf(rowGroups, this.#format),
      split_offsets: offsets,
    });
    const content = { [Symbol.iterator]: () => this.#content(rowGroups, footer) };
    const weight = isRemote(uri) && end <= SMALL_UPLOAD ? 1 / 2 : 1;
    await this.#writes.start(weight, () => storage.write(uri, content).then(() => written(uri)));
    return uri;
  }
}
