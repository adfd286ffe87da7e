// Iceberg's Java library orders UUIDs as two signed 64-bit halves. Parquet and all other engines order their bytes.
// Bounds that we write hold in both orders, and bounds that we read may have been written in either.

/** Where the first hexadecimal digit of each half stands in a UUID's text. */
const HALVES = [0, 19];

/** Which halves Java takes for negative. Among UUIDs with the same signs, the two orders agree. */
export function uuidSigns(uuid: string): string {
  return HALVES.map((at) => (uuid[at] >= '8' ? '-' : '+')).join('');
}

/** Bounds in byte order, from bounds in either order. Undefined where they say nothing of byte order. */
export function uuidBoundsInByteOrder(lower: string, upper: string): [string, string] | undefined {
  if (lower === upper) return [lower, upper];
  const [low, high] = [lower, upper].map((uuid) => uuid.slice(0, HALVES[1]));
  return low <= high ? [`${low}0000-000000000000`, `${high}ffff-ffffffffffff`] : undefined;
}
