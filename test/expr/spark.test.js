// What a real Spark 4.1 gave for a sample of the expressions that `npm run oracle` generates; false is an error.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FUNCTIONS } from '../../src/expr/functions/index.js';
import { ChronopartError, evaluate } from '../../src/index.js';
import { LIBRARY, run, script } from '../support/command.js';
import { ROOT } from '../support/files.js';

const FILE = join(ROOT, 'test/fixtures/spark-results.jsonl');
const cases = fs.readFileSync(FILE, 'utf8').trim().split('\n').map(JSON.parse);

function outcome(sql, timeZone) {
  try {
    return evaluate(sql, { timeZone }).text;
  } catch (error) {
    if (error instanceof ChronopartError) return false;
    throw error;
  }
}

test.each([...new Set(cases.map(([zone]) => zone))])("results equal Spark's in %s", (zone) => {
  const own = cases.filter(([each]) => each === zone);
  expect(own.map(([, sql]) => [zone, sql, outcome(sql, zone)])).toEqual(own);
});

test('the sample calls every function', () => {
  const text = cases.map(([, sql]) => sql.toLowerCase()).join(' ');
  const named = [...FUNCTIONS.keys()].filter((name) => /^\w/.test(name));
  expect(named.filter((name) => !new RegExp(`\\b${name}\\b`).test(text))).toEqual([]);
});

test.each([
  ['Asia/Kathmandu', 'tr_TR.UTF-8'],
  ['America/St_Johns', 'ar_EG.UTF-8'],
])('the host zone %s and locale %s change nothing', async (TZ, LANG) => {
  const program = `
    import fs from 'node:fs';
    import { evaluate } from ${LIBRARY};
    const cases = fs.readFileSync(${JSON.stringify(FILE)}, 'utf8').trim().split('\\n').map(JSON.parse);
    const wrong = cases.filter(([timeZone, sql, text]) => text !== false && evaluate(sql, { timeZone }).text !== text);
    console.log(JSON.stringify(wrong));`;
  expect(JSON.parse(await run(process.execPath, script(program), { env: { TZ, LANG, LC_ALL: LANG } }))).toEqual([]);
});
