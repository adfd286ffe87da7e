// Random expressions over every function. Each family is a function that makes one.
import { evaluate } from '../../dist/index.js';
import { eventFamiliesFor } from './event-expressions.js';
import { quote, valuesFor } from './values.js';

const UNITS = 'YEAR yyyy YY quarter Month mon MM week DAY dd HOUR hour Minute second MILLISECOND microsecond tear';
const STEP_UNITS = 'YEAR QUARTER MONTH WEEK DAY HOUR MINUTE SECOND MILLISECOND MICROSECOND';
const FIELDS =
  'YEAR yrs YEAROFWEEK QTR quarter MON WEEK w DAY d DOW dayofweek DOW_ISO DOY HOUR hr m MINUTE SECOND secs';
const PARTS =
  'year quarter month day dayofmonth hour minute second weekofyear dayofyear dayofweek weekday dayname monthname';
const LETTERS =
  `G GGGG y yy yyy yyyy yyyyy D DD DDD M MM MMM MMMM L LL LLL LLLL d dd a h hh K KK k kk H HH m mm s ss S SS SSS
  SSSSSS SSSSSSSSS VV O OOOO X XX XXX XXXX XXXXX x xx xxx xxxx xxxxx Z ZZZ ZZZZ ZZZZZ`.split(/\s+/);
const PRINT_ONLY = 'Q QQ QQQ QQQQ q qqq qqqq E EEE EEEE F'.split(' ');
const BAD_LETTERS = "Y w u e MMMMM yyyyyyy ddd aa V b # ] ' n".split(' ');
const INTERVAL_TYPES = [
  ...'YEAR,MONTH,YEAR TO MONTH,DAY,HOUR,MINUTE,SECOND,DAY TO HOUR,DAY TO MINUTE,DAY TO SECOND'.split(','),
  ...'HOUR TO MINUTE,HOUR TO SECOND,MINUTE TO SECOND'.split(','),
];
const COMMON = [
  'yyyy-MM-dd',
  'yyyy-MM-dd HH:mm:ss',
  "yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
  'yyyyMMdd',
  'yyyyMMddHHmmss',
  'yyyyMMddHHmmssSSS',
  'M/d/yy h:mm a',
  'dd MMM yyyy HH:mm:ss Z',
  'yyyy-MM-dd[ HH:mm[:ss[.SSSSSS]]]',
  'yyyy-DDD',
  'G yyyy MMMM d',
  'yyyy-MM-dd HH:mm VV',
  "hh 'o''clock' a",
  'yMMdd Hmm',
];

