// Catalog definitions: from a .sql file, from an object, and changed over time.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openCatalog } from 'chronopart';

const warehouse = mkdtempSync(join(tmpdir(), 'chronopart-'));
const catalog = await openCatalog({ warehouse });

await catalog.sql(readFileSync(new URL('../catalog/orders.sql', import.meta.url), 'utf8'));
const logs = await catalog.createTable('ops.logs', {
  columns: [
    { name: 'ts', type: 'TIMESTAMP', required: true },
    { name: 'message', type: 'STRING' },
  ],
  partitionBy: [{ transform: 'months', column: 'ts' }],
});
console.log((await catalog.listTables()).join()); // ops.logs,sales.orders

// The table outgrows months. Old files stay valid, and compaction moves them over when it suits.
await logs.append(['2024-03-14', '2024-03-15'].map((ts) => ({ ts, message: 'started' })));
await catalog.sql('ALTER TABLE ops.logs REPLACE PARTITION FIELD months(ts) WITH days(ts)');
await logs.compact();
console.log((await logs.partitions()).map(({ partition }) => partition.ts_day).join()); // 2024-03-14,2024-03-15

rmSync(warehouse, { recursive: true });
