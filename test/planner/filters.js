// Random filters over the columns ts (a timestamp), d (a date), n (an int), x (a double) and s (a string).
import { evaluate } from '../../src/index.js';

const UNITS = 'year quarter month week day hour minute second';
const PATTERNS = [
  'yyyy-MM-dd',
  'MM-dd',
  'HH:mm',
  'yyyyMMddHH',
  'EEE',
  'dd/MM/yyyy HH:mm',
  'h a',
  'yyyy-MM-dd HH:mm XXX',
  'D',
  'yy MMM',
];
const PARTS = 'year quarter month day hour minute second dayofweek weekday weekofyear dayofyear dayname monthname';

/** `instant` gives a constant timestamp near the data, as SQL. Constants are what an expression gives at one, so that filters sit on the edges. */
export function filtersFor({ int, pick, word, one, chance }, instant, timeZone) {
  const zone = () => pick(['UTC', 'America/St_Johns', 'Australia/Lord_Howe', timeZone]);
  const interval = () => `INTERVAL ${int(-30, 30)} ${word('MINUTES HOURS HOURS DAYS DAYS MONTHS')}`;

  function timestamp(depth) {
    if (depth === 0 || chance(0.35)) return 'ts';
    const inner = () => timestamp(depth - 1);
    return one(
      () => `date_trunc('${word(UNITS)}', ${inner()})`,
      () => `(${inner()} ${word('+ -')} ${interval()})`,
      () => `${word('from_utc_timestamp to_utc_timestamp')}(${inner()}, '${zone()}')`,
      () => `timestampadd(${word(UNITS)}, ${int(-3, 3)}, ${inner()})`,
      () => `timestamp(${date(depth - 1)})`,
      () => `timestamp(cast(${inner()} as ${word('timestamp_ntz string bigint')}))`,
      () => `to_timestamp(from_unixtime(unix_timestamp(${inner()})))`,
    );
  }

  function date(depth) {
    if (depth === 0 || chance(0.3)) return `to_date(${timestamp(depth)})`;
    const inner = () => date(depth - 1);
    return one(
      () => `trunc(${inner()}, '${word('year quarter month week')}')`,
      () => `${word('date_add date_sub add_months')}(${inner()}, ${int(-3, 3)})`,
      () => `last_day(${inner()})`,
      () => `next_day(${inner()}, '${word('Mo Fri Sunday')}')`,
      () => `make_date(year(ts), month(ts), ${int(1, 31)})`,
      () => `to_date(date_format(${timestamp(depth - 1)}, 'yyyy-MM-dd'))`,
    );
  }

  const swapped = (a, b) => (chance(0.5) ? `${a}, ${b}` : `${b}, ${a}`);
  const scalar = () =>
    one(
      () => timestamp(2),
      () => date(2),
      () => `${word(PARTS)}(${timestamp(2)})`,
      () => `${word(PARTS)}(${timestamp(1)})`,
      () => `date_format(${timestamp(1)}, '${pick(PATTERNS)}')`,
      () => `${word('datediff months_between')}(${swapped(timestamp(1), instant())})`,
      () => `timestampdiff(${word(UNITS)}, ${swapped(timestamp(1), instant())})`,
      () =>
        `(${word('unix_timestamp unix_millis bigint double')}(${timestamp(1)}) ${word('/ - * %')} ${pick([3600, 7, -2])})`,
      () => `(hour(ts) * 60 + minute(${timestamp(1)}))`,
      () => `(ts - ${one(instant, () => "date_trunc('day', ts)")})`,
      () => `cast(date_format(ts, 'yyyyMMdd') as int)`,
      () => `substring(${timestamp(1)}, 1, ${pick([7, 10, 13])})`,
      () => `coalesce(if(hour(ts) < ${int(0, 23)}, NULL, day(ts)), 0)`,
    );

  function constantFor(expression) {
    const { value, type, text } = evaluate(expression.replace(/\bts\b/g, instant()), { timeZone });
    if (value === null) return 'NULL';
    return type === 'TIMESTAMP'
      ? `timestamp_micros(${value})`
      : type === 'STRING' || type === 'DATE'
        ? `'${text}'`
        : text;
  }

  const operator = () => word('= = != < <= > >= <=>');
  function onTime() {
    const subject = scalar();
    return one(
      () => `${subject} ${operator()} ${constantFor(subject)}`,
      () => `${constantFor(subject)} ${operator()} ${subject}`,
      () => `${subject} ${pick(['', 'NOT'])} IN (${constantFor(subject)}, ${constantFor(subject)})`,
      () => `${subject} BETWEEN ${constantFor(subject)} AND ${constantFor(subject)}`,
      () => `${date(1)} ${operator()} ${date(1)}`,
      () => (chance(0.3) ? `${subject} IS NULL` : `ts ${operator()} ${instant()}`),
    );
  }

  const onOthers = () =>
    one(
      () => `${word('n n n+1 n%3 abs(n) -n n*2 n/2')} ${operator()} ${int(-5, 5)}${pick(['', '', '.5', 'L'])}`,
      () => `n ${pick(['', 'NOT'])} IN (${int(-5, 5)}, ${pick([int(-5, 5), 'NULL'])})`,
      () => `${word('x x -x x+1 int(x) string(x)')} ${operator()} ${pick([int(-2, 2), "double('NaN')", '0.0D'])}`,
      () => `s ${word('= != < >= LIKE')} '${word('a ab b a% %b é 😀 \uffff')}'`,
      () => `${word('d year(d) n x s')} IS ${pick(['', 'NOT'])} NULL`,
      () =>
        `${word('d last_day(d) d+1')} ${operator()} ${one(
          () => date(1),
          () => `date(${instant()})`,
        )}`,
    );

  function combined(atom, depth) {
    if (depth === 0 || chance(0.4)) return atom();
    const inner = () => combined(atom, depth - 1);
    return one(
      () => `(${inner()} AND ${inner()})`,
      () => `(${inner()} OR ${inner()})`,
      () => `NOT (${inner()})`,
    );
  }

  return { onTime: () => combined(onTime, 2), any: () => combined(() => one(onTime, onOthers), 2) };
}
