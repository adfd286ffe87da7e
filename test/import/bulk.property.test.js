// The parsing kernel, against the full parsers: the same rows, types, notes and errors, however a file is cut into
// pieces. RUNS=n searches further.

import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { seeded } from '../oracle/random.js';
import { tempFile, tempFolder } from '../support/files.js';
import { runs, SEEDS } from '../support/property.js';
import { allRows } from '../support/tables.js';

const control = vi.hoisted(() => ({ chunkBytes: Infinity, usesKernel: true, storedRows: 0 }));

vi.mock('../../src/import/bulk/pieces.js', async (real) => {
  const pieces = await real();
  async function* cut(chunks) {
    for await (const chunk of chunks)
      for (let at = 0; at < chunk.length; at += control.chunkBytes) yield chunk.subarray(at, at + control.chunkBytes);
  }
  async function* linePieces(chunks, delimiter) {
    for await (const piece of pieces.linePieces(cut(chunks), delimiter))
      yield { ...piece, isWhole: piece.isWhole && control.usesKernel };
  }
  return { ...pieces, linePieces };
});

vi.mock('../../src/import/bulk/parse-job.js', async (real) => {
  const { PARSE_JOB } = await real();
  function* run(job) {
    for (const part of PARSE_JOB.run(control.usesKernel ? job : { ...job, linesLeft: 2 ** 30 })) {
      control.storedRows += part.batch.length;
      yield part;
    }
  }
  return { PARSE_JOB: { ...PARSE_JOB, run } };
});

const list = (text) => text.split('|');

/** For each type, texts that are usual, and texts at or past the edge of what the kernel takes. */
const TEXTS = {
  BOOLEAN: [list('true|false'), list('TRUE|False|t|0|truex|fals')],
  INT: [list('0|7|-12|2147483647|-2147483648'), list('2147483648|-0|007|1.0|1.5|1e3|-|+1|1,000')],
  BIGINT: [
    list('1|-5|1234567890123456789|9223372036854775807'),
    list('-9223372036854775808|9223372036854775808|99999999999999999999|12.'),
  ],
  FLOAT: [list('1.5|-0.25|123456|0.1'), list('1234567|16777217|0.1234567|1e-3|NaN')],
  DOUBLE: [
    list('1.5|-0.001|123456789012.345|3|-0.0'),
    list('0.30000000000000004|0.1234567890123456789|1e21|1E-7|9007199254740993|.5|1.250|Infinity|1e999'),
  ],
  'DECIMAL(6,2)': [list('1.5|-19.90|9999.99|0|-0.01'), list('10000|1.234|1.230|-0.00|1e2')],
  DATE: [
    list('2024-02-29|1969-12-31|9999-12-31|2000-03-01'),
    list('2023-02-29|1900-02-29|0999-01-01|2024-04-31|2024-13-01|2024-3-1|20240301|2024-03-01 00:00:00'),
  ],
  TIMESTAMP: [
    list(
      '2024-03-10T02:30:00Z|2024-03-10 02:30:00|2024-11-03T01:30:00.5|1969-12-31T23:59:59.999999999Z|2024-01-01T00:00:00+05:30|2024-01-01 00:00:00-03|2024-01-01T00:00:00.123+0100',
    ),
    list(
      '2024-01-01T24:00:00Z|2024-01-01T23:59:60Z|2024-01-01T10:00|2024-01-01|2024-01-01T10:00:00.Z|2024-01-01T10:00:00+19:00|2024-01-01T1a:00:00|2024-01-01T10;00:00|1710513125',
    ),
  ],
  TIMESTAMP_NTZ: [
    list('2024-03-10 02:30:00|2024-03-10T02:30:00.25Z'),
    list('2024-01-01T00:00:00+01:00|2024-01-01T00:00:00+00:00'),
  ],
  'TIMESTAMP ': [
    list('1710513125123|1000000000000|1999999999999'),
    list('1710513125|999999999999|9999999999999|202403151432|2024-03-10T02:30:00Z'),
  ],
  UUID: [
    list('123e4567-e89b-12d3-a456-426614174000|ABCDEF01-0000-4000-8000-00000000000F'),
    list('123e4567e89b12d3a456426614174000|123e4567-e89b-12d3-a456-42661417400g'),
  ],
  TIME: [list('14:32:05|00:00:00.5'), list('25:00:00')],
  BINARY: [list('AQID'), list('!')],
  STRING: [
    list('a|some words|é😀|a string that is longer than sixteen bytes'),
    ['12', 'true', ' padded ', 'a"b', 'a\\b', 'x\ny', 'x\r\ny', 'a,b', '#x', '\\N', 'Total', '\u00a0NA'],
  ],
};

