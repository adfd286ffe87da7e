// A transform of your own: fiscal years that begin on 1 April, named after the year in which they end.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { addMonths, makeDate, openCatalog, transforms, year } from 'chronopart';

transforms.register({
  name: 'fiscal_years',
  input: 'DATE',
  output: 'INT',
  // Date functions give null only for null or for a date that does not exist, and neither can happen here.
  apply: (date) => year(addMonths(date, 9)) as number,
  range: (fiscal) => [makeDate(fiscal - 1, 4, 1) as number, makeDate(fiscal, 3, 31) as number],
});

const warehouse = mkdtempSync(join(tmpdir(), 'chronopart-'));
const catalog = await openCatalog({ warehouse, timeZone: 'Asia/Tokyo' });
await catalog.sql('CREATE TABLE sales (sold TIMESTAMP, yen BIGINT) PARTITIONED BY (fiscal_years(sold))');
const sales = await catalog.loadTable('sales');
await sales.append([
  { sold: '2024-03-31 23:59:59', yen: 500 },
  { sold: '2024-04-01 00:00:00', yen: 700 },
  { sold: '2025-01-10 09:00:00', yen: 900 },
]);

const { files, totalFiles } = await sales.plan({ where: "sold >= '2024-04-01'" });
console.log(`${files.length} of ${totalFiles} files: ${JSON.stringify(files[0].partition)}`); // 1 of 2 files: {"sold_fiscal_years":"2025"}
rmSync(warehouse, { recursive: true });
