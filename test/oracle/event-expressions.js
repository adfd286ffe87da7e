// Random expressions of the kinds that filters on events have: on text, patterns, JSON, arrays, maps and tuples.
import { quote } from './values.js';

const PIECES = [
  'a',
  'b',
  'ab',
  'A',
  'B',
  ' ',
  ' ',
  '/',
  '-',
  '%',
  '_',
  '!',
  '1',
  '07',
  'é',
  'É',
  'ß',
  '😀',
  '\n',
  '\r\n',
  '\t',
  '.',
  '\\',
];
const REGEX_PARTS =
  String.raw`a b A é É 😀 . . ^ $ \d \D \w \W \s \S \h \v \b \B \A \z \Z \. \\ \- / - \x61 \u00e9 \x{1F600} \0141 \t \n
  [ab] [^a] [a-z] [^A-Z] [\w-] [\d\s] [^\W] []a] [a\]] [+-/] \p{L} \p{Lu} \P{L} \pN \p{Alpha} \p{Punct} \Qa.\E ] }`.split(
    /\s+/,
  );
const JSON_WORDS =
  String.raw`1 -0 12345678901234567890 1.50 1e2 0.0001 true false null null "x" "" "a\nb" "é😀" 'q' "\u001f\"" "1"`.split(
    ' ',
  );

export function eventFamiliesFor({ int, pick, chance, word, one }, { typed, count, damage }) {
  const several = (least, most, make) => Array.from({ length: int(least, most) }, make);
  const orNull = (sql) => (chance(0.07) ? 'NULL' : sql);
  const text = (most = 6) => orNull(quote(several(0, most, () => pick(PIECES)).join('')));
  const bytes = () => `X'${several(0, 4, () => word('00 61 c3 a9 ff')).join('')}'`;
  const small = () => orNull(`${int(-4, 7)}`);
  const wildcards = (mark) =>
    quote(
      several(1, 3, () => pick(['%', '%', '%', '_', 'a', 'B', 'é', ' ', `${mark}%`, `${mark}_`, mark + mark])).join(''),
    );

  function regex(depth = 0) {
    const group = () =>
      `(${word('?: ?: ?i: ?= ?! ?s: ?-i:')}${regex(depth + 1)}${chance(0.5) ? `|${regex(depth + 1)}` : ''})`;
    const part = () =>
      (depth < 2 && chance(0.2) ? group() : pick(REGEX_PARTS)) + (chance(0.3) ? word('* + ? {2} {0,1} *? {1,}') : '');
    return several(1, 3, part).join('');
  }

  function json(depth = 0) {
    if (depth > 2 || chance(0.1 + depth / 4)) return pick(JSON_WORDS);
    if (chance(0.5)) return `[${several(0, 3, () => json(depth + 1)).join(', ')}]`;
    return `{${several(1, 3, () => `"${word('a a b')}": ${json(depth + 1)}`).join(',')}}`;
  }

  const intOrNull = () => (chance(0.15) ? 'CAST(NULL AS INT)' : `${int(1, 3)}`);
  const array = (item = intOrNull) => `array(${several(1, 4, item).join(', ')})`;
  const map = () => `map(${several(1, 2, () => `'${word('a b c A d e')}', ${intOrNull()}`).join(', ')})`;
  const key = () => `'${word('a b c')}'`;
  const tuple = () => `(${intOrNull()}, ${key()})`;

  return {
    cutting: () =>
      one(
        () => `${word('left right')}(${one(text, typed)}, ${small()})`,
        () => `${word('trim ltrim rtrim')}(${chance(0.5) ? '' : `${text(3)}, `}${text()})`,
        () => `trim(${word('BOTH LEADING TRAILING')} ${chance(0.3) ? '' : text(3)} FROM ${text()})`,
        () => `${word('lpad rpad')}(${one(text, count)}, ${small()}${chance(0.3) ? '' : `, ${text(2)}`})`,
        () => `replace(${text()}, ${text(1)}${chance(0.3) ? '' : `, ${pick([text(2), "'$&'"])}`})`,
        () => `split_part(${one(text, typed)}, ${text(1)}, ${small()})`,
        () => `concat_ws(${text(1)}${several(0, 3, () => `, ${one(text, count, typed, () => array(text))}`).join('')})`,
      ),
    bytes: () =>
      one(
        () => `length(${one(bytes, () => `binary(${text()})`)})`,
        () => `${word('substr left lpad rpad')}(${bytes()}, ${small()}) ${word('= <')} ${bytes()}`,
        () => `length(${bytes()} || ${bytes()})`,
        () => `${word('startswith endswith contains')}(${bytes()}, ${bytes()})`,
        () => `binary(${count()}${word('L S')}) < ${bytes()}`,
      ),
    matching: () =>
      one(
        () => `${word('startswith endswith contains')}(${text()}, ${text(1)})`,
        () => `${text(3)} ${pick(['', 'NOT '])}${word('LIKE ILIKE')} ${wildcards('\\')}`,
        () => `${text(3)} ${word('LIKE ILIKE')} ${wildcards('!')} ESCAPE '!'`,
        () =>
          `${text(3)} ${pick(['', 'NOT '])}${word('LIKE ILIKE')} ${word('ANY SOME ALL')} (${several(1, 3, () => orNull(wildcards('\\')))})`,
        () => `${word('like ilike')}(${text(3)}, ${wildcards('\\')})`,
      ),
    regex: () => {
      const source = (chance(0.3) ? word('(?m) (?s) (?im) ^') : '') + regex();
      // A class of one letter case is refused where case is ignored.
      // Java 17 can begin a match between the two halves of an emoji.
      const [value, pattern] = [
        /\?!|\\B/.test(source) ? text().replaceAll('😀', '') : text(),
        quote(source.includes('?i') ? source.replaceAll('{Lu}', '{L}') : source),
      ];
      return chance(0.5)
        ? `${value} ${word('RLIKE REGEXP')} ${pattern}`
        : `${word('regexp_like rlike regexp')}(${value}, ${pattern})`;
    },
    json: () => {
      const path = `$${several(0, 3, () => word(".a .a .b ['a'] [0] [1] [*] [*]")).join('')}`;
      return `get_json_object(${quote(chance(0.1) ? damage(json()).toWellFormed() : json())}, ${quote(chance(0.05) ? damage(path) : path)})`;
    },
    collections: () =>
      one(
        () => array(pick([text, typed, () => `${count()}${word('L .5 D')}`])),
        map,
        () => `${array()}[${small()}]`,
        () => `${map()}${pick([`[${key()}]`, '.a'])}`,
        () => `${word('element_at try_element_at')}(${pick([`${array()}, ${int(-4, 4)}`, `${map()}, ${key()}`])})`,
        () => `${word('size cardinality')}(${one(array, map, () => 'CAST(NULL AS ARRAY<INT>)')})`,
        () => `array_contains(${array()}, ${pick([intOrNull(), '2.0', '1.5D', '3L'])})`,
        () => `map_contains_key(${map()}, ${key()})`,
        () => `${word('cast try_cast')}(${array(() => `${count()}`)} AS ARRAY<${word('STRING TINYINT DOUBLE')}>)`,
        () => `${array()} ${word('= < >= <=> ||')} ${array()}`,
      ),
    tuples: () =>
      one(
        () => `${tuple()} ${word('= != < <= > >= <=>')} ${tuple()}`,
        () => `${tuple()} ${pick(['IN', 'NOT IN'])} (${several(1, 4, tuple)})`,
        () => `struct${tuple()}.col${int(1, 2)}`,
      ),
  };
}
