// Turning each partition's encoded row groups into data files. A file is written in one go when it is complete, so
// the number of open files does not grow with the number of partitions.
import { randomUUID } from 'node:crypto';
import { CONTENT, type DataFile } from '../iceberg/data-file.js';
import { numberProperty } from '../iceberg/properties.js';
import type { TableState } from '../iceberg/state.js';
import { footerBytes } from '../parquet/footer.js';
import { MAGIC } from '../parquet/thrift.js';
import type { Value } from '../schema/values.js';
import { removeQuietly } from '../storage/storage.js';
import { partitionFolders } from '../transforms/spec.js';
import type { EncodedGroup, Format } from './job.js';
import { Limiter } from './limiter.js';
import { metricsOf } from './metrics.js';
import { readSpill, type SpillFile } from './spill.js';

const OPEN_FILES = 16;
/** A file up to this size is joined in memory, to be written with one call. */
const SMALL_FILE = 1 << 20;
/** About what the footer spends on each column chunk. */
const FOOTER_BYTES = 80;

/** A partition's row groups that are not yet in a file. */
export interface OpenFile {
  readonly partition: readonly Value[];
  groups: EncodedGroup[];
  bytes: number;
}

export class FileWriter {
  readonly files: DataFile[] = [];
  /** The bytes of row groups that wait in memory. */
  heldBytes = 0;
  spill: SpillFile | undefined;
  readonly #state: TableState;
  readonly #format: Format;
  readonly #targetBytes: number;
  readonly #onFile: (file: DataFile) => void;
  readonly #writes = new Limiter(OPEN_FILES);
  readonly #prefix = randomUUID();
  readonly #begun: string[] = [];

  constructor(state: TableState, format: Format, onFile: (file: DataFile) => void) {
    this.#state = state;
    this.#format = format;
    this.#targetBytes = numberProperty(state.metadata.properties, 'write.target-file-size-bytes');
    this.#onFile = onFile;
  }

  /** Adds a row group, after rolling to a new file if this one would pass the target size. */
  async add(open: OpenFile, group: EncodedGroup): Promise<void> {
    const bytes = group.bytes + FOOTER_BYTES * group.chunks.length;
    if (open.bytes + bytes > this.#targetBytes) await this.close(open);
    open.groups.push(group);
    open.bytes += bytes;
    if (group.content instanceof Uint8Array) this.heldBytes += group.bytes;
  }

  /** Starts writing the groups as a file. */
  async close(open: OpenFile): Promise<void> {
    const { groups, partition } = open;
    if (groups.length === 0) return;
    open.groups = [];
    open.bytes = 0;
    await this.#writes.start(1, () => this.#write(partition, groups));
  }

  finish(): Promise<void> {
    return this.#writes.finish();
  }

  async discard(): Promise<void> {
    await this.#writes.settle();
    await removeQuietly(this.#state.storage, this.#begun);
  }

  *#content(groups: readonly EncodedGroup[], footer: Uint8Array): Generator<Uint8Array> {
    yield MAGIC;
    for (const { content, bytes } of groups) {
      yield content instanceof Uint8Array
        ? content
        : readSpill(this.spill as SpillFile, content, Buffer.allocUnsafeSlow(bytes));
      if (content instanceof Uint8Array) this.heldBytes -= bytes;
    }
    yield footer;
  }

  async #write(partition: readonly Value[], groups: readonly EncodedGroup[]): Promise<void> {
    const { metadata, spec, fields, storage } = this.#state;
    const { leaves, codec } = this.#format;
    const folder = metadata.properties['write.data.path']?.replace(/\/+$/, '') ?? `${metadata.location}/data`;
    const index = this.#begun.length;
    const uri = [
      folder,
      ...partitionFolders(spec, partition),
      `${this.#prefix}-${String(index).padStart(5, '0')}.parquet`,
    ].join('/');
    this.#begun.push(uri);
    const footer = footerBytes(groups, fields, leaves, codec);
    let end = MAGIC.length;
    const offsets = groups.map((group) => {
      end += group.bytes;
      return end - group.bytes;
    });
    const content = this.#content(groups, footer);
    await storage.write(uri, end <= SMALL_FILE ? [Buffer.concat([...content])] : content);
    this.files[index] = {
      content: CONTENT.data,
      file_path: uri,
      file_format: 'PARQUET',
      partition,
      record_count: groups.reduce((sum, group) => sum + group.rows, 0),
      file_size_in_bytes: end + footer.length,
      ...metricsOf(groups, leaves),
      split_offsets: offsets,
    };
    this.#onFile(this.files[index]);
  }
}
