// Finding the rows in a file whose objects are wrapped around them, as in {"count": 2, "data": [...]}.

import { ChronopartError } from '../../errors.js';
import { MAX_NESTING } from '../../schema/types.js';
import { quoted } from '../../text.js';
import { looseName } from '../column-names.js';
import { JsonOutline } from './json-outline.js';

/** An array that is reached through objects alone. */
interface Candidate {
  readonly path: readonly string[];
  /** Whether its first element is an object or something else. Undefined while it has none. */
  holds?: 'objects' | 'other';
  /** The keys of its first few objects. */
  readonly keys: Set<string>;
}

interface Survey {
  readonly topKeys: Set<string>;
  readonly candidates: Map<string, Candidate>;
  hasSeveralValues: boolean;
}

const MAX_WRAPPER_DEPTH = 3;
const MAX_KEYS = 10_000;
const [SPACE, OPEN_OBJECT, CLOSE_ARRAY] = Buffer.from(' {]');

/** The keys that services put beside a page of rows. */
const PAGING_KEY =
  /count|total|page|paging|next|prev|cursor|token|limit|offset|meta|links|more|took|timed_?out|^[_@]|^(status|ok|success|type|kind|object|code|message|errors?|warnings?|version|schema|size|url)$/i;

/** Looks at the first value, and at later ones for as long as they may all be wrappers around rows with expected names. */
async function survey(chunks: AsyncIterable<Buffer>, expected: ReadonlySet<string>): Promise<Survey> {
  const found: Survey = { topKeys: new Set(), candidates: new Map(), hasSeveralValues: false };
  const { topKeys, candidates } = found;
  const outline = new JsonOutline();
  const { path } = outline;
  let mayBeWrappers = expected.size > 0;
  let open: Candidate | undefined;
  let values = 0;
  const look = (chunk: Buffer): boolean => {
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (path.length === 0 && byte > SPACE) {
        found.hasSeveralValues = values++ > 0;
        if (byte !== OPEN_OBJECT || (values > 1 && !mayBeWrappers) || (values > MAX_KEYS && candidates.size === 0))
          return false;
      }
      if (open && !open.holds && byte > SPACE && byte !== CLOSE_ARRAY)
        open.holds = byte === OPEN_OBJECT ? 'objects' : 'other';
      const event = outline.step(byte);
      if (!event) continue;
      if (path.length > MAX_NESTING + MAX_WRAPPER_DEPTH) return false;
      if (open && path.length <= open.path.length) open = undefined;
      if (event === 'key') {
        const keys = path.length === 1 ? topKeys : open?.path.length === path.length - 2 ? open.keys : undefined;
        if (keys === topKeys && expected.has(looseName(path[0] as string))) mayBeWrappers = false;
        if (keys && keys.size < MAX_KEYS) keys.add(path[path.length - 1] as string);
      } else if (event === 'array' && !open && path.length <= MAX_WRAPPER_DEPTH + 1 && candidates.size < MAX_KEYS) {
        const keys = path.slice(0, -1) as string[];
        open = candidates.get(JSON.stringify(keys)) ?? { path: keys, keys: new Set() };
        candidates.set(JSON.stringify(keys), open);
      }
    }
    return true;
  };
  for await (const chunk of chunks) if (!look(chunk)) break;
  return found;
}

/**
 * The keys that lead to the array of rows, or undefined if the file's objects are the rows themselves. `expected` are
 * the loose names that rows are likely to have. Where those do not tell, a file that is not named as JSON Lines is
 * unwrapped if it is one object with one such array, and nothing but paging beside it.
 */
export async function findWrapper(
  file: string,
  chunks: AsyncIterable<Buffer>,
  expected: ReadonlySet<string>,
  isJsonLines: boolean,
): Promise<readonly string[] | undefined> {
  const { topKeys, candidates, hasSeveralValues } = await survey(chunks, expected);
  const score = (keys: Iterable<string>) => [...keys].filter((key) => expected.has(looseName(key))).length;
  const outer = score(topKeys);
  const withRows = [...candidates.values()].filter(({ holds }) => holds === 'objects');
  const [best, rival] = withRows
    .map(({ path, keys }) => ({ path, score: score(keys) }))
    .sort((a, b) => b.score - a.score);
  if (best && best.score > outer && best.score !== rival?.score) return best.path;
  if (best && best.score > outer) {
    const names = [best, rival].map(({ path }) => quoted(path.join('.'))).join(' and ');
    throw new ChronopartError(
      'AMBIGUOUS_INPUT',
      `${file}: both ${names} could hold the rows. Give a file with only one of them.`,
      { file },
    );
  }
  const empty = [...candidates.values()].filter(({ holds }) => !holds);
  const only =
    withRows.length === 0
      ? (empty.find(({ path }) => !PAGING_KEY.test(path[0])) ?? empty[0])
      : withRows[1]
        ? undefined
        : withRows[0];
  if (!only || expected.has(looseName(only.path[0]))) return undefined;
  // An empty page has no rows to show the expected names.
  if (!only.holds && expected.size > 0 && outer === 0 && !hasSeveralValues) return only.path;
  const isOnlyPaging = [...topKeys].every((key) => key === only.path[0] || PAGING_KEY.test(key));
  return isOnlyPaging && outer === 0 && !isJsonLines && !hasSeveralValues ? only.path : undefined;
}
