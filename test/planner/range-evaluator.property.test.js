// Every claim of the range evaluator, checked against row evaluation. The cases come from the function table, so a new
// function is covered without a change here. RUNS=n searches further.
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { bind } from '../../src/expr/bind.js';
import { columnsOf } from '../../src/expr/expr.js';
import { exprTypeSql } from '../../src/expr/expr-types.js';
import { FUNCTIONS } from '../../src/expr/functions/function-table.js';
import { literal, node } from '../../src/expr/nodes.js';
import { print } from '../../src/expr/print.js';
import { compileRowEvaluator } from '../../src/expr/row-evaluator.js';
import { sessionOf } from '../../src/expr/session.js';
import { MetricsEvaluator } from '../../src/planner/metrics-evaluator.js';
import { compileRangeEvaluator } from '../../src/planner/range-evaluator.js';
import { mustMatch } from '../../src/planner/strict-evaluator.js';
import { WorkBudget } from '../../src/planner/work-budget.js';
import { BOOLEAN, typeSql } from '../../src/schema/types.js';
import { compare, valueToBytes } from '../../src/schema/values.js';
import { parseExpression } from '../../src/sql/expression-parser.js';
import { seeded } from '../oracle/random.js';
import { CHANGES } from '../support/zones.js';
import { rangesFor, TYPES } from './random-ranges.js';

// Most random calls fail, and a stack trace and a spelling suggestion for each would take most of the time.
Error.stackTraceLimit = 0;
vi.mock('../../src/text.js', async (real) => ({ ...(await real()), didYouMean: () => '', nearest: () => undefined }));

const { seed, numRuns } = fc.readConfigureGlobal();
const random = seeded(seed);
const { int, pick, chance } = random;

/** Two columns of each type. */
const FIELDS = [...TYPES, ...TYPES].map((type, id) => ({ id, name: `c${id}`, type, required: false }));

const quoted = (list) => list.split('|').map((text) => `'${text}'`);
const PATTERNS = quoted(
  'yyyy|yyyy-MM|yyyy-MM-dd|yyyyMMdd|yyyyMMddHHmmss|yyyy-MM-dd HH|yyyy-MM-dd HH:mm|yyyy-MM-dd HH:mm:ss|' +
    'yyyy-MM-dd HH:mm:ss.SSS|yyyy-MM-dd HH:mm:ss.SSSSSS|yyyy-MM-dd[ HH]|yyyy.MM|MM-dd|HH:mm|HHmmss|ss.S|d/M/y|dd MMM yy|' +
    'EEEE h a|QQQ G yyyy|D|HH:mm XXX|yyyy-MM-dd z|k K',
);
/** Constants, in groups of which a function takes either all or none. */
const CONSTANTS = [
  '0 1 -1 2 3 7 12 24 28 31 59 -24 1000 2024 2147483647 -2147483648'.split(' '),
  '0L 5L -3L 86400L 9223372036854775807L'.split(' '),
  '0.5 24.00 -1.50 3.00 0.001 59.999999 1e0 -2.5e0 1e300 0.25F'.split(' '),
  ['TRUE', 'FALSE', 'NULL'],
  quoted('year|quarter|month|week|day|hour|minute|second|millisecond|microsecond|dow|doy|yearofweek|Mon|Sunday'),
  quoted('UTC|+05:30|America/Havana|Pacific/Apia|Australia/Lord_Howe|America/St_Johns|America/New_York'),
  PATTERNS,
  quoted('%|a%|%1|%-1_ %|2024-03%|%:30%|_%_|%0 0%|__:__|%M|%.%|1%9|%/3/%|____-__-__ __:__:__'),
  ['1Y', '-128Y', '100Y', '300S'],
  ['make_interval(0, 1, 0, -2, 3)', 'make_interval(0, 0, 1)'],
  ['array(1, 2, NULL)', "array('a', '1')", "map('a', 1, '1', 2)", 'map(0, 1, 1, 2)', '(1, 2)'],
  quoted('-| |^a|^2024-0[23]|^1?|$|$.a'),
  quoted('|1|b|2024-03-15|2024-03-10 02:30:00'),
  ["DATE '2024-01-31'", "DATE '1969-12-31'", "TIMESTAMP '2024-03-31 10:00:00'", "TIMESTAMP_NTZ '2018-11-04 00:30:00'"],
  ['1 MONTH', '-13 MONTHS', '1 YEAR'].map((amount) => `INTERVAL ${amount}`),
  ['1 DAY', '-3 DAYS', '25 HOURS', '90 MINUTES', '1 MICROSECOND'].map((amount) => `INTERVAL ${amount}`),
];