function textOf({ pick, chance }, type, oddness) {
  if (!chance(oddness)) return pick(TEXTS[type][0]);
  return chance(0.7)
    ? pick(TEXTS[type][1])
    : pick(['', ' ', 'NA', ` ${pick(TEXTS[type][0])}`, pick(TEXTS[pick(Object.keys(TEXTS))][0])]);
}

function csvFile(random, rows, oddness) {
  const { pick, chance, int } = random;
  const types = Array.from({ length: int(2, 4) }, () => pick(Object.keys(TEXTS)));
  const [delimiter, end, escapes] = [pick([',', ',', ';', '\t', ', ']), pick(['\n', '\r\n', '\r']), chance(0.2)];
  const quoted = (text) => `"${escapes ? text.replace(/["\\]/g, '\\$&') : text.replaceAll('"', '""')}"`;
  const cell = (text) => ((/[",;\r\n]/.test(text) && !chance(oddness() / 4)) || chance(0.1) ? quoted(text) : text);
  const line = () => {
    const cells = types.map((type) => cell(textOf(random, type, oddness())));
    if (!chance(oddness() / 2)) return cells.join(delimiter);
    return pick([
      '',
      '# a comment',
      '\\N',
      delimiter,
      cells.slice(1).join(delimiter),
      `${cells.join(delimiter)}${delimiter}`,
      `Total${delimiter}1`,
      `"5" nails${delimiter}${cells[1]}`,
    ]);
  };
  const header = types.map((_, i) => `c${i}`).join(delimiter);
  const columns = types.map((type, i) => `c${i} ${type}${chance(0.15) ? ' NOT NULL' : ''}`);
  return { name: 'in.csv', columns, text: [header, ...Array.from({ length: rows }, line)].join(end) + pick([end, '']) };
}

function jsonFile(random, rows, oddness) {
  const { pick, chance, int, one } = random;
  const space = () => (chance(0.05) ? pick([' ', '\t']) : '');
  const string = (text) => {
    const plain = JSON.stringify(text);
    return chance(0.2)
      ? plain.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      : plain;
  };
  const scalar = (type) => ({
    sql: type,
    make() {
      const text = textOf(random, type, oddness());
      const isBare = /^(-?\d[\d.eE+-]*|true|false|NaN)$/.test(text) && !/\d-/.test(text);
      return isBare !== chance(oddness() / 4) ? text : string(text);
    },
  });
  const object = (pairs) =>
    `{${space()}${pairs.map(([key, value]) => `${key}${space()}:${space()}${value}`).join(`${space()},${space()}`)}}`;
  const jsonFor = (type) =>
    chance(oddness() / 2)
      ? pick(['null', 'null', '[]', '{}', '"\\ud800"', '"\\x"', 'nul', '[1,]', '"\\/\\b"'])
      : type.make();
  const some = (make) => Array.from({ length: int(0, 3) }, make);
  function struct(depth) {
    const members = Array.from({ length: int(1, 3) }, (_, i) => ({
      name: pick([`k${i}`, `é${i}`, `a_key_that_is_longer_than_16_${i}`]),
      type: typeAt(depth),
      isRequired: chance(0.1),
    }));
    const sqlOf = (separator) =>
      members.map(({ name, type, isRequired }) => `\`${name}\`${separator}${type.sql}${isRequired ? ' NOT NULL' : ''}`);
    const make = () => {
      const pairs = members
        .filter(() => !chance(oddness()))
        .map(({ name, type }) => [JSON.stringify(name), jsonFor(type)]);
      if (chance(oddness() / 2))
        one(
          () => pairs.reverse(),
          () => pairs.push(['"extra"', '1']),
          () => pairs.push(...pairs.slice(0, 1)),
        );
      return object(pairs);
    };
    return { sql: `STRUCT<${sqlOf(': ')}>`, columns: sqlOf(' '), make };
  }
  function typeAt(depth) {
    if (depth === 0 || chance(0.6)) return scalar(pick(Object.keys(TEXTS)));
    const inner = typeAt(depth - 1);
    return one(
      () => struct(depth - 1),
      () => ({ sql: `ARRAY<${inner.sql}>`, make: () => `[${some(() => jsonFor(inner))}]` }),
      () => ({
        sql: `MAP<STRING, ${inner.sql}>`,
        make: () => object(some((_, i) => [`"${chance(oddness()) ? 0 : i}"`, jsonFor(inner)])),
      }),
    );
  }
  const { columns, make } = struct(2);
  if (chance(0.2))
    return {
      name: 'in.json',
      columns,
      text: `[\n${Array.from({ length: rows }, () => make().replace('{', '{\n')).join(',\n')}\n]`,
    };
  const line = (_, i) =>
    i > 0 && chance(oddness() / 3)
      ? pick(['', '[info] x', `${make()} ${make()}`, make().slice(0, -1), `${make()},`])
      : make();
  return { name: 'in.jsonl', columns, text: Array.from({ length: rows }, line).join(pick(['\n', '\r\n'])) };
}

async function outcomeOf(path, definition, { hasRejects, ...options }) {
  const warehouse = tempFolder();
  const [catalog, rejects] = [await openCatalog({ warehouse }), hasRejects ? join(warehouse, 'rejects') : undefined];
  if (definition) await catalog.sql(`CREATE TABLE t ${definition}`);
  try {
    const { columns, notes } = await catalog.importFiles('t', [path], {
      ...options,
      rejects,
      partitionBy: definition ? undefined : [],
    });
    const rows = await allRows((await catalog.loadTable('t')).rows({ as: 'json' }));
    // Whether a note on text is worth giving depends on counts, which leave out the values that the kernel takes.
    const said = notes.filter((note) => !note.includes('stays text')).sort();
    return {
      columns: columns.map(({ name, type }) => `${name} ${type}`),
      said,
      rows,
      rejected: rejects && fs.readFileSync(rejects, 'utf8'),
    };
  } catch (error) {
    if (error.name !== 'ChronopartError') throw error;
    return error.message;
  }
}

describe.each([
  ['CSV', csvFile],
  ['JSON', jsonFile],
])('%s', (_, makeFile) => {
  async function compare(random, { name, text }, definition) {
    const { pick, chance } = random;
    const path = tempFile(name, text);
    const options = {
      hasRejects: chance(0.85),
      inputTimeZone: pick([undefined, 'America/New_York', '+05:30']),
      nulls: pick([undefined, undefined, ['NA'], ['7', 'a']]),
      mergeSchema: definition && chance(0.2) ? true : undefined,
    };
    Object.assign(control, { chunkBytes: Infinity, usesKernel: false });
    const expected = await outcomeOf(path, definition, options);
    Object.assign(control, { chunkBytes: pick([Infinity, Math.ceil(text.length / 20)]), usesKernel: true });
    expect(await outcomeOf(path, definition, options), `${definition} ${JSON.stringify(options)}`).toEqual(expected);
  }

  test('into a table that exists', async () => {
    control.storedRows = 0;
    const property = fc.asyncProperty(SEEDS, (seed) => {
      const random = seeded(seed);
      const oddness = random.pick([0.02, 0.2]);
      const file = makeFile(random, 80, () => oddness);
      return compare(random, file, `(${file.columns})`);
    });
    await fc.assert(property, runs(0.8));
    expect(control.storedRows).toBeGreaterThan(1500);
  });

  test('into a new table, whose sample does not show all that the file has', async () => {
    control.storedRows = 0;
    const property = fc.asyncProperty(SEEDS, (seed) => {
      const random = seeded(seed);
      // The odd values are few, and mostly come after the sample.
      let calls = 0;
      makeFile(seeded(seed), 2050, () => calls++ && 0);
      return compare(
        random,
        makeFile(random, 2300, () => (calls-- > 0 ? 0 : 0.002)),
        undefined,
      );
    });
    await fc.assert(property, runs(0.2));
    expect(control.storedRows).toBeGreaterThan(15_000);
  });
});
