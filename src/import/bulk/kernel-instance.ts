// Running the parsing kernel: loading it, putting a plan and its input in its memory, and taking the columns out.

import { base64 } from '#kernel';
import { type Column, fixedColumn, nestedColumn, nullColumn, widthOf } from '../../columns/column.js';
import { type Field, isNested, typeSql } from '../../schema/types.js';
import { copyInto } from '../../wasm/workspace.js';
import type { ColumnPlan } from './column-plan.js';
import * as layout from './kernel-layout.js';

type Read = (root: number, start: number, limit: number, free: number, maxRecords: number, linesLeft: number) => number;

/** What ./kernel/main.ts exports. */
interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly lines: WebAssembly.Global;
  readonly recordCount: WebAssembly.Global;
  readonly doubtCount: WebAssembly.Global;
  readonly readJson: Read;
  readonly readCsv: Read;
  firstFreeAddress(): number;
  reach(address: number): void;
  setDialect(delimiter: number, quote: number, options: number): void;
  recordTable(): number;
  doubtTable(): number;
  extend(node: number, rows: number): void;
}

/** A CSV dialect as the kernel takes it. */
export type KernelDialect = readonly [delimiter: number, quote: number, options: number];

/** A column's node in the kernel's memory. */
export interface Node {
  readonly plan: ColumnPlan;
  readonly address: number;
  readonly children: readonly Node[];
}

/** The most cells in a batch, counting those that are null. */
const MAX_CELLS = 1 << 21;
/** WebAssembly memory never shrinks, so an instance that has grown past this is dropped. */
const MAX_KEPT_BYTES = 64 << 20;
const LF = 10;

let compiled: WebAssembly.Module | undefined;
let kept: Exports | undefined;

function instance(): Exports {
  compiled ??= new WebAssembly.Module(Buffer.from(base64, 'base64'));
  if (!kept || kept.memory.buffer.byteLength > MAX_KEPT_BYTES)
    kept = new WebAssembly.Instance(compiled).exports as unknown as Exports;
  return kept;
}

const countNodes = ({ children }: ColumnPlan): number => children.reduce((sum, child) => sum + countNodes(child), 1);
const keyBytes = ({ key, children }: ColumnPlan): number =>
  children.reduce((sum, child) => sum + keyBytes(child), Buffer.byteLength(key));

function byKey(a: ColumnPlan, b: ColumnPlan): number {
  return Buffer.byteLength(a.key) - Buffer.byteLength(b.key) || Buffer.compare(Buffer.from(a.key), Buffer.from(b.key));
}

/** One run of the kernel over some input. It must be finished with before the next is made on the same thread. */
export class KernelRun {
  readonly root: Node;
  /** By address. */
  readonly nodes = new Map<number, Node>();
  /** The bytes and the line ends that it has passed. */
  readonly bytes: number;
  readonly lines: number;
  /** Whether it stopped only because the batch was full. */
  readonly isFull: boolean;
  /** The kernel's two lists. Places in them are addresses, of which `inputAddress` is the input's first. */
  readonly records: Int32Array;
  readonly doubts: Int32Array;
  readonly inputAddress: number;
  readonly #exports = instance();
  readonly #nulls = new Map<string, Column>();
  #nextNode: number;
  #nextKey: number;

