// Has a real Spark evaluate seeded random expressions, compares every result with ours, and if none differs rewrites
// the sample that `npm test` checks. Usage: npm run oracle [-- COUNT [SEED]]

import fs from 'node:fs';
import { join } from 'node:path';
import { FUNCTIONS } from '../../dist/expr/functions/function-table.js';
import { ChronopartError, evaluate } from '../../dist/index.js';
import { run } from '../support/command.js';
import { ROOT, removeTemporaries, tempFolder } from '../support/files.js';
import { PYSPARK, pythonWith, SPARK_ENV } from '../support/python.js';
import { digestsIn } from '../support/zone-rules.js';
import { familiesFor } from './expressions.js';
import { seeded } from './random.js';
import { ZONES } from './values.js';

const [count = 120_000, seed = 1] = process.argv.slice(2).map(Number);
const BATCH = 150;
/** Of each family in each zone, this many go into the sample, as does the first call of each function. */
const SAMPLED = 1;

function ours(sql, timeZone) {
  try {
    return evaluate(sql, { timeZone }).text;
  } catch (error) {
    if (error instanceof ChronopartError) return { error: error.message.split('\n')[0] };
    throw new Error(`${sql} in ${timeZone}`, { cause: error });
  }
}

/** Java 17 prints some floating-point numbers with needless digits (JDK-4511638). Java 21 and we do not. */
function isSameNumber({ zone, sql, ours, spark }) {
  if (typeof ours !== 'string' || !/^-?\d\.\d+E-?\d+$/.test(spark)) return false;
  const { type, value } = evaluate(sql, { timeZone: zone });
  return value === (type === 'FLOAT' ? Math.fround(Number(spark)) : Number(spark));
}

const random = seeded(seed);
const isError = (result) => result?.error !== undefined;
const batches = ZONES.flatMap((zone) => {
  const families = Object.entries(familiesFor(random, zone));
  const cases = Array.from({ length: Math.ceil(count / ZONES.length) }, (_, i) => {
    const [family, make] = families[i % families.length];
    const sql = make();
    return { zone, family, sql, ours: ours(sql, zone), sampled: i < SAMPLED * families.length };
  });
  // One failure costs Spark its whole query, so the expressions that we refuse are sent alone.
  const accepted = cases.filter((each) => !isError(each.ours));
  const groups = Array.from({ length: Math.ceil(accepted.length / BATCH) }, (_, i) =>
    accepted.slice(i * BATCH, (i + 1) * BATCH),
  );
  return [...groups, ...cases.filter((each) => isError(each.ours)).map((each) => [each])];
});

const cwd = tempFolder();
fs.writeFileSync(
  join(cwd, 'in.json'),
  JSON.stringify(batches.map((batch) => [batch[0].zone, batch.map((each) => each.sql)])),
);
await run(await pythonWith(PYSPARK), [join(ROOT, 'test/oracle/evaluate.py'), 'in.json', 'out.json'], {
  cwd,
  env: SPARK_ENV,
});
const results = JSON.parse(fs.readFileSync(join(cwd, 'out.json'), 'utf8'));
removeTemporaries();

const cases = batches.flatMap((batch, b) => batch.map((each, i) => ({ ...each, spark: results[b][i] })));
const unlike = cases.filter(({ ours, spark }) => (isError(ours) ? !isError(spark) : ours !== spark));
const different = unlike.filter((each) => !isSameNumber(each));
for (const { family, zone, sql, ours, spark } of different)
  console.log(JSON.stringify({ family, zone, sql, ours, spark }));
const refused = cases.filter((each) => isError(each.spark)).length;
console.log(
  `${cases.length} expressions in ${ZONES.length} zones, of which Spark refused ${refused}: ${different.length} differences`,
);

console.log(
  `${unlike.length - different.length} floating-point results have the same value but more digits in this Java`,
);

if (different.length > 0) process.exitCode = 1;
else if (process.argv.length === 2) {
  for (const name of [...FUNCTIONS.keys()].filter((name) => /^\w/.test(name))) {
    const first = cases.find((each) => !unlike.includes(each) && new RegExp(`\\b${name}\\b`, 'i').test(each.sql));
    if (first) first.sampled = true;
  }
  const sample = cases
    .filter((each) => each.sampled && !unlike.includes(each))
    .map(({ zone, sql, spark }) => JSON.stringify([zone, sql, isError(spark) ? false : spark]));
  fs.writeFileSync(join(ROOT, 'test/fixtures/spark-results.jsonl'), `${sample.join('\n')}\n`);
  fs.writeFileSync(
    join(ROOT, 'test/fixtures/zone-rules.json'),
    `${JSON.stringify(digestsIn(sample.join()), null, 2)}\n`,
  );
}
