// A filter in a form that can be sent to a worker. A bound expression holds functions, so the worker binds its text again.

import { deserialize, serialize } from 'node:v8';
import { type BoundFilter, bindFilter, type FilterSource } from '../../expr/bound-filter.js';
import type { Session } from '../../expr/expr.js';
import type { Field } from '../../schema/types.js';
import { getZone } from '../../time/zone-ids.js';
import { type BatchFilter, compileBatchFilter } from './batch-filter.js';

export interface FilterRecipe {
  /** Tells the recipes of one thread apart. */
  readonly id: number;
  /** The ingredients, serialised once for all the jobs of a scan. Absent if they cannot be sent. */
  readonly bytes?: Uint8Array;
}

interface Ingredients {
  readonly source: FilterSource;
  readonly session: Omit<Session, 'zone'> & { readonly zone: string };
  /** Those of the batches. */
  readonly fields: readonly Field[];
  readonly trustsRanges: boolean;
}

let lastId = 0;
/** The filters of the recipes that this thread made. */
const own = new WeakMap<FilterRecipe, () => BatchFilter>();
/** On a worker, the filters of the latest few scans. */
const received = new Map<number, BatchFilter>();
const MAX_RECEIVED = 8;

export function recipeOf(
  { expr, session, source }: BoundFilter,
  fields: readonly Field[],
  trustsRanges: boolean,
): FilterRecipe {
  const { zone } = session;
  const ingredients: Ingredients | undefined = source && {
    source,
    session: { ...session, zone: zone.id },
    fields,
    trustsRanges,
  };
  const recipe = { id: ++lastId, bytes: ingredients && new Uint8Array(serialize(ingredients)) };
  let filter: BatchFilter | undefined;
  own.set(recipe, () => {
    filter ??= compileBatchFilter(expr, fields, trustsRanges ? zone : undefined);
    return filter;
  });
  return recipe;
}

export function filterFor(recipe: FilterRecipe): BatchFilter {
  const known = own.get(recipe)?.() ?? received.get(recipe.id);
  if (known) return known;
  const { source, session, fields, trustsRanges }: Ingredients = deserialize(recipe.bytes as Uint8Array);
  const zone = getZone(session.zone);
  const { expr } = bindFilter(source.text, source.fields, { ...session, zone }, source.params);
  const filter = compileBatchFilter(expr, fields, trustsRanges ? zone : undefined);
  if (received.size >= MAX_RECEIVED) received.clear();
  received.set(recipe.id, filter);
  return filter;
}
