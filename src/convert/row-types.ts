// The types that carry a user's row type through a table's methods. For a table with none, `Row` is `unknown`.

import type { Table as ArrowTable, RecordBatch } from 'apache-arrow';

/** The name of a column of `Row`, or any text if the table has no row type. */
export type ColumnName<Row> =
  (keyof Row & string) | (unknown extends Row ? string : Row extends unknown ? keyof Row & string : never);

/** A row with only the selected columns. */
export type SelectedRow<Row, Column extends string> = unknown extends Row
  ? Record<string, unknown>
  : Row extends unknown
    ? Pick<Row, Column & keyof Row>
    : never;

/**
 * A row or a value as `rows({ as: 'json' })` gives it. A bigint becomes a number, or digits beyond 2^53; a `Date`
 * becomes ISO text; bytes become `base64:` text; a `Map` becomes an object, or pairs if its keys are not of the type `STRING`.
 * NaN, the infinities and -0 become text too, though their type still says number.
 */
export type JsonRow<Row> = Row extends bigint
  ? number | `${bigint}`
  : Row extends Date
    ? string
    : Row extends Uint8Array
      ? `base64:${string}`
      : Row extends ReadonlyMap<infer Key, infer Item>
        ? Key extends string
          ? Record<string, JsonRow<Item>>
          : [JsonRow<Key>, JsonRow<Item>][]
        : Row extends object
          ? { [Name in keyof Row]: JsonRow<Row[Name]> }
          : Row;

/** What may be written where `rows()` gives a `Value`: that, its JSON form, or another form that the column takes. */
export type InputValue<Value> = Value extends bigint
  ? bigint | number | `${bigint}`
  : Value extends Date
    ? Date | string | number | bigint
    : Value extends Uint8Array
      ? Uint8Array | `base64:${string}`
      : Value extends ReadonlyMap<infer Key, infer Item>
        ? Iterable<readonly [InputValue<Key>, InputValue<Item>]> | Readonly<Record<string, InputValue<Item>>>
        : Value extends readonly (infer Item)[]
          ? readonly InputValue<Item>[]
          : Value extends object
            ? InputRow<Value>
            : Value;

/** One row to write. A column that may be null may be left out. */
export type InputRow<Row> = object & {
  readonly [Name in keyof Row as null extends Row[Name] ? never : Name]: unknown;
} & { readonly [Name in keyof Row]?: InputValue<Row[Name]> };

/** What a write takes: an Arrow table or record batch, an object for a row, or a sync or async iterable of them. */
export type Rows<Row = unknown> =
  ArrowTable | RecordBatch | InputRow<Row> | (object & Row) | (object & Iterable<Rows<Row>>) | AsyncIterable<Rows<Row>>;
