// A file's schema as fields of our types, each with the levels that place its values. Parquet format, LogicalTypes.md,
// with its "Backward-compatibility rules" for lists and maps.

import { ChronopartError, corruptFile } from '../../errors.js';
import {
  BINARY,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  type Field,
  FLOAT,
  INT,
  isNested,
  LONG,
  MAX_PRECISION,
  type NestedType,
  type PrimitiveType,
  STRING,
  TIME,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  UNTYPED,
  UUID,
} from '../../schema/types.js';
import { quoted } from '../../text.js';
import type { SchemaNode } from '../open-file.js';
import {
  CONVERTED,
  FLOAT16_LOGICAL_TYPE,
  PHYSICAL,
  REPETITION,
  type SchemaElement,
  UUID_LOGICAL_TYPE,
} from '../thrift.js';

/** How the stored values differ from those of their type. */
export type StoredForm =
  'as is' | 'unsigned' | 'seconds' | 'millis' | 'nanos' | 'int96' | 'decimal' | 'half' | 'nothing';

export interface StoredLeaf {
  /** The position of its chunk in each row group. */
  readonly chunk: number;
  readonly physical: number;
  /** The bytes in each stored value, or 0 if they vary. */
  readonly width: number;
  readonly form: StoredForm;
  /** For a decimal, which may have more digits than our types hold. */
  readonly scale?: number;
  /** Set on an unsigned integer of any width. One of 8 or 16 bits is stored as the INT that it is read as. */
  readonly isUnsigned?: boolean;
}

/** The levels of the entries that are rows of a field's column: top-level rows, or the items of the nearest list. */
export interface RowLevels {
  readonly maxRepetition: number;
  readonly minDefinition: number;
}

/** The fields inside a nested type are stored fields too. */
export interface StoredField extends Field {
  /** The id that the file gives it, if any. */
  readonly fieldId: number | null;
  readonly rows: RowLevels;
  /** The definition level from which it is not null. */
  readonly definition: number;
  readonly leaf?: StoredLeaf;
  /** Set on a list of an older layout, in which the element itself repeats. */
  readonly isTwoLevel?: boolean;
}

export function childrenOf({ type }: StoredField): readonly StoredField[] {
  return isNested(type) ? (type.fields as readonly StoredField[]) : [];
}

export function leavesIn(fields: readonly StoredField[]): StoredField[] {
  return fields.flatMap((field) => (field.leaf ? [field] : leavesIn(childrenOf(field))));
}

const WIDTHS: Readonly<Record<number, number>> = {
  [PHYSICAL.boolean]: 1,
  [PHYSICAL.int32]: 4,
  [PHYSICAL.int64]: 8,
  [PHYSICAL.int96]: 12,
  [PHYSICAL.float]: 4,
  [PHYSICAL.double]: 8,
  [PHYSICAL.bytes]: 0,
};

type Meaning = readonly [type: PrimitiveType, form?: StoredForm];

function integerMeaning({ type, logicalType: logical, converted_type: converted }: SchemaElement): Meaning {
  const isLong = type === PHYSICAL.int64;
  const clock = logical?.TIMESTAMP ?? logical?.TIME;
  const isOldMillis = converted === CONVERTED.timeMillis || converted === CONVERTED.timestampMillis;
  const unit = (clock ? clock.unit.MILLIS : isOldMillis) ? 'millis' : !clock || clock.unit.MICROS ? 'as is' : 'nanos';
  const isTime = logical?.TIME || converted === CONVERTED.timeMillis || converted === CONVERTED.timeMicros;
  if (isTime && isLong === (unit !== 'millis')) return [TIME, unit];
  if (isLong && logical?.TIMESTAMP) return [logical.TIMESTAMP.isAdjustedToUTC ? TIMESTAMP : TIMESTAMP_NTZ, unit];
  if (isLong && (converted === CONVERTED.timestampMillis || converted === CONVERTED.timestampMicros))
    return [TIMESTAMP, unit];
  if (!isLong && (logical?.DATE || converted === CONVERTED.date)) return [DATE];
  const isUnsigned = logical?.INTEGER
    ? !logical.INTEGER.isSigned && logical.INTEGER.bitWidth >= 32
    : converted === CONVERTED.uint32 || converted === CONVERTED.uint64;
  if (isUnsigned) return [isLong ? decimal(20, 0) : LONG, 'unsigned'];
  return [isLong ? LONG : INT];
}

/** The model is older than some logical types, so they are found at the end of the element's own bytes. */
function endsWith({ encoded }: SchemaNode, logicalType: Uint8Array): boolean {
  return Buffer.compare(encoded.subarray(-4, -1), logicalType) === 0;
}

function meaningOf(node: SchemaNode, width: number): Meaning {
  const { element } = node;
  const { logicalType: logical, converted_type: converted } = element;
  switch (element.type) {
    case PHYSICAL.boolean:
      return [BOOLEAN];
    case PHYSICAL.float:
      return [FLOAT];
    case PHYSICAL.double:
      return [DOUBLE];
    case PHYSICAL.int96:
      return [TIMESTAMP, 'int96'];
    case PHYSICAL.bytes: {
      const isText = converted === CONVERTED.utf8 || converted === CONVERTED.enum || converted === CONVERTED.json;
      return [isText || logical?.STRING || logical?.ENUM || logical?.JSON ? STRING : BINARY];
    }
    case PHYSICAL.fixed:
      if (width === 2 && endsWith(node, FLOAT16_LOGICAL_TYPE)) return [FLOAT, 'half'];
      return [width === 16 && endsWith(node, UUID_LOGICAL_TYPE) ? UUID : { kind: 'fixed', length: width }];
    default:
      return integerMeaning(element);
  }
}

