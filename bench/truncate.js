// date_trunc over a column of ten million timestamps, beside DuckDB on one thread.
import { DuckDBInstance } from '@duckdb/node-api';
import * as arrow from 'apache-arrow';
import { dateTrunc } from '../dist/index.js';
import { inTurn, printTable } from './measure.js';

const ROWS = 10_000_000;
// A large prime step scatters the rows over ten years, so that neighbours share no day.
const [START, STEP, SPAN] = [1_420_070_400_000_000n, 179_424_673_123n, 315_360_000_000_000n];

const data = BigInt64Array.from({ length: ROWS }, (_, i) => START + ((BigInt(i) * STEP) % SPAN));
const column = arrow.makeVector({ type: new arrow.TimestampMicrosecond('UTC'), data });
const duckdb = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
await duckdb.run(`SET TimeZone = 'UTC';
  CREATE TABLE t AS SELECT make_timestamp(${START} + (range * ${STEP}) % ${SPAN}) plain, plain::TIMESTAMPTZ zoned FROM range(${ROWS})`);

const rows = [];
// In UTC, DuckDB gets its fastest path: a TIMESTAMP column, which needs no zone library. It only sums up its results.
for (const [timeZone, name, rounds] of [
  ['UTC', 'plain', 7],
  ['America/New_York', 'zoned', 1],
]) {
  await duckdb.run(`SET TimeZone = '${timeZone}'`);
  for (const unit of ['hour', 'day', 'month']) {
    const { ours, theirs } = await inTurn(
      {
        ours: () => dateTrunc(unit, column, { timeZone }),
        theirs: () => duckdb.run(`SELECT bit_xor(epoch_us(date_trunc('${unit}', ${name}))) FROM t`),
      },
      rounds,
    );
    rows.push({
      zone: timeZone,
      unit,
      'chronopart ms': ours.toFixed(0),
      'DuckDB ms': theirs.toFixed(0),
      ratio: (ours / theirs).toFixed(2),
    });
  }
}
printTable('date_trunc of 10M rows', rows);
