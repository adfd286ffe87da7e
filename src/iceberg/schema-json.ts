// Schemas in their JSON form. Iceberg spec, Appendix C, "Schemas".
import { ChronopartError } from '../errors.js';
import { decimal, type Field, type Type } from '../schema/types.js';
import { quoted } from '../text.js';

interface FieldJson {
  readonly id: number;
  readonly name: string;
  readonly required: boolean;
  readonly type: TypeJson;
  readonly doc?: string;
  readonly 'initial-default'?: unknown;
}

interface StructJson {
  readonly type: 'struct';
  readonly fields: readonly FieldJson[];
}

interface ListJson {
  readonly type: 'list';
  readonly 'element-id': number;
  readonly element: TypeJson;
  readonly 'element-required': boolean;
}

interface MapJson {
  readonly type: 'map';
  readonly 'key-id': number;
  readonly key: TypeJson;
  readonly 'value-id': number;
  readonly value: TypeJson;
  readonly 'value-required': boolean;
}

type TypeJson = string | StructJson | ListJson | MapJson;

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
  return fields.map(({ id, name, required, type, doc, 'initial-default': initial }) => ({
    id,
    name,
    required,
    type: typeFromJson(type),
    doc: doc ?? undefined,
    ...((initial ?? null) !== null && { hasInitialDefault: true }),
  }));
}

/** `stored` is the same type in an earlier schema. Whatever we don't understand in it is kept. */
function typeToJson(type: Type, stored?: TypeJson): TypeJson {
  switch (type.kind) {
    case 'struct':
      return structToJson(type.fields, stored as StructJson | undefined);
    case 'list': {
      const [{ id, type: element, required }] = type.fields;
      const before = stored as ListJson | undefined;
      return {
        ...before,
        type: 'list',
        'element-id': id,
        element: typeToJson(element, before?.element),
        'element-required': required,
      };
    }
    case 'map': {
      const [key, value] = type.fields;
      const before = stored as MapJson | undefined;
      return {
        ...before,
        type: 'map',
        'key-id': key.id,
        key: typeToJson(key.type, before?.key),
        'value-id': value.id,
        value: typeToJson(value.type, before?.value),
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

function structToJson(fields: readonly Field[], stored: StructJson | undefined): StructJson {
  const earlier = new Map(stored?.fields.map((field) => [field.id, field]));
  return {
    ...stored,
    type: 'struct',
    fields: fields.map(({ id, name, required, type, doc }) => {
      const before = earlier.get(id);
      return { ...before, id, name, required, type: typeToJson(type, before?.type), doc };
    }),
  };
}

/** With `previous`, its identifier fields and all that we don't understand in it carry over. */
export function schemaToJson(fields: readonly Field[], id: number, previous?: SchemaJson): SchemaJson {
  return { ...structToJson(fields, previous), 'schema-id': id };
}
