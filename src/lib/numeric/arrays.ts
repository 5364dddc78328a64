/** Reductions, orderings, searches and joins of plain lists. */

export function sumOf(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

export function countFinite(values: Float64Array | Float32Array): number {
  let count = 0;
  for (let at = 0; at < values.length; at++) if (Number.isFinite(values[at])) count++;
  return count;
}

export function largestOf<Item>(items: readonly Item[], measure: (item: Item) => number): number {
  return items.reduce((largest, item) => Math.max(largest, measure(item)), -Infinity);
}

/** Stable, and with each key worked out once. */
export function sortedBy<Row>(rows: readonly Row[], key: (row: Row) => number): Row[] {
  const keyed = rows.map((row) => ({ row, key: key(row) }));
  return keyed.sort((a, b) => a.key - b.key).map(({ row }) => row);
}

/** The indices of the keys from least to greatest; equal keys keep their order. */
export function argsort(keys: Float64Array): Int32Array {
  return new Int32Array(keys.length).map((_, index) => index).sort((a, b) => keys[a] - keys[b]);
}

/** How many of the sorted values lie below `value`, or also at it if `orEqual`. */
export function countBelow<Value extends number | bigint>(
  sorted: ArrayLike<Value>,
  value: Value,
  orEqual = false,
): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value || (orEqual && sorted[middle] === value)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The parts end to end. A lone part is not copied, so the result is not to be changed. */
export function joinNumbers(parts: readonly Float64Array[]): Float64Array {
  if (parts.length === 1) return parts[0];
  const whole = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** A function of one point, as a function of many. */
export function atEachPoint(
  valueAt: (point: Float64Array) => number,
  dimensions: number,
): (points: Float64Array) => Float64Array {
  return (points) =>
    new Float64Array(points.length / dimensions).map((_, at) =>
      valueAt(points.subarray(at * dimensions, (at + 1) * dimensions)),
    );
}
