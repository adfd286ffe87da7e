// Syntax trees. Names and literals are kept as written; binding gives them meaning.

/** Where a node stands in the text. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface ColumnSyntax {
  readonly name: string;
  readonly type: TypeSyntax;
  readonly required: boolean;
  readonly comment?: string;
}

/** `name(args)`, or with `members` a struct, an array or a map. */
export interface TypeSyntax {
  readonly name: string;
  readonly args: readonly number[];
  readonly members?: readonly ColumnSyntax[];
  /** The one or two fields after INTERVAL, in lower case. */
  readonly units?: readonly string[];
}

export type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';

export type Node =
  | { readonly kind: 'null' }
  | { readonly kind: 'boolean'; readonly value: boolean }
  | { readonly kind: 'number' | 'string' | 'bytes'; readonly text: string }
  | { readonly kind: 'typed'; readonly type: string; readonly text: string }
  /** `text` is either amounts with their units, or one value in the form of the units `from` to `to`. */
  | { readonly kind: 'interval'; readonly text: string; readonly from?: string; readonly to?: string }
  | { readonly kind: 'column'; readonly path: readonly string[] }
  /** `value[key]`, and `value.key` after anything but a column. */
  | { readonly kind: 'member'; readonly value: Syntax; readonly key: Syntax }
  | { readonly kind: 'parameter'; readonly key: string | number }
  /** Operators are calls too, under their own symbols. */
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Syntax[] }
  | { readonly kind: 'cast'; readonly value: Syntax; readonly type: TypeSyntax; readonly lenient: boolean }
  | { readonly kind: 'and' | 'or'; readonly args: readonly Syntax[] }
  | { readonly kind: 'in'; readonly value: Syntax; readonly list: readonly Syntax[] }
  | {
      readonly kind: 'case';
      readonly subject?: Syntax;
      readonly branches: readonly (readonly [when: Syntax, then: Syntax])[];
      readonly otherwise?: Syntax;
    };

export type Syntax = Node & Span;

/** `days(ts, 'Asia/Shanghai')`, `bucket(16, id)`, or a bare column, which is `identity`. */
export interface PartitionSyntax {
  readonly transform: string;
  readonly column: readonly string[];
  readonly size?: number;
  readonly zone?: string;
  readonly name?: string;
}
