// Has a released version write a warehouse with every stored addition in it, and packs that as a fixture.
// Usage: node test/package/write-released-warehouse.js <a built checkout of the release>
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { brotliCompressSync } from 'node:zlib';
import { filesUnder, ROOT } from '../support/files.js';
import { DEFINITIONS, EVERY_TYPE, HALF_YEARS, hourlyRows, LONG_HISTORY } from './released-tables.js';

const checkout = resolve(process.argv[2]);
const { openCatalog, transforms } = await import(pathToFileURL(join(checkout, 'dist/index.js')));
const { version } = JSON.parse(fs.readFileSync(join(checkout, 'package.json')));

// The metadata records this path. It is made here, and fails if it exists, so that nothing else is removed with it.
const warehouse = '/tmp/released-warehouse';
fs.mkdirSync(warehouse);
transforms.register(HALF_YEARS);
const catalog = await openCatalog({ warehouse });
await catalog.sql(DEFINITIONS);

const zoned = await catalog.loadTable('zoned');
await zoned.append(hourlyRows(0, 48), { idempotencyKey: 'expired' });
await zoned.append(hourlyRows(48, 96), { idempotencyKey: 'kept' });
await zoned.expire({ olderThan: Date.now() + 1000 });
await catalog.sql('ALTER TABLE zoned REPLACE PARTITION FIELD ts_day WITH weeks(ts)');
await zoned.append(hourlyRows(96, 120));
await zoned.delete({ where: 'id = 7' });

await (await catalog.loadTable('hourly')).append(hourlyRows(0, 100));
await (await catalog.loadTable('custom')).append(hourlyRows(0, 3));
await (await catalog.loadTable('other.typed')).append([EVERY_TYPE, {}]);
const long = await catalog.loadTable('long');
for (let id = 0; id < LONG_HISTORY; id++) await long.append({ id }, { idempotencyKey: String(id).padEnd(1000, '.') });

const files = filesUnder(warehouse).map((name) => [name, fs.readFileSync(join(warehouse, name), 'latin1')]);
const packed = brotliCompressSync(JSON.stringify(Object.fromEntries(files)));
fs.writeFileSync(join(ROOT, `test/fixtures/warehouse-${version}.json.br`), packed);
fs.rmSync(warehouse, { recursive: true });