  /** Without a dialect, the input is JSON Lines. It must end with a line end. */
  constructor(plan: ColumnPlan, input: Uint8Array, dialect: KernelDialect | undefined, linesLeft: number) {
    const exports = this.#exports;
    const [first, count] = [exports.firstFreeAddress(), countNodes(plan)];
    const start = first + count * layout.NODE_BYTES + keyBytes(plan);
    const limit = start + input.length;
    // The kernel tries a key against the input before it knows that the input is as long.
    const free = limit + layout.INPUT_PADDING + keyBytes(plan);
    exports.reach(free);
    copyInto(this.memory.fill(0, first, start).fill(LF, limit, limit + layout.INPUT_PADDING), start, input);
    [this.#nextNode, this.#nextKey] = [first + layout.NODE_BYTES, first + count * layout.NODE_BYTES];
    this.root = this.#place(plan, first, !dialect);
    if (dialect) exports.setDialect(...dialect);
    const maxRecords = Math.ceil(MAX_CELLS / count);
    const end = (dialect ? exports.readCsv : exports.readJson)(first, start, limit, free, maxRecords, linesLeft);
    [this.inputAddress, this.bytes, this.lines] = [start, end - start, exports.lines.value];
    this.isFull = exports.recordCount.value === maxRecords && end < limit;
    this.records = this.#words(exports.recordTable(), layout.RECORD_WORDS * exports.recordCount.value).slice();
    this.doubts = this.#words(exports.doubtTable(), layout.DOUBT_WORDS * exports.doubtCount.value).slice();
  }

  /** Valid only until the kernel next runs, since its memory may then grow. */
  get memory(): Buffer {
    return Buffer.from(this.#exports.memory.buffer);
  }

  word({ address }: Node, word: number): number {
    return this.#words(address, layout.NODE_WORDS)[word];
  }

  /** Copies a column out. */
  column(node: Node, length: number): Column {
    const { type } = node.plan.field;
    if (this.word(node, layout.LENGTH) === 0 || node.plan.kind === layout.OTHER_RECORD)
      return this.#nullsOf(node.plan.field, length);
    this.#exports.extend(node.address, length);
    const copy = (word: number, size: number) =>
      new Uint8Array(this.#exports.memory.buffer, this.word(node, word), size).slice();
    const flags = copy(layout.VALID, length);
    const valid = flags.includes(0) ? flags : null;
    if (!isNested(type) && type.kind !== 'string')
      return fixedColumn(copy(layout.SLOTS, length * widthOf(type)), widthOf(type), valid);
    const offsets = new Int32Array(
      type.kind === 'struct' ? new ArrayBuffer(0) : copy(layout.SLOTS, 4 * length + 4).buffer,
    );
    if (!isNested(type)) return { layout: 'bytes', length, valid, offsets, bytes: copy(layout.TEXT, offsets[length]) };
    const count = type.kind === 'struct' ? length : offsets[length];
    const children = new Map(node.children.map((child) => [child.plan.field.id, child]));
    const columns = type.fields.map((field) => {
      const child = children.get(field.id);
      return child ? this.column(child, count) : this.#nullsOf(field, count);
    });
    return nestedColumn(type, { length, valid }, offsets, columns);
  }

  /** Columns of nothing but nulls share their memory. */
  #nullsOf({ type }: Field, length: number): Column {
    const key = `${length} ${typeSql(type)}`;
    if (!this.#nulls.has(key)) this.#nulls.set(key, nullColumn(type, length));
    return this.#nulls.get(key) as Column;
  }

  #words(address: number, count: number): Int32Array {
    return new Int32Array(this.#exports.memory.buffer, address, count);
  }

  #place(plan: ColumnPlan, address: number, isJson: boolean): Node {
    const {
      field: { type },
      key,
      children,
    } = plan;
    const [words, firstChild] = [this.#words(address, layout.NODE_WORDS), this.#nextNode];
    words[layout.KIND] = plan.kind;
    words[layout.FLAGS] = plan.flags;
    words[layout.DETAIL] = plan.detail;
    words[layout.KEY] = this.#nextKey;
    words[layout.KEY_LENGTH] = this.memory.write(key, this.#nextKey);
    words[layout.CHILDREN] = firstChild;
    words[layout.CHILD_COUNT] = children.length;
    words[layout.REQUIRED_COUNT] = isNested(type) ? type.fields.filter(({ required }) => required).length : 0;
    words[layout.WIDTH] = isNested(type) ? 0 : widthOf(type);
    words[layout.PRECISION] = type.kind === 'decimal' ? type.precision : 0;
    this.#nextKey += words[layout.KEY_LENGTH];
    this.#nextNode += children.length * layout.NODE_BYTES;
    const ordered = isJson && plan.kind === layout.STRUCT ? children.toSorted(byKey) : children;
    const node = {
      plan,
      address,
      children: ordered.map((child, i) => this.#place(child, firstChild + i * layout.NODE_BYTES, isJson)),
    };
    this.nodes.set(address, node);
    return node;
  }
}
