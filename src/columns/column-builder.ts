// Building a column a value at a time. Rows are set in order, and a row can be set again, which is how one is undone.

import { isNested, type NestedType, type Type } from '../schema/types.js';
import { uuidBytes, type Value } from '../schema/values.js';
import { type Column, fixedColumn, nestedColumn, viewOf, widthOf } from './column.js';
import { copyBytes } from './take.js';

export class ColumnBuilder {
  readonly type: Type;
  /** The bytes in each slot, or 0 if values vary in length. */
  readonly #width: number;
  readonly #valid: Uint8Array;
  readonly #offsets: Int32Array;
  readonly #nested: Value[] = [];
  #bytes: Buffer;
  #view: DataView;
  #hasNulls = false;

  constructor(type: Type, capacity: number) {
    this.type = type;
    this.#width = isNested(type) ? 0 : widthOf(type);
    this.#valid = new Uint8Array(capacity);
    this.#offsets = new Int32Array(this.#width === 0 ? capacity + 1 : 0);
    this.#bytes = Buffer.alloc(capacity * (isNested(type) ? 0 : this.#width || 8));
    this.#view = viewOf(this.#bytes);
  }

  /** The bytes that the variable-length values of the first `rows` rows take. */
  textBytes(rows: number): number {
    return this.#width === 0 ? this.#offsets[rows] : 0;
  }

  setNull(row: number): void {
    this.#valid[row] = 0;
    this.#hasNulls = true;
    if (this.#width === 0) this.#offsets[row + 1] = this.#offsets[row];
  }

  /** Makes the rows from `start` up to `end` null. */
  setNulls(start: number, end: number): void {
    if (start === end) return;
    this.#valid.fill(0, start, end);
    this.#hasNulls = true;
    if (this.#width === 0) this.#offsets.fill(this.#offsets[start], start + 1, end + 1);
  }

  setInt32(row: number, value: number): void {
    this.#valid[row] = 1;
    this.#view.setInt32(4 * row, value, true);
  }

  /** Stores a whole number below 2^53 without making a BigInt of it. */
  setInt64(row: number, value: number): void {
    this.#valid[row] = 1;
    this.#view.setInt32(8 * row, value, true);
    this.#view.setInt32(8 * row + 4, Math.floor(value / 4294967296), true);
  }

  setDouble(row: number, value: number): void {
    this.#valid[row] = 1;
    this.#view.setFloat64(8 * row, value, true);
  }

  setBytes(row: number, source: Uint8Array, start: number, end: number): void {
    const at = this.#reserve(row, end - start);
    copyBytes(source, start, end - start, this.#bytes, at);
    this.#offsets[row + 1] = at + end - start;
  }

  /** Copies short ASCII by hand, since a native call costs more than such text does. False for any other text. */
  setAscii(row: number, text: string): boolean {
    const { length } = text;
    if (length > 32) return false;
    const at = this.#reserve(row, length);
    const bytes = this.#bytes;
    for (let k = 0; k < length; k++) {
      const code = text.charCodeAt(k);
      if (code > 0x7f) return false;
      bytes[at + k] = code;
    }
    this.#offsets[row + 1] = at + length;
    return true;
  }

  set(row: number, value: Value): void {
    const { kind } = this.type;
    this.#valid[row] = 1;
    if (value === null) this.setNull(row);
    else if (typeof value === 'boolean') this.#bytes[row] = Number(value);
    else if (typeof value === 'number') {
      if (kind === 'float') this.#view.setFloat32(4 * row, value, true);
      else if (kind === 'double') this.setDouble(row, value);
      else this.setInt32(row, value);
    } else if (typeof value === 'bigint') {
      this.#view.setBigInt64(this.#width * row, value, true);
      if (kind === 'decimal') this.#view.setBigInt64(16 * row + 8, value >> 64n, true);
    } else if (Array.isArray(value)) {
      this.#nested[row] = value;
      // A nested value has no bytes here. Its estimated size is kept so that `textBytes` can bound memory.
      this.#offsets[row + 1] = this.#offsets[row] + sizeOf(value);
    } else if (this.#width > 0)
      this.#bytes.set(typeof value === 'string' ? uuidBytes(value) : (value as Uint8Array), row * this.#width);
    else if (typeof value !== 'string') this.setBytes(row, value as Uint8Array, 0, value.length);
    else if (!this.setAscii(row, value)) {
      const at = this.#reserve(row, value.length > 4096 ? Buffer.byteLength(value) : 3 * value.length);
      this.#offsets[row + 1] = at + this.#bytes.write(value, at);
    }
  }

  finish(length: number): Column {
    const valid = this.#hasNulls ? this.#valid.subarray(0, length) : null;
    if (isNested(this.type)) {
      return nestedOf(
        Array.from({ length }, (_, row) => (this.#valid[row] ? (this.#nested[row] as readonly Value[]) : null)),
        this.type,
        valid,
      );
    }
    const bytes = new Uint8Array(
      this.#bytes.buffer,
      this.#bytes.byteOffset,
      length * this.#width + this.textBytes(length),
    );
    return this.#width > 0
      ? fixedColumn(bytes, this.#width, valid)
      : { layout: 'bytes', length, valid, offsets: this.#offsets.subarray(0, length + 1), bytes };
  }

  /** Makes room for a row's bytes, and returns where they go. */
  #reserve(row: number, size: number): number {
    const at = this.#offsets[row];
    this.#valid[row] = 1;
    if (at + size > this.#bytes.length) {
      const bytes = Buffer.allocUnsafeSlow(Math.max(at + size, 2 * this.#bytes.length));
      this.#bytes.copy(bytes, 0, 0, at);
      this.#bytes = bytes;
    }
    return at;
  }
}

function sizeOf(value: Value): number {
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + sizeOf(item), 16);
  return typeof value === 'string' || value instanceof Uint8Array ? 16 + value.length : 16;
}

function nestedOf(rows: readonly (readonly Value[] | null)[], type: NestedType, valid: Uint8Array | null): Column {
  const offsets = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) offsets[i + 1] = offsets[i] + (rows[i]?.length ?? 0);
  const items = type.kind === 'struct' ? rows : rows.flatMap((row) => row ?? []);
  const children = type.fields.map((field, f) =>
    columnOf(
      type.kind === 'list' ? items : items.map((tuple) => (tuple as readonly Value[] | null)?.[f] ?? null),
      field.type,
    ),
  );
  return nestedColumn(type, { length: rows.length, valid }, offsets, children);
}

export function columnOf(values: readonly Value[], type: Type): Column {
  const builder = new ColumnBuilder(type, values.length);
  for (let row = 0; row < values.length; row++) builder.set(row, values[row]);
  return builder.finish(values.length);
}