const syntaxOf = new Map(CONSTANTS.flat().map((sql) => [sql, parseExpression(sql)]));
const constant = (sql) => ({ sql, syntax: syntaxOf.get(sql) });
const column = ({ name, type }) => ({ sql: `${name}:${typeSql(type)}`, syntax: { kind: 'column', path: [name] } });

/** A function, a cast or an operator: its arity, and how to make its syntax from its arguments'. */
const OPERATIONS = [
  ...[...FUNCTIONS].map(([name, { arity }]) => ({ name, arity, make: (args) => ({ kind: 'call', name, args }) })),
  ...[...TYPES.map(typeSql), 'TINYINT', 'SMALLINT', 'INTERVAL YEAR', 'INTERVAL HOUR', 'INTERVAL DAY TO SECOND'].flatMap(
    (sql) =>
      ['CAST', 'TRY_CAST'].map((word) => {
        const syntax = parseExpression(`${word}(x AS ${sql})`);
        return { name: `${word} AS ${sql}`, arity: [1, 1], make: ([value]) => ({ ...syntax, value }) };
      }),
  ),
  ...['and', 'or'].map((kind) => ({ name: kind, arity: [2, 3], make: (args) => ({ kind, args }) })),
  { name: 'in', arity: [2, 4], make: ([value, ...list]) => ({ kind: 'in', value, list }) },
  {
    name: 'case',
    arity: [2, 3],
    make: ([when, then, otherwise]) => ({ kind: 'case', branches: [[when, then]], otherwise }),
  },
]
  // These claim nothing, and need a nested column or may give a million elements or characters in each row.
  .filter(({ name, arity }) => arity[1] > 0 && !['size', 'cardinality', 'sequence', 'lpad', 'rpad'].includes(name));

const applied = ({ name, make }, args) => ({
  sql: `${name}(${args.map((arg) => arg.sql).join(', ')})`,
  syntax: make(args.map((arg) => arg.syntax)),
});

function bound({ syntax }, session) {
  try {
    const expr = bind({ start: 0, end: 0, ...syntax }, { source: '', session, fields: FIELDS });
    return expr.op === 'literal' ? undefined : expr;
  } catch (error) {
    if (error.name !== 'ChronopartError') throw error;
    return undefined;
  }
}

const SESSIONS = CHANGES.map(({ zone, at }) => ({ at, session: sessionOf({ timeZone: zone, now: at }, false) }));
const anyArgument = () => (chance(0.5) ? column(pick(FIELDS)) : constant(pick(pick(CONSTANTS))));

/** Lists of arguments that an operation takes, found by trying. Each found list is also varied one argument at a time. */
function argumentsFor(operation, wanted) {
  const found = [];
  const [least, most] = operation.arity;
  for (let tries = 0; found.length < wanted && tries < 500 * wanted; tries++) {
    const earlier = found.length > 0 && chance(0.5) ? pick(found) : undefined;
    const args = earlier
      ? earlier.with(int(0, earlier.length - 1), anyArgument())
      : Array.from({ length: int(Math.max(1, least), Math.min(most, least + (chance(0.9) ? 2 : 6))) }, anyArgument);
    const expr = bound(applied(operation, args), SESSIONS[0].session);
    // Calls that promise nothing, such as a date parsed from random text, would crowd out those that do.
    if (expr && (promisesBounds(expr) || chance(0.1))) found.push(args);
  }
  return found;
}

