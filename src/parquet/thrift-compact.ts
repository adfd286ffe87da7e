// Thrift's compact protocol (Apache Thrift, doc/specs/thrift-compact-protocol.md), with the methods that
// parquetjs-lite's generated classes call. That package's own protocol makes several Buffers for each number, and
// cannot tell binary fields from text.
import type { Sink } from './sink.js';

const [BOOL, BYTE, DOUBLE, I16, I32, I64, STRING, STRUCT, MAP, SET, LIST] = [2, 3, 4, 6, 8, 10, 11, 12, 13, 14, 15];
/** Thrift's type for each compact type code. Codes 1 and 2 are true and false. */
const TYPES = [0, BOOL, BOOL, BYTE, I16, I32, I64, DOUBLE, STRING, LIST, SET, MAP, STRUCT];
const CODES = Array.from({ length: 16 }, (_, type) => TYPES.indexOf(type));

export class CompactWriter {
  readonly sink: Sink;
  readonly #outer: number[] = [];
  #lastId = 0;
  /** A boolean field's value is part of its header, so where that header stands is remembered. */
  #headerAt = 0;

  constructor(sink: Sink) {
    this.sink = sink;
  }

  writeStructBegin(): void {
    this.#outer.push(this.#lastId);
    this.#lastId = 0;
  }

  writeStructEnd(): void {
    this.#lastId = this.#outer.pop() ?? 0;
  }

  writeFieldBegin(_name: string, type: number, id: number): void {
    const step = id - this.#lastId;
    const short = step > 0 && step < 16;
    this.#headerAt = this.sink.length;
    this.sink.byte((short ? step << 4 : 0) | CODES[type]);
    if (!short) this.sink.zigzag(id);
    this.#lastId = id;
  }

  /** A field's header in the form that does not depend on the field before it. */
  writeLongFieldBegin(type: number, id: number): void {
    this.sink.byte(CODES[type]);
    this.sink.zigzag(id);
  }

  writeListBegin(type: number, size: number): void {
    this.sink.byte((Math.min(size, 15) << 4) | CODES[type]);
    if (size >= 15) this.sink.varint(size);
  }

  writeString(value: string | Uint8Array): void {
    const bytes = typeof value === 'string' ? Buffer.from(value) : value;
    this.sink.varint(bytes.length);
    this.sink.append(bytes);
  }

  writeBool(value: boolean): void {
    if (!value) this.sink.bytes[this.#headerAt]++;
  }

  writeI32(value: number): void {
    this.sink.zigzag(value);
  }

  writeI64(value: number): void {
    this.sink.zigzag(value);
  }

  writeFieldStop(): void {
    this.sink.byte(0);
  }

  writeFieldEnd(): void {}

  writeListEnd(): void {}
}

const MAX_DEPTH = 32;

export class CompactReader {
  position: number;
  /** The bytes of each struct in the outermost struct's field 2, which in a footer is the schema. */
  readonly schemaBytes: Uint8Array[] = [];
  /** The ids of the outermost struct's fields, including those that the model skips. */
  readonly fieldIds = new Set<number>();
  readonly #bytes: Buffer;
  readonly #outer: { readonly id: number; readonly start: number }[] = [];
  #lastId = 0;
  #pendingBool: boolean | undefined;

  constructor(bytes: Buffer, position: number) {
    this.#bytes = bytes;
    this.position = position;
  }

  readStructBegin(): void {
    if (this.#outer.push({ id: this.#lastId, start: this.position }) > MAX_DEPTH)
      throw new Error('its metadata is nested too deeply');
    this.#lastId = 0;
  }

  readStructEnd(): void {
    const { id, start } = this.#outer.pop() ?? { id: 0, start: 0 };
    if (this.#outer.length === 1 && id === 2) this.schemaBytes.push(this.#bytes.subarray(start, this.position));
    this.#lastId = id;
  }

  readFieldBegin(): { ftype: number; fid: number } {
    const header = this.readByte();
    const code = header & 15;
    if (code !== 0) this.#lastId = header >> 4 ? this.#lastId + (header >> 4) : this.readI32();
    if (this.#outer.length === 1) this.fieldIds.add(this.#lastId);
    this.#pendingBool = code === 1 || code === 2 ? code === 1 : undefined;
    return { ftype: TYPES[code], fid: this.#lastId };
  }

  readListBegin(): { etype: number; size: number } {
    const header = this.readByte();
    return { etype: TYPES[header & 15], size: header >> 4 === 15 ? this.#length() : header >> 4 };
  }

  /** Always bytes: statistics are binary, and the adapter decodes what is text. */
  readString(): Buffer {
    const length = this.#length();
    this.position += length;
    return this.#bytes.subarray(this.position - length, this.position);
  }

  readBool(): boolean {
    return this.#pendingBool ?? this.readByte() === 1;
  }

  readByte(): number {
    if (this.position >= this.#bytes.length) throw new Error('its metadata ends early');
    return this.#bytes[this.position++];
  }

  readI32(): number {
    const value = this.#varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  readI64(): number {
    return this.readI32();
  }

  readFieldEnd(): void {}

  readListEnd(): void {}

  skip(type: number): void {
    if (type === BOOL) this.readBool();
    else if (type === BYTE) this.readByte();
    else if (type === DOUBLE) this.position += 8;
    else if (type === STRING) this.readString();
    else if (type === I16 || type === I32 || type === I64) this.#varint();
    else if (type === LIST || type === SET) {
      const { etype, size } = this.readListBegin();
      for (let i = 0; i < size; i++) this.skip(etype);
    } else if (type === STRUCT) {
      this.readStructBegin();
      for (let { ftype } = this.readFieldBegin(); ftype !== 0; { ftype } = this.readFieldBegin()) this.skip(ftype);
      this.readStructEnd();
    } else throw new Error('its metadata holds a field of an unknown type');
  }

  #varint(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.readByte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  #length(): number {
    const length = this.#varint();
    if (!(length <= this.#bytes.length - this.position)) throw new Error('its metadata ends early');
    return length;
  }
}
