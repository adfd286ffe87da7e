// Metadata files. History is nearly all of a large one, and planning needs none of it. So history is written first, a
// snapshot to a line, and the rest on the last line; a file in that layout has its history parsed only when asked for.
import { gunzipSync } from 'node:zlib';
import { decoding } from '../errors.js';
import { asBuffer } from '../schema/values.js';
import { parseJson, toJson } from './exact-json.js';
import { checkMetadata, findSnapshot, type Snapshot, type TableMetadata } from './metadata.js';

const HISTORY = ['snapshots', 'snapshot-log', 'metadata-log'] as const;
const OPENING = '{"snapshots":[\n';
/** A smaller file is parsed whole, which also finds any damage in it at once. */
const LAZY_BYTES = 64 << 10;

/** History never changes, so each item is turned into text once, not at every commit. */
const texts = new WeakMap<object, string>();

function textOf(item: object): string {
  const text = texts.get(item) ?? toJson(item);
  texts.set(item, text);
  return text;
}

export function metadataBytes(metadata: TableMetadata): Buffer {
  const { snapshots, 'snapshot-log': snapshotLog, 'metadata-log': metadataLog, ...rest } = metadata;
  const logs = `"snapshot-log":[${snapshotLog.map(textOf)}],"metadata-log":[${metadataLog.map(textOf)}]`;
  return Buffer.from(`${OPENING}${snapshots.map(textOf).join('\n,')}\n],${logs},\n${toJson(rest).slice(1)}`);
}

const currents = new WeakMap<TableMetadata, Snapshot>();

export function currentSnapshot(metadata: TableMetadata): Snapshot | undefined {
  return currents.get(metadata) ?? findSnapshot(metadata, metadata['current-snapshot-id']);
}

function textIn(bytes: Buffer): string {
  return (bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes) : bytes).toString();
}

function parseWhole(bytes: Buffer, file: string): TableMetadata {
  return checkMetadata(
    decoding(file, () => parseJson(textIn(bytes))),
    file,
  );
}

function parseLazily(bytes: Buffer, file: string): TableMetadata {
  const rest = parseJson(`{${bytes.toString('utf8', bytes.lastIndexOf('\n') + 1)}`) as TableMetadata;
  const start = bytes.lastIndexOf(`\n,{"snapshot-id":${rest['current-snapshot-id']},`) + 2;
  const current = parseJson(bytes.toString('utf8', start, bytes.indexOf('\n', start))) as Snapshot;
  const metadata = checkMetadata({ ...rest, snapshots: [current] }, file);
  let whole: TableMetadata | undefined;
  const history = () => {
    whole ??= parseWhole(bytes, file);
    return whole;
  };
  for (const key of HISTORY) Object.defineProperty(metadata, key, { enumerable: true, get: () => history()[key] });
  currents.set(metadata, current);
  return metadata;
}

export function parseMetadata(content: Uint8Array, file: string): TableMetadata {
  const bytes = asBuffer(content);
  if (bytes.length > LAZY_BYTES && bytes.toString('latin1', 0, OPENING.length) === OPENING) {
    try {
      return parseLazily(bytes, file);
    } catch {
      // Either the layout is not ours after all, or the file is damaged. Parsing it whole tells which.
    }
  }
  return parseWhole(bytes, file);
}

export const isMetadataFile = (uri: string) => /\.metadata\.json(\.gz)?$/.test(uri);

const VERSION_FILE = /(?:^|\/)v(\d+)\.(?:metadata\.json(?:\.gz)?|gz\.metadata\.json)$/;

/** The number of a metadata file in Hadoop layout, such as `v3.metadata.json`. It is 0 for any other name. */
export function versionOf(name: string | undefined): number {
  return Number(VERSION_FILE.exec(name ?? '')?.[1] ?? 0);
}

/** The UUID of the table that a metadata file belongs to, whatever its format version. Undefined if it shows none. */
export function tableUuidIn(content: Uint8Array): string | undefined {
  try {
    return JSON.parse(textIn(asBuffer(content)))['table-uuid'];
  } catch {
    return undefined;
  }
}
