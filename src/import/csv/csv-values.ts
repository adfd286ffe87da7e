// The text of a CSV field as a value of a table's column.

import { notNull } from '../../convert/from-js.js';
import { type Field, isNested } from '../../schema/types.js';
import type { Value } from '../../schema/values.js';
import type { ValueContext } from '../file-reader.js';
import { jsonConverter } from '../json/json-converter.js';
import { JsonParser } from '../json/json-parser.js';
import { textConverter } from '../text/text-converter.js';
import type { TextEvidence, TextSource } from '../text/text-evidence.js';

/** How a file's text is read. `watch` is where to record it, while a new table's types still rest on a sample. */
interface TextReading {
  readonly watch: TextEvidence | undefined;
  readonly source: TextSource;
  readonly nulls: readonly string[];
}

export type CsvConverter = (text: string, isQuoted: boolean) => Value;

function nestedConverter(field: Field, context: ValueContext): (text: string) => Value {
  const [parser, convert] = [new JsonParser(), jsonConverter(field, context)];
  return (text) => (text.trim() === '' ? null : convert(parser.parse(text)));
}

export function csvConverter(field: Field, context: ValueContext, { watch, source, nulls }: TextReading): CsvConverter {
  const { type } = field;
  const convert = isNested(type) ? nestedConverter(field, context) : textConverter(type, context.conventions(field));
  return (text, isQuoted) => {
    const isNullWord = nulls.includes(text.trim());
    if (!isNullWord) watch?.observe(text, source);
    // In a column of text, quotes keep a value from being taken for null.
    const isNull = isQuoted ? isNullWord && type.kind !== 'string' : text === '' || isNullWord;
    const value = isNull ? null : convert(text);
    if (value === null && field.required) throw notNull(field);
    return value;
  };
}
