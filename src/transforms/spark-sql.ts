// A derived column as a Spark SQL expression, for Spark to fill it when it writes to the table.
import { lastOf } from '../arrays.js';
import { quoteName, quoteString } from '../schema/types.js';
import type { BoundDerivation } from './partition-spec.js';

/** Null for a custom transform. It goes by epoch seconds, because Spark's casts depend on the session zone. */
export function derivedSql({ zone, bound: { definition, path } }: BoundDerivation): string | null {
  if (!definition || !path || !['years', 'quarters', 'months', 'weeks', 'days', 'hours'].includes(definition.name))
    return null;
  const column = path.map((field) => quoteName(field.name)).join('.');
  const isInstant = lastOf(path).type.kind === 'timestamptz';
  const seconds = `unix_seconds(${zone ? `from_utc_timestamp(${column}, ${quoteString(zone)})` : column})`;
  if (definition.name === 'hours')
    return `timestampadd(HOUR, floor(${seconds} / 3600), TIMESTAMP_NTZ '1970-01-01 00:00:00')`;
  const date = isInstant ? `date_from_unix_date(CAST(floor(${seconds} / 86400) AS INT))` : `CAST(${column} AS DATE)`;
  return definition.name === 'days' ? date : `trunc(${date}, '${definition.suffix}')`;
}
