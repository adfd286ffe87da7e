// Small helpers on arrays.

export function lastOf<T>(items: readonly T[]): T {
  return items[items.length - 1];
}

/** Cuts a list into stretches of at most `size` neighbours that `together` accepts. */
export function chunked<T>(items: readonly T[], size: number, together: (a: T, b: T) => boolean = () => true): T[][] {
  const result: T[][] = [];
  for (const item of items) {
    const last = result.at(-1);
    if (last && last.length < size && together(last[0], item)) last.push(item);
    else result.push([item]);
  }
  return result;
}
