/** Reductions and orderings of plain lists. */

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