export function familiesFor(random, zone) {
  const { int, pick, chance, word, one } = random;
  const v = valuesFor(random, zone);
  const { anyTime, timestamp, date, ntz, count, months, duration, number } = v;
  const instant = (sql) =>
    one(
      () => sql,
      () => `unix_micros(${sql})`,
    );
  const typed = () => one(timestamp, timestamp, date, ntz);
  const interval = () => one(months, duration);
  const orNull = (sql) => (chance(0.02) ? 'NULL' : sql);

  function pattern(letters) {
    if (chance(0.5)) return pick(COMMON);
    const parts = Array.from(
      { length: int(1, 6) },
      () => pick(chance(0.005) ? BAD_LETTERS : letters) + pick(['-', ' ', ':', '/', '.', "'T'", ' ', ', ']),
    );
    // Beside a fraction, Spark overlooks a quote that has no partner.
    return parts.filter((part) => !part.startsWith("'") || !parts.some((other) => other.startsWith('S'))).join('');
  }

  /** Text that mostly follows a pattern, and the pattern. */
  function patterned() {
    const format = pattern(LETTERS);
    let text;
    try {
      text = evaluate(`date_format(${timestamp()}, ${quote(format)})`, { timeZone: zone }).text;
    } catch {
      text = v.wallText();
    }
    if (chance(0.1)) text = text.toLowerCase();
    return `${quote(chance(0.25) ? v.damage(text) : text)}, ${quote(format)}`;
  }

  /** Two timestamps, often close together or whole months apart. */
  function pair() {
    const first = timestamp();
    const second = one(
      anyTime,
      () => `${first} + ${duration()}`,
      () => `${first} + ${months()} + INTERVAL ${int(-30, 30)} HOURS`,
    );
    return chance(0.5) ? [first, second] : [second, first];
  }

  function sequence() {
    const [start, sign] = [typed(), pick(['', '-'])];
    const [span, step] = pick([
      ['5 HOURS', '45 MINUTES'],
      ['4 DAYS', '1 DAY'],
      ['6 DAYS', '36 HOURS'],
      ['5 MONTHS', '1 MONTH'],
      ['3 YEARS', '7 MONTHS'],
      ['3 DAYS'],
    ]);
    return `sequence(${start}, ${start} + INTERVAL ${sign}${span}${step ? `, INTERVAL ${chance(0.98) ? sign : '-'}${step}` : ''})`;
  }

  const recent = () => `timestamp_seconds(${int(1.7e9, 1.74e9)})`;
  const clock = () =>
    `${int(0, 24)}, ${int(0, 60)}, ${one(
      () => int(0, 61),
      () => `${int(-1, 60)}.${int(0, 9999999)}`,
    )}`;
  const ymd = () =>
    one(
      () => v.dateText().split('-').map(Number).join(', '),
      () => `${int(-5, 10001)}, ${int(0, 13)}, ${int(0, 32)}`,
    );

  const narrow = () =>
    one(
      () => `${int(-128, 127)}Y`,
      () => `${int(-32768, 32767)}S`,
      () => word('-128Y 127Y -32768S 1Y -1S'),
    );
  const extreme = () =>
    one(
      () =>
        word(
          '127 128 -129 32768 2147483648 9223372036854775807 -9223372036854775808 9223372036855 127.9 -128.9 2147483647.5',
        ),
      () => word('9223372036854775807.5 1.5E18 9.223372036854776E18 -9.223372036854776E18 9.223372036854776E12 1E19'),
      () => word("2.147483648E9 -2.1474836485E9 1E10F 1E300 127.5D double('NaN') float('-inf') 99999999999999999999.5"),
    );
  const parts = (most) =>
    Array.from({ length: int(0, most) }, () => (chance(0.03) ? word('NULL 2000000000') : count()));
  const withSeconds = (list, most) =>
    (list.length === most ? [...list, `${count()}.${int(0, 9999999)}`] : list).join(', ');
  const calendar = () => `${word('make_interval try_make_interval')}(${withSeconds(parts(6), 6)})`;
  const intervalType = () => pick(INTERVAL_TYPES);

  /** Text that is mostly an interval of the type, as a whole literal or as its fields alone. */
  function intervalCast() {
    const type = intervalType();
    const literal = evaluate(
      `CAST(${type.includes('YEAR') || type === 'MONTH' ? months() : duration()} AS INTERVAL ${type})`,
    ).text;
    // Spark drops the sign of a lone number of seconds above -1.
    if (type === 'SECOND' && /'-?00\./.test(literal)) return intervalCast();
    const text = one(
      () => literal,
      () => literal.toLowerCase().replace("'", "-'"),
      () => literal.split("'")[1],
    );
    return `${word('cast try_cast try_cast')}(${quote(chance(0.3) ? v.damage(text) : text)} AS INTERVAL ${chance(0.9) ? type : intervalType()})`;
  }

  return {
    ...eventFamiliesFor(random, { ...v, typed }),
    convert_timezone: () =>
      `convert_timezone(${chance(0.3) ? '' : `${quote(pick([zone, v.zoneText()]))}, `}${quote(pick([zone, v.zoneText()]))}, ${anyTime()})`,
    trying: () =>
      one(
        () => `${word('try_to_date try_to_timestamp')}(${one(anyTime, patterned)})`,
        () => `${word('try_make_timestamp try_make_timestamp_ltz try_make_timestamp_ntz')}(${ymd()}, ${clock()})`,
        () => `unix_micros(${word('make_timestamp try_make_timestamp')}(${date()}))`,
        () => `to_timestamp_ntz(${chance(0.8) ? patterned() : `${typed()}, 'yyyy'`})`,
        () => `${word('to_char to_varchar')}(${typed()}, ${quote(pattern([...LETTERS, ...PRINT_ONLY]))})`,
        () => `timediff(${word(STEP_UNITS)}, ${pair().join(', ')})`,
      ),
    calendar_intervals: () =>
      one(
        calendar,
        () => `${one(typed, () => quote(v.wallText()))} ${word('+ -')} ${calendar()}`,
        () =>
          `unix_micros(${timestamp()} ${word('+ -')} make_interval(0, ${int(0, 1)}, 0, ${int(-1, 1)}, ${int(-25, 25)}))`,
        () => `${calendar()} ${word('+ -')} ${calendar()}`,
        () => `-${calendar()} ${word('* /')} ${pick([count(), '1.5', '0.3D'])}`,
        () => `extract(${word('YEAR MONTH DAY HOUR MINUTE SECOND')} FROM ${calendar()})`,
        () => `make_dt_interval(${withSeconds(parts(3), 3)})`,
        () => `make_ym_interval(${parts(2).join(', ')})`,
      ),
    interval_casts: () =>
      one(
        intervalCast,
        intervalCast,
        () =>
          `${word('cast try_cast')}(${one(
            count,
            narrow,
            () => `${count()}.${int(0, 9999999)}`,
            () => '9223372036855',
          )} AS INTERVAL ${intervalType()})`,
        () => `${word('cast try_cast')}(${interval()} AS ${word('tinyint smallint int decimal(6,2)')})`,
        () => `cast(${duration()} AS INTERVAL ${pick(INTERVAL_TYPES.slice(3))})`,
        () =>
          `cast(${quote((chance(0.3) ? v.damage : String)(`${count()} ${word('month YEARS weeks')} ${count()} ${word('days hour seconds')}`))} AS INTERVAL)`,
        () => `abs(${interval()})`,
      ),
    narrow_numbers: () =>
      one(
        () => `${narrow()} ${word('+ - * / % div')} ${one(narrow, narrow, number)}`,
        () => `${word('abs negative floor double')}(${narrow()})`,
        () => `pmod(${narrow()}, ${narrow()})`,
        () => `${word('tinyint smallint')}(${one(number, extreme, timestamp)})`,
        () => `coalesce(${narrow()}, ${one(narrow, number)}) * ${narrow()}`,
      ),
    extremes: () =>
      one(
        () =>
          `${word('cast try_cast try_cast')}(${one(extreme, extreme, () => `string(${extreme()})`)} AS ${word('tinyint smallint int bigint float decimal(19,0) decimal(38,10)')})`,
        () => `unix_micros(${word('cast try_cast')}(${extreme()} AS timestamp))`,
        () =>
          `try_cast(timestamp_micros(${word('9223372036854775807 -9223372036854775808 2147483648000000 128000000')}) AS ${word('tinyint int bigint double date decimal(5,0)')})`,
        () =>
          `try_cast(${word("date'5000000-01-01' '300000-01-01' date'-300000-01-01'")} AS ${word('timestamp timestamp_ntz date')})`,
        () =>
          `${quote(v.looseText())} ${pick(['<=>', 'IS DISTINCT FROM'])} CAST(NULL AS ${word('DATE INT TIMESTAMP')})`,
      ),
    rounding: () =>
      one(
        () =>
          `round(${one(number, number, narrow, extreme, () => `${count()}.${int(0, 99)}5${word('D F BD')}`)}${chance(0.2) ? '' : `, ${int(-4, 4)}`})`,
        () => `${word('greatest least')}(${orNull(typed())}, ${typed()}, ${orNull(typed())})`,
        () => `${word('greatest least')}(${one(count, narrow, extreme)}, ${one(count, extreme, () => 'NULL')})`,
      ),
    trunc: () => `trunc(${anyTime()}, ${orNull(quote(word(UNITS)))})`,
    date_trunc: () => instant(`date_trunc(${orNull(quote(word(UNITS)))}, ${anyTime()})`),
    clock_trunc: () => `unix_micros(date_trunc('${word('minute hour day week month')}', ${timestamp()}))`,
    text_to_date: () =>
      one(
        () => `cast(${quote(v.looseText())} as date)`,
        () => `${word('date to_date')}(${quote(v.looseText())})`,
      ),
    text_to_timestamp: () => instant(`${word('timestamp to_timestamp')}(${quote(v.looseText())})`),
    text_to_ntz: () => `cast(${quote(v.looseText())} as timestamp_ntz)`,
    literals: () =>
      one(
        typed,
        interval,
        number,
        () => `${word('date timestamp timestamp_ntz')}${quote(chance(0.8) ? v.wallText() : v.looseText())}`,
        () => `${word('date timestamp')}('epoch')`,
      ),
    casts: () =>
      one(
        () => `cast(${typed()} as ${word('date timestamp timestamp_ntz string')})`,
        () => `cast(${timestamp()} as ${word('bigint int double boolean decimal(20,3)')})`,
        () => `double(${one(timestamp, date)})`,
      ),
    number_casts: () =>
      one(
        () => `unix_micros(cast(${number()} as timestamp))`,
        () => `${word('cast try_cast')}(${number()} as ${word('int bigint double string decimal(12,2) boolean')})`,
        () => `cast(${quote(v.damage(`${count()}.${int(0, 99)}`))} as ${word('int bigint double decimal(5,1)')})`,
        () => `cast(${interval()} as bigint)`,
      ),
    parts: () => `${word(PARTS)}(${anyTime()})`,
    extract: () =>
      one(
        () => `extract(${word(FIELDS)} FROM ${anyTime()})`,
        () => `${word('date_part datepart')}('${word(FIELDS)}', ${anyTime()})`,
        () => `extract(${word('DAY HOUR MINUTE SECOND')} FROM ${timestamp()} - ${timestamp()})`,
        () => `extract(${word('YEAR MONTH')} FROM ${months()} * 1)`,
      ),
    add_days: () =>
      `${word('date_add dateadd date_sub add_months')}(${anyTime()}, ${orNull(chance(0.1) ? `'${count()}'` : count())})`,
    month_ends: () =>
      one(
        () => `last_day(${anyTime()})`,
        () => `next_day(${anyTime()}, '${word('Mo tue WEDNESDAY Thu fr Saturday SUN xx Thurs')}')`,
      ),
    datediff: () => `${word('datediff date_diff')}(${pair().join(', ')})`,
    timestampadd: () =>
      `unix_micros(timestamp(${word('timestampadd dateadd date_add')}(${word(`${STEP_UNITS} DAYOFYEAR`)}, ${count()}, ${anyTime()})))`,
    timestampdiff: () => `${word('timestampdiff datediff date_diff')}(${word(STEP_UNITS)}, ${pair().join(', ')})`,
    months_between: () => `months_between(${pair().join(', ')}${pick(['', ', false', ', true'])})`,
    date_format: () => `date_format(${anyTime()}, ${quote(pattern([...LETTERS, ...PRINT_ONLY]))})`,
    zone_names: () =>
      one(
        () => `date_format(${recent()}, 'z zzzz')`,
        () => `unix_timestamp(date_format(${recent()}, 'yyyy-MM-dd HH:mm z'), 'yyyy-MM-dd HH:mm z')`,
        () => `unix_timestamp(date_format(${recent()}, 'HH zzzz'), 'HH zzzz')`,
      ),
    from_unixtime: () => `from_unixtime(${v.seconds()}${chance(0.5) ? '' : `, ${quote(pattern(LETTERS))}`})`,
    parse: () =>
      one(
        () => instant(`to_timestamp(${patterned()})`),
        () => `${word('to_date unix_timestamp to_unix_timestamp')}(${patterned()})`,
      ),
    unix_timestamp: () =>
      one(
        () => `${word('unix_timestamp to_unix_timestamp')}(${anyTime()})`,
        () => `${word('to_date to_timestamp')}(${typed()}, 'yyyy')`,
      ),
    utc: () =>
      instant(
        `${word('from_utc_timestamp to_utc_timestamp')}(${anyTime()}, ${quote(chance(0.7) ? zone : v.zoneText())})`,
      ),
    make: () =>
      one(
        () => `make_date(${ymd()})`,
        () => instant(`make_timestamp(${ymd()}, ${clock()}${chance(0.7) ? '' : `, ${quote(v.zoneText())}`})`),
        () => `make_timestamp_ntz(${ymd()}, ${clock()})`,
        () => `unix_micros(make_timestamp(${v.wallText().split(/[- :]/).join(', ')}))`,
      ),
    epochs: () =>
      one(
        () => `${word('unix_seconds unix_millis unix_micros')}(${timestamp()})`,
        () => `unix_date(${date()})`,
        () => `date_from_unix_date(${int(-719162, 2932896)})`,
        () => `timestamp_seconds(${v.seconds()}${word('L .5 .123456 D .25D')})`,
        () => `timestamp_millis(${v.micros() / 1000n})`,
      ),
    sequence: () => one(sequence, sequence, () => `sequence(${int(-5, 5)}, ${int(-5, 5)}${pick(['', '', ', 2L'])})`),
    add_interval: () =>
      one(
        () => `${typed()} ${word('+ -')} ${interval()}`,
        () => `unix_micros(${timestamp()} ${word('+ -')} ${interval()})`,
        () => `${interval()} + ${typed()}`,
        () => `${quote(v.wallText())} ${word('+ -')} ${duration()}`,
        () => `${date()} ${word('+ -')} ${count()}`,
      ),
    subtract: () =>
      one(
        () => `${typed()} - ${typed()}`,
        () => `${timestamp()} - (${timestamp()} + ${duration()})`,
        () => `${quote(v.dateText())} - ${date()}`,
      ),
    intervals: () =>
      one(
        () => `${months()} ${word('+ -')} ${months()}`,
        () => `${duration()} ${word('+ - < =')} ${duration()}`,
        () => `${interval()} ${word('* /')} ${pick([count() || 1, '1.5', '0.3D', "'2'"])}`,
        () => `-(${interval()})`,
      ),
    arithmetic: () =>
      one(
        () => `${number()} ${word('+ - * / %')} ${number()}`,
        () => `${word('mod pmod')}(${number()}, ${number()})`,
        () => `${int(-1e9, 1e9)} div ${count()}`,
        () => `${word('abs floor ceil -')}(${number()})`,
      ),
    compare: () =>
      one(
        () => `${anyTime()} ${word('= != < <= > >= <=>')} ${anyTime()}`,
        () => `${number()} ${word('= < >=')} ${number()}`,
        () => `${typed()} BETWEEN ${anyTime()} AND ${anyTime()}`,
        () => `${date()} IN (${anyTime()}, ${anyTime()})`,
      ),
    choose: () =>
      one(
        () => `${word('coalesce nvl ifnull nullif')}(${orNull(anyTime())}, ${anyTime()})`,
        () => `coalesce(NULL, ${number()}, ${number()})`,
        () => `CASE WHEN ${anyTime()} < ${date()} THEN ${typed()} ELSE ${typed()} END`,
        () => `if(${anyTime()} IS NULL, ${count()}, ${number()})`,
      ),
    text: () =>
      one(
        () => `substring(${typed()}, ${int(-5, 12)}, ${int(-1, 12)})`,
        () => `${typed()} LIKE '${word('19% %-01 ____-0_% %:30:% 2%0%')}'`,
        () => `upper(monthname(${date()})) || '-' || length(${typed()})`,
      ),
    aliases: () =>
      one(
        () => `${word('to_timestamp_ltz to_timestamp_ntz string isnull isnotnull')}(${typed()})`,
        () => `${word('int bigint float decimal boolean ceiling negative positive isnan')}(${number()})`,
        () => `make_timestamp_ltz(${ymd()}, ${clock()})`,
        () => `concat(lower(dayname(${date()})), substr(${typed()}, ${int(-9, 9)}))`,
        () => `not(${date()} between ${typed()} and ${typed()})`,
        () => `string(binary(${quote(v.dateText())})) like '1%'`,
      ),
    clock: () =>
      pick([
        'curdate() = date(localtimestamp())',
        'now() = current_timestamp()',
        'current_date = to_date(current_timestamp)',
        'unix_timestamp() = unix_seconds(now())',
        "datediff(date'tomorrow', current_date())",
        "timestamp'today' = timestamp(current_date)",
        'current_timezone() IS NULL',
      ]),
  };
}