const promisesBounds = (expr) => (expr.op !== 'call' || expr.bounds !== undefined) && expr.args.every(promisesBounds);

const FAILED = Symbol('the row raises an error');

function evaluateRows(expr, rows) {
  const read = compileRowEvaluator(expr, (path) => (row) => row[path[0].id]);
  return rows.map((row) => {
    try {
      return read(row);
    } catch (error) {
      if (error.name !== 'ChronopartError') throw error;
      return FAILED;
    }
  });
}

function brokenClaim(range, value) {
  if (value === FAILED) return undefined;
  if (value === null) return range.mayBeNull ? undefined : 'is never null';
  if (!range.mayHaveValue) return 'is always null';
  if (Array.isArray(value)) return undefined;
  if (range.min !== undefined && compare(value, range.min) < 0) return `is at least ${range.min}`;
  if (range.max !== undefined && compare(value, range.max) > 0) return `is at most ${range.max}`;
  return range.isConstant && typeof value === 'number' && !Object.is(value, range.min)
    ? `is exactly ${range.min}`
    : undefined;
}

/** The manifest entry of a file with these columns. */
function fileOf(fields, columns) {
  const byId = (of) => fields.map((field, i) => ({ key: field.id, value: of(columns[i].stats, field.type) }));
  return {
    record_count: 100,
    split_offsets: [4],
    value_counts: byId(() => 100),
    null_value_counts: byId((stats) => Number(stats.mayHaveNulls)),
    nan_value_counts: byId((stats) => Number(stats.mayHaveNans)),
    lower_bounds: byId(({ min }, type) => valueToBytes(min, type)),
    upper_bounds: byId(({ max }, type) => valueToBytes(max, type)),
  };
}

/** Conditions on an expression: itself if it is one, a null check, and a comparison with one of its own results. */
function conditionsOn(expr, results) {
  const values = results.filter((value) => value !== null && value !== FAILED);
  const operator = pick(['=', '!=', '<', '<=', '>', '>=']);
  const compared = values.length > 0 && !Array.isArray(values[0]) && [expr, literal(expr.type, pick(values))];
  return [
    expr.type.kind === 'boolean' ? expr : node({ op: 'isnull' }, BOOLEAN, [expr]),
    ...(compared ? [node({ op: 'compare', operator }, BOOLEAN, compared)] : []),
  ];
}

const tally = { bounded: 0, none: 0, all: 0, proved: 0 };

