// What a real Spark 4.1 gave for a sample of the expressions that `npm run oracle` generates; false is an error.

import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FUNCTIONS } from '../../src/expr/functions/function-table.js';
import { ChronopartError, evaluate } from '../../src/index.js';
import { LIBRARY, run, script } from '../support/command.js';
import { ROOT, tempFile } from '../support/files.js';
import { rulesDigest } from '../support/zone-rules.js';

const fixture = (name) => fs.readFileSync(join(ROOT, 'test/fixtures', name), 'utf8');
const stored = fixture('spark-results.jsonl').trim().split('\n').map(JSON.parse);

// Spark's answers hold under the zone rules of their day. A newer Node may know better, as with Morocco's future.
const revised = Object.entries(JSON.parse(fixture('zone-rules.json'))).flatMap(([zone, digest]) =>
  rulesDigest(zone) === digest ? [] : zone,
);
const cases = stored.filter(([zone, sql]) => !revised.some((name) => zone === name || sql.includes(name)));

test('revised zone rules leave nearly all of the sample in force', () => {
  expect(cases.length / stored.length, revised.join()).toBeGreaterThan(0.85);
});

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
  const text = stored.map(([, sql]) => sql.toLowerCase()).join(' ');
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
    const cases = JSON.parse(fs.readFileSync(${JSON.stringify(tempFile('cases.json', JSON.stringify(cases)))}, 'utf8'));
    const wrong = cases.filter(([timeZone, sql, text]) => text !== false && evaluate(sql, { timeZone }).text !== text);
    console.log(JSON.stringify(wrong));`;
  expect(JSON.parse(await run(process.execPath, script(program), { env: { TZ, LANG, LC_ALL: LANG } }))).toEqual([]);
});
