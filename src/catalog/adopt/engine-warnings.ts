// Ways of storing a column that we read rightly, but that another engine's Iceberg reader does not.

import { childrenOf, type StoredField } from '../../parquet/decode/stored-fields.js';
import { quoted } from '../../text.js';

/** With this on, Spark on Iceberg 1.11 takes dictionary-encoded milliseconds for microseconds. */
export const VECTORIZATION = 'read.parquet.vectorization.enabled';

function troubleWith({ leaf, type, isTwoLevel }: StoredField): string | undefined {
  if (isTwoLevel)
    return "is an array in Parquet's old layout, which DuckDB's iceberg_scan reads as nulls and Spark fails on";
  if (leaf?.form === 'int96')
    return "has INT96 times, which DuckDB's iceberg_scan reads rightly only after SET TimeZone = 'UTC'";
  if (leaf?.form !== 'millis') return undefined;
  return type.kind === 'time'
    ? 'has times in milliseconds, which PyIceberg cannot read'
    : `has times in milliseconds. Spark misses rows when it filters on them, and reads them rightly only with the table property ${VECTORIZATION} off, as it now is`;
}

export function engineWarnings(fields: readonly StoredField[], prefix = ''): string[] {
  return fields.flatMap((field) => {
    const [name, trouble] = [prefix + field.name, troubleWith(field)];
    const own = trouble
      ? [`The column ${quoted(name)} ${trouble}. A copy made with write or importFiles has no such limit.`]
      : [];
    return [...own, ...engineWarnings(childrenOf(field), `${name}.`)];
  });
}
