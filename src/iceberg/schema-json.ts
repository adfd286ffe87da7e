// Schemas in Iceberg's JSON form.
import { ChronopartError } from '../errors.js';
import { decimal, type Field, type Type } from '../schema/types.js';
import { quoted } from '../text.js';

interface FieldJson {
  readonly id: number;
  readonly name: string;
  readonly required: boolean;
  readonly type: TypeJson;
  readonly doc?: string;
}

interface StructJson {
  readonly type: 'struct';
  readonly fields: readonly FieldJson[];
}

type TypeJson =
  | string
  | StructJson
  | {
      readonly type: 'list';
      readonly 'element-id': number;
      readonly element: TypeJson;
      readonly 'element-required': boolean;
    }
  | {
      readonly type: 'map';
      readonly 'key-id': number;
      readonly key: TypeJson;
      readonly 'value-id': number;
      readonly value: TypeJson;
      readonly 'value-required': boolean;
    };

export interface SchemaJson extends StructJson {
  readonly 'schema-id': number;
  readonly 'identifier-field-ids'?: readonly number[];
}

const SAME_NAME = [
  'boolean',
  'int',
  'long',
  'float',
  'double',
  'date',
  'time',
  'timestamptz',
  'string',
  'uuid',
  'binary',
] as const;

function primitiveFromJson(text: string): Type {
  const kind = text === 'timestamp' ? 'timestamp_ntz' : SAME_NAME.find((name) => name === text);
  if (kind) return { kind };
  const digits = /^decimal\(\s*(\d+)\s*,\s*(\d+)\s*\)$/.exec(text);
  if (digits) return decimal(Number(digits[1]), Number(digits[2]));
  const length = /^fixed\[\s*(\d+)\s*\]$/.exec(text);
  if (length) return { kind: 'fixed', length: Number(length[1]) };
  throw new ChronopartError('UNSUPPORTED', `The Iceberg type ${quoted(text)} is not supported.`);
}

function typeFromJson(json: TypeJson): Type {
  if (typeof json === 'string') return primitiveFromJson(json);
  if (json.type === 'struct') return { kind: 'struct', fields: fieldsFromJson(json.fields) };
  const members =
    json.type === 'list'
      ? [{ id: json['element-id'], name: 'element', type: json.element, required: json['element-required'] }]
      : [
          { id: json['key-id'], name: 'key', type: json.key, required: true },
          { id: json['value-id'], name: 'value', type: json.value, required: json['value-required'] },
        ];
  return { kind: json.type, fields: fieldsFromJson(members) };
}

export function fieldsFromJson(fields: readonly FieldJson[]): Field[] {
  return fields.map(({ id, name, required, type, doc }) => ({
    id,
    name,
    required,
    type: typeFromJson(type),
    doc: doc ?? undefined,
  }));
}

function typeToJson(type: Type): TypeJson {
  switch (type.kind) {
    case 'struct':
      return { type: 'struct', fields: type.fields.map(fieldToJson) };
    case 'list': {
      const [element] = type.fields.map(fieldToJson);
      return { type: 'list', 'element-id': element.id, element: element.type, 'element-required': element.required };
    }
    case 'map': {
      const [key, value] = type.fields.map(fieldToJson);
      return {
        type: 'map',
        'key-id': key.id,
        key: key.type,
        'value-id': value.id,
        value: value.type,
        'value-required': value.required,
      };
    }
    case 'decimal':
      return `decimal(${type.precision}, ${type.scale})`;
    case 'fixed':
      return `fixed[${type.length}]`;
    default:
      return type.kind === 'timestamp_ntz' ? 'timestamp' : type.kind;
  }
}

function fieldToJson({ id, name, required, type, doc }: Field): FieldJson {
  return { id, name, required, type: typeToJson(type), doc };
}

export function schemaToJson(fields: readonly Field[], id: number): SchemaJson {
  return { type: 'struct', 'schema-id': id, fields: fields.map(fieldToJson) };
}
