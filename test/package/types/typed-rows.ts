// A row type is carried through writes, reads and filters. This file is only compiled.
import { tableFromArrays } from 'apache-arrow';
import { addMonths, dateTrunc, filter, openCatalog, type Table, toJsDate } from 'chronopart';

interface Event {
  id: bigint;
  ts: Date;
  kind: string | null;
  tags: Map<string, bigint> | null;
}

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function hasType<Expected>(): <Actual>(
  value: Actual & (Same<Actual, Expected> extends true ? unknown : never),
) => void;

const catalog = await openCatalog();
const events = await catalog.loadTable<Event>('events');
const ts = new Date();

await events.append({ id: 1n, ts });
await events.append([{ id: 2, ts: '2024-03-15', kind: null }]);
await events.append([events.rows(), events.rows({ as: 'json' }), events.scan(), tableFromArrays({ id: [1] })]);
// @ts-expect-error A column is misspelt.
await events.append([{ id: 1n, ts, knid: 'a' }]);
// @ts-expect-error A column is misspelt in a single row.
await events.overwrite({ id: 1n, ts, knid: 'a' });
// @ts-expect-error A column that cannot be null is missing.
await events.append([{ id: 1n }]);
// @ts-expect-error A value has the wrong type.
await events.append([{ id: 'one', ts }]);

for await (const row of events.rows()) row satisfies Event;
for await (const row of events.rows({ select: ['id'] })) hasType<Pick<Event, 'id'>>()(row);
for await (const row of events.rows({ as: 'json', select: ['ts', 'id', 'tags'] })) {
  hasType<string>()(row.ts);
  hasType<number | `${bigint}`>()(row.id);
  hasType<Record<string, number | `${bigint}`> | null>()(row.tags);
  // @ts-expect-error It was not selected.
  row.kind;
}
// @ts-expect-error A selected column is misspelt.
events.rows({ select: ['knid'] });
// @ts-expect-error A selected column is misspelt.
events.scan({ select: ['knid'] });

const madeElsewhere = filter.eq('kind', 'a');
await events.count({ where: filter.and(madeElsewhere, filter.not(filter.gt('id', 1)), filter.sql`hour(ts) = ${9}`) });
await events.delete({ where: madeElsewhere });
// @ts-expect-error A filter's column is misspelt.
await events.count({ where: filter.eq('knid', 'a') });
// @ts-expect-error A nested filter's column is misspelt.
events.rows({ where: filter.or(filter.isNull('kind'), filter.not(filter.in('knid', ['a']))) });

hasType<Table<Event>>()(await catalog.createTable<Event>('t', { columns: [{ name: 'id', type: 'BIGINT' }] }));
// @ts-expect-error A defined column is not in the row type.
await catalog.createTable<Event>('t', { columns: [{ name: 'di', type: 'BIGINT' }] });

// @ts-expect-error Text is not a row.
await events.append('hello');
await events.append({ id: 1, ts: Date.now(), tags: { a: 1n } });

async function copyRecent<Row extends { ts: Date }>(table: Table<Row>, column: keyof Row & string): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const row of table.rows({ where: filter.gt('ts', ts) })) if (row.ts > ts) rows.push(row);
  await table.append(table.rows());
  table.rows({ select: [column] });
  return rows;
}
await copyRecent(events, 'id');

const countRows = (table: Table) => table.count();
await countRows(events);

hasType<Date>()(toJsDate(19_797));
hasType<Date | null>()(toJsDate(addMonths(dateTrunc('day', ts), 1)));
// @ts-expect-error A Date needs no converting.
toJsDate(ts);

{
  await using writer = events.writer({ name: 'consumer' });
  await writer.write({ id: 1n, ts }, { checkpoint: 1 });
  // @ts-expect-error A column is misspelt.
  await writer.write({ id: 1n, ts, knid: 'a' });
}
// @ts-expect-error A key's column is misspelt.
await events.upsert([], { on: ['di'] });
