// The flights as CSV to day partitions, whole command, beside DuckDB; and how long --help takes beside bare Node.
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { compareCommands, measureProcess } from './commands.js';
import { FLIGHTS, fromRoot, inTurn, printTable, scratchFolder } from './measure.js';

const file = join(scratchFolder(), 'flights.csv');
await (await (await DuckDBInstance.create()).connect()).run(`COPY (FROM '${FLIGHTS}') TO '${file}'`);
await compareCommands('the whole command, from CSV', file);

const { help, bare } = await inTurn(
  { help: () => measureProcess([fromRoot('dist/cli/main.js'), '--help']), bare: () => measureProcess(['-e', '']) },
  11,
);
printTable('Starting', [
  { '--help ms': help.toFixed(0), 'bare Node ms': bare.toFixed(0), ratio: (help / bare).toFixed(2) },
]);