function primitiveOf(file: string, node: SchemaNode): Pick<StoredField, 'type' | 'leaf'> {
  const { element, name } = node;
  const physical = element.type ?? -1;
  const width = physical === PHYSICAL.fixed ? element.type_length || undefined : WIDTHS[physical];
  if (width === undefined || width < 0) throw corruptFile(file, `the column ${quoted(name)} has no known type`);
  if (element.converted_type === CONVERTED.interval) {
    const message = `Column ${quoted(name)} has the Parquet type INTERVAL, which an Iceberg table cannot hold.`;
    throw new ChronopartError('UNSUPPORTED', message, { file, column: name });
  }
  const stored = { chunk: node.leaves[0], physical, width };
  if (element.logicalType?.UNKNOWN) return { type: UNTYPED, leaf: { ...stored, form: 'nothing' } };
  if (element.logicalType?.DECIMAL || element.converted_type === CONVERTED.decimal) {
    const digits = element.logicalType?.DECIMAL ?? element;
    const [precision, scale] = [digits.precision ?? 0, digits.scale ?? 0];
    const isNumber = physical === PHYSICAL.int32 || physical === PHYSICAL.int64;
    if (precision < 1 || scale < 0 || scale > precision || !(isNumber || physical >= PHYSICAL.bytes))
      throw corruptFile(file, `the column ${quoted(name)} is a decimal that cannot exist`);
    const type = decimal(Math.min(precision, MAX_PRECISION), Math.min(scale, MAX_PRECISION));
    return { type, leaf: { ...stored, form: 'decimal', scale } };
  }
  const [type, form = 'as is'] = meaningOf(node, width);
  const { converted_type: converted, logicalType: logical } = element;
  const isUnsigned =
    form === 'unsigned' ||
    logical?.INTEGER?.isSigned === false ||
    converted === CONVERTED.uint8 ||
    converted === CONVERTED.uint16;
  return { type, leaf: { ...stored, form, isUnsigned } };
}

const isRepeated = ({ element }: SchemaNode) => element.repetition_type === REPETITION.repeated;

function annotationOf({ element: { logicalType: logical, converted_type: converted }, children }: SchemaNode) {
  if (children.length !== 1 || !isRepeated(children[0])) return undefined;
  if (logical?.LIST || converted === CONVERTED.list) return 'list';
  if (!(logical?.MAP || converted === CONVERTED.map || converted === CONVERTED.mapEntries)) return undefined;
  // A map without values is a list of its keys.
  return children[0].children.length === 2 ? 'map' : 'list';
}

/** Whether the repeated group inside a list only wraps the element. In older layouts it is the element itself. */
function isWrapper({ name, children }: SchemaNode, list: SchemaNode): boolean {
  return children.length === 1 && !isRepeated(children[0]) && name !== 'array' && name !== `${list.name}_tuple`;
}

class SchemaReader {
  readonly #file: string;

  constructor(file: string) {
    this.#file = file;
  }

  /** A group with no leaves holds nothing, and is left out. */
  fields(nodes: readonly SchemaNode[], rows: RowLevels, definition: number): StoredField[] {
    return nodes.filter((node) => node.leaves.length > 0).map((node) => this.#field(node, rows, definition));
  }

  #field(node: SchemaNode, rows: RowLevels, outer: number): StoredField {
    if (!isRepeated(node))
      return this.#value(node, rows, outer + Number(node.element.repetition_type === REPETITION.optional));
    const items = itemLevels(rows, outer);
    const element = { ...this.#value(node, items, items.minDefinition), name: 'element' };
    return { ...fieldOf(node, rows, outer, { type: { kind: 'list', fields: [element] } }), isTwoLevel: true };
  }

  /** One value of a node, whether or not the node repeats. */
  #value(node: SchemaNode, rows: RowLevels, definition: number): StoredField {
    if (node.children.length === 0) return fieldOf(node, rows, definition, primitiveOf(this.#file, node));
    const kind = annotationOf(node) ?? 'struct';
    const fields =
      kind === 'struct'
        ? this.fields(node.children, rows, definition)
        : this.#members(node, kind, itemLevels(rows, definition));
    const isTwoLevel = kind === 'list' && !isWrapper(node.children[0], node);
    return { ...fieldOf(node, rows, definition, { type: { kind, fields } as NestedType }), isTwoLevel };
  }

  #members(node: SchemaNode, kind: 'list' | 'map', items: RowLevels): StoredField[] {
    const [repeated] = node.children;
    const members =
      kind === 'map' || isWrapper(repeated, node)
        ? this.fields(repeated.children, items, items.minDefinition)
        : [this.#value(repeated, items, items.minDefinition)];
    if (kind === 'list') return [{ ...members[0], name: 'element' }];
    if (members.length !== 2)
      throw corruptFile(this.#file, `the map ${quoted(node.name)} lacks its keys or its values`);
    return [
      { ...members[0], name: 'key', required: true },
      { ...members[1], name: 'value' },
    ];
  }
}

function itemLevels({ maxRepetition }: RowLevels, definition: number): RowLevels {
  return { maxRepetition: maxRepetition + 1, minDefinition: definition + 1 };
}

function fieldOf(
  { name, element }: SchemaNode,
  rows: RowLevels,
  definition: number,
  { type, leaf }: Pick<StoredField, 'type' | 'leaf'>,
): StoredField {
  return { id: 0, name, type, required: false, fieldId: element.field_id ?? null, rows, definition, leaf };
}

/** The fields are unnumbered, and all optional: other files need not share this one's lack of nulls. */
export function storedFields(file: string, columns: readonly SchemaNode[]): StoredField[] {
  return new SchemaReader(file).fields(columns, { maxRepetition: 0, minDefinition: 0 }, 0);
}
