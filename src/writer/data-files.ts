// Turning each partition's encoded row groups into data files. A file is written in one go when it is complete, so
// the number of open files does not grow with the number of partitions.

import { randomUUID } from 'node:crypto';
import { CONTENT, type DataFile } from '../iceberg/data-file.js';
import { dataFileUri } from '../iceberg/locations.js';
import { numberProperty } from '../iceberg/properties.js';
import type { TableState } from '../iceberg/table-state.js';
import { footerBytes } from '../parquet/footer.js';
import { MAGIC } from '../parquet/thrift.js';
import type { Value } from '../schema/values.js';
import { readSpill, type SpillFile } from '../storage/spill.js';
import { removeQuietly } from '../storage/storage.js';
import { metricsOf } from './column-metrics.js';
import type { EncodedGroup, Format } from './encode-job.js';
import { Limiter } from './limiter.js';

const OPEN_FILES = 16;
/** About what the footer spends on each column chunk. */
const FOOTER_BYTES = 80;

/** A partition's row groups that are not yet in a finished file. */
export interface OpenFile {
  readonly partition: readonly Value[];
  groups: EncodedGroup[];
  bytes: number;
  /** The file that holds these groups, if it was written in the hope that no more would come. */
  draft?: string;
}

export class FileWriter {
  /** The bytes of row groups that wait in memory. */
  heldBytes = 0;
  spill: SpillFile | undefined;
  readonly #state: TableState;
  readonly #format: Format;
  readonly #targetBytes: number;
  readonly #onFile: (rows: number, bytes: number) => void;
  readonly #writes = new Limiter(OPEN_FILES);
  readonly #prefix = randomUUID();
  readonly #files = new Map<string, DataFile>();
  readonly #retracted = new Set<string>();

  constructor(state: TableState, format: Format, onFile: (rows: number, bytes: number) => void) {
    this.#state = state;
    this.#format = format;
    this.#targetBytes = numberProperty(state.metadata.properties, 'write.target-file-size-bytes');
    this.#onFile = onFile;
  }

  /** Adds a row group, after rolling to a new file if this one would pass the target size. */
  async add(open: OpenFile, group: EncodedGroup): Promise<void> {
    const bytes = group.bytes + FOOTER_BYTES * group.chunks.length;
    if (open.bytes + bytes > this.#targetBytes) await this.close(open);
    if (open.draft) this.#retracted.add(open.draft);
    open.draft = undefined;
    open.groups.push(group);
    open.bytes += bytes;
    if (group.content instanceof Uint8Array) this.heldBytes += group.bytes;
  }

  /** Writes a file that is probably complete, so that the disk works while input is still being read. */
  async draft(open: OpenFile): Promise<void> {
    if (open.groups.length > 0) open.draft ??= await this.#start(open.partition, [...open.groups], () => {});
  }

  /** Makes the groups a finished file. */
  async close(open: OpenFile): Promise<void> {
    const { groups, partition, draft } = open;
    if (groups.length === 0) return;
    Object.assign(open, { groups: [], bytes: 0, draft: undefined });
    const finished = (uri: string) => {
      const { record_count: rows, file_size_in_bytes: bytes } = this.#files.get(uri) as DataFile;
      for (const group of groups) if (group.content instanceof Uint8Array) this.heldBytes -= group.bytes;
      this.#onFile(rows, bytes);
    };
    if (draft) finished(draft);
    else await this.#start(partition, groups, finished);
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

  *#content(groups: readonly EncodedGroup[], footer: Uint8Array): Generator<Uint8Array> {
    yield MAGIC;
    for (const { content, bytes } of groups) {
      yield content instanceof Uint8Array
        ? content
        : readSpill(this.spill as SpillFile, content, Buffer.allocUnsafeSlow(bytes));
    }
    yield footer;
  }

  /** Resolves to the file's URI once writing it has begun. */
  async #start(
    partition: readonly Value[],
    groups: readonly EncodedGroup[],
    written: (uri: string) => void,
  ): Promise<string> {
    const { fields, storage } = this.#state;
    const name = `${this.#prefix}-${String(this.#files.size).padStart(5, '0')}.parquet`;
    const uri = dataFileUri(this.#state, partition, name);
    const footer = footerBytes(groups, fields, this.#format);
    let end = MAGIC.length;
    const offsets = groups.map((group) => {
      end += group.bytes;
      return end - group.bytes;
    });
    this.#files.set(uri, {
      content: CONTENT.data,
      file_path: uri,
      file_format: 'PARQUET',
      partition,
      record_count: groups.reduce((sum, group) => sum + group.rows, 0),
      file_size_in_bytes: end + footer.length,
      ...metricsOf(groups, this.#format),
      split_offsets: offsets,
    });
    await this.#writes.start(1, () => storage.write(uri, this.#content(groups, footer)).then(() => written(uri)));
    return uri;
  }
}
