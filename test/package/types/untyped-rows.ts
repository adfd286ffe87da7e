// Code that names no row type may use any column, as in version 0.1.0. This file is only compiled.
import { dateTrunc, filter, nextDay, openCatalog, type Rows, type ScanOptions, toDate, trunc } from 'chronopart';

declare const name: string;

const catalog = await openCatalog();
const table = await catalog.createTable('t', { columns: [{ name, type: 'INT' }], partitionBy: [name] });

class Visit {
  page = '/';
}
const rows: Rows = [new Visit(), { anything: 1 }, new Set([{ other: null }])];
await table.append(rows);

const conditions = [filter.eq('a', 1)];
conditions.push(filter.isNull('b'), filter.lt(name, 2));
let where = filter.eq('a', 1);
where = filter.and(where, ...conditions, { sql: 'c = ?', params: [1] });

const options: ScanOptions = { where, select: [name, 'a'] };
for await (const batch of table.scan(options)) batch.numRows satisfies number;
for await (const row of table.rows(options)) row[name] satisfies unknown;
for await (const row of table.rows({ as: 'json', select: ['a'] })) row.a satisfies unknown;

dateTrunc(name, trunc(nextDay(toDate('15/03/2024', 'dd/MM/yyyy', { timeZone: 'UTC' }), 'MO'), 'YYYY'));