/** Checks one expression over random ranges. Gives a description of the first claim that a row contradicts. */
function check(term) {
  const { session, at } = pick(SESSIONS);
  const expr = bound(term, session);
  if (!expr) return undefined;
  const fields = columnsOf(expr).map(([field]) => field);
  const columns = fields.map(({ type }) => rangesFor(random, at)(type));
  const rowAt = (choose) => Object.fromEntries(fields.map(({ id }, i) => [id, choose(columns[i])]));
  const rows = [
    ...(fields.length === 1 ? columns[0].samples.map((value) => rowAt(() => value)) : []),
    ...Array.from({ length: fields.length > 1 ? 24 : 0 }, () =>
      rowAt(({ samples, stats }) => (chance(0.4) ? pick([stats.min, stats.max]) : pick(samples))),
    ),
  ];
  const describe = (claim, row, value) => {
    const ranges = fields.map(
      ({ id, name }, i) => `${name} = ${row[id]} in [${columns[i].stats.min}, ${columns[i].stats.max}]`,
    );
    const shown = print(value, expr.type, session.zone);
    return `${term.sql} in ${session.zone.id} ${claim}, but with ${ranges.join(', ')} it is ${exprTypeSql(expr.type)} ${shown}`;
  };
  const slots = new Map(fields.map(({ id }, slot) => [id, slot]));
  const range = compileRangeEvaluator(expr, slots, { steps: 0 })(columns.map(({ stats }) => stats));
  const results = evaluateRows(expr, rows);
  if (range.min !== undefined) tally.bounded++;
  for (const [i, value] of results.entries()) {
    const claim = brokenClaim(range, value);
    if (claim) return describe(claim, rows[i], value);
  }
  for (const condition of conditionsOn(expr, results)) {
    const evaluator = new MetricsEvaluator(condition, session.zone, new WorkBudget(0.002));
    const matching = evaluator.rowsMatching(evaluator.columns.map(([{ id }]) => columns[slots.get(id)].stats));
    const isProved = mustMatch(condition, fileOf(fields, columns));
    if (matching !== 'some') tally[matching]++;
    if (isProved) tally.proved++;
    const wrong = evaluateRows(condition, rows).findIndex((value) =>
      value === true ? matching === 'none' : isProved || (value !== FAILED && matching === 'all'),
    );
    const claim = `${condition.operator ?? condition.op} ${condition.args[1]?.value ?? ''}`;
    if (wrong >= 0)
      return describe(
        `${claim} for ${isProved ? 'provably all' : matching}`,
        rows[wrong],
        results[wrong] === FAILED ? null : results[wrong],
      );
  }
  return undefined;
}

/** One fault for each operation is enough to read. */
function faultsIn(cases) {
  const faults = new Map();
  for (const [name, term] of cases) {
    const fault = faults.has(name) ? undefined : check(term);
    if (fault) faults.set(name, fault);
  }
  return [...faults.values()].slice(0, 30);
}

const usable = new Map(
  OPERATIONS.map((operation) => [operation, argumentsFor(operation, 20 + Math.min(200, numRuns / 10))]),
);

test('every function, cast and operator is tried', () => {
  expect([...usable].filter(([, found]) => found.length < 5).map(([{ name }]) => name)).toEqual([]);
});

test('each alone keeps its claims', () => {
  function* cases() {
    for (const [operation, found] of usable)
      for (let i = 0; i < 3 * numRuns; i++) yield [operation.name, applied(operation, pick(found))];
  }
  expect(faultsIn(cases())).toEqual([]);
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(10 * numRuns);
}, 3_600_000);

/** The operation with a term in place of one of its columns. */
function around(operation, term) {
  const args = pick(usable.get(operation));
  const places = [...args.keys()].filter((place) => args[place].syntax.kind === 'column');
  return [operation.name, applied(operation, args.with(pick(places) ?? 0, term))];
}

test('each pair keeps its claims', () => {
  function* cases() {
    for (const outer of OPERATIONS)
      for (const [inner, found] of usable)
        for (let i = 0; i < numRuns / 100; i++) yield around(outer, applied(inner, pick(found)));
  }
  expect(faultsIn(cases())).toEqual([]);
}, 3_600_000);

// Functions that take text know when it is a formatted time, and claim more then. Random pairs seldom meet that.
test('each keeps its claims on a formatted time', () => {
  const times = FIELDS.filter(({ type }) => /date|timestamp/.test(type.kind)).map(column);
  const [format, toText] = ['date_format', 'string'].map((name) => OPERATIONS.find((each) => each.name === name));
  const textConstants = CONSTANTS.flat().filter((sql) => sql.startsWith("'"));
  function* cases() {
    for (const outer of OPERATIONS) {
      for (let i = 0; i < numRuns; i++) {
        const pattern = constant(pick(PATTERNS));
        const text = chance(0.3) ? applied(toText, [pick(times)]) : applied(format, [pick(times), pattern]);
        yield around(outer, text);
        yield [outer.name, applied(outer, [text, chance(0.5) ? pattern : constant(pick(textConstants))])];
      }
    }
  }
  expect(faultsIn(cases())).toEqual([]);
}, 3_600_000);
