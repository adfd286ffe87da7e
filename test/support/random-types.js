// Random column types. Each has its SQL, DuckDB's name for it, and a maker of values as [JavaScript, DuckDB literal].
import { sqlText } from './duckdb.js';

export function typesFor({ int, pick, one, chance }) {
  const bigint = (bits) =>
    BigInt.asIntN(
      bits,
      BigInt(`0x${Array.from({ length: 8 }, () => int(0, 65535).toString(16).padStart(4, '0')).join('')}`),
    );
  const bytes = (length) => Uint8Array.from({ length }, () => pick([0, 255, 128, int(0, 255)]));
  const blob = (value) => [value, `unhex('${Buffer.from(value).toString('hex')}')`];
  const plain = (value) => [value, `'${Object.is(value, -0) ? '-0.0' : value}'`];
  const micros = () =>
    one(
      () => bigint(58),
      () => 1_700_000_000_000_000n + bigint(pick([8, 30, 45])),
    );
  const special = () => pick([0, -0, Number.NaN, Infinity, -Infinity]);
  const text = () =>
    Array.from({ length: pick([0, 1, 3, 7, 8, 20, 300]) }, () => pick([..."ab'é\uffff😀 \u{10ffff}"])).join('');

  function decimal() {
    const precision = pick([1, 9, 10, 18, 19, 38, int(1, 38)]);
    const scale = int(0, precision);
    const value = () => {
      const digits = Array.from({ length: precision }, () => pick([9, 0, int(0, 9)])).join('');
      return plain(`${pick(['', '-'])}0${digits.slice(0, precision - scale)}.${digits.slice(precision - scale)}`);
    };
    return { sql: `DECIMAL(${precision},${scale})`, value };
  }

  const stamped = (wrap) => () => {
    const value = micros();
    return [value, wrap(`make_timestamp(${value})`)];
  };

  const primitive = () =>
    one(
      () => ({ sql: 'BOOLEAN', value: () => plain(chance(0.5)) }),
      () => ({ sql: 'INT', value: () => plain(Number(bigint(pick([4, 20, 32])))) }),
      () => ({ sql: 'BIGINT', value: () => plain(bigint(pick([4, 34, 49, 64]))) }),
      () => ({ sql: 'FLOAT', value: () => plain(chance(0.2) ? special() : int(-1e6, 1e6) / 64) }),
      () => ({ sql: 'DOUBLE', value: () => plain(chance(0.2) ? special() : int(-1e9, 1e9) / 7) }),
      decimal,
      () => ({
        sql: 'DATE',
        value: () => [int(-700_000, 2_000_000)].flatMap((days) => [days, `DATE '1970-01-01' + ${days}`]),
      }),
      () => ({ sql: 'TIME', value: () => plain(`${int(10, 23)}:${int(10, 59)}:${int(10, 59)}.${int(0, 999_999)}`) }),
      () => ({ sql: 'TIMESTAMP', duck: 'TIMESTAMPTZ', value: stamped((sql) => `${sql} AT TIME ZONE 'UTC'`) }),
      () => ({ sql: 'TIMESTAMP_NTZ', duck: 'TIMESTAMP', value: stamped(String) }),
      () => ({ sql: 'STRING', value: () => [text()].flatMap((value) => [value, sqlText(value)]) }),
      () => ({ sql: 'BINARY', duck: 'BLOB', value: () => blob(bytes(pick([0, 2, 5, 17, 300]))) }),
      () => ({
        sql: 'UUID',
        value: () =>
          plain(
            Buffer.from(bytes(16))
              .toString('hex')
              .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
          ),
      }),
      () =>
        [pick([1, 3, 4, 8, 11, 120])].map((length) => ({
          sql: `FIXED(${length})`,
          duck: 'BLOB',
          value: () => blob(bytes(length)),
        }))[0],
    );

  /** A type as a column has it: perhaps NOT NULL, and else with some nulls among its values. */
  function member(type) {
    const [required, nulls] = [chance(0.25), pick([0, 0.2, 0.9])];
    const duck = type.duck ?? type.sql;
    const value = () => {
      const [js, literal] = !required && chance(nulls) ? [null, 'NULL'] : type.value();
      return [js, `(${literal})::${duck}`];
    };
    return { ...type, sql: type.sql + (required ? ' NOT NULL' : ''), duck, value };
  }

  function nested(depth) {
    const [a, b] = [column(depth - 1), column(depth - 1)];
    const some = () => Array.from({ length: pick([0, 1, 4]) }, a.value);
    const literals = (items) => items.map(([, literal]) => literal);
    const type = pick([
      {
        sql: `ARRAY<${a.sql}>`,
        duck: `${a.duck}[]`,
        value: (items = some()) => [items.map(([js]) => js), `[${literals(items)}]`],
      },
      {
        sql: `STRUCT<a: ${a.sql}, b: ${b.sql}>`,
        duck: `STRUCT(a ${a.duck}, b ${b.duck})`,
        value: (x = a.value(), y = b.value()) => [{ a: x[0], b: y[0] }, `{a: ${x[1]}, b: ${y[1]}}`],
      },
      {
        sql: `MAP<INT, ${a.sql}>`,
        duck: `MAP(INT, ${a.duck})`,
        value: (items = some()) => [
          new Map(items.map(([js], key) => [key, js])),
          `map([${[...items.keys()]}], [${literals(items)}])`,
        ],
      },
    ]);
    return { ...type, nested: true };
  }

  const column = (depth = 2) => member(depth > 0 && chance(0.3) ? nested(depth) : primitive());
  return column;
}
