/** Batches of one table as a single batch. */
import { countBelow, joinNumbers } from '../numeric/arrays.js';
import { type Column, type Rows, cellsOf, withColumns } from './rows.js';

/** It has the columns of the first. Each is joined only when it is read, since a table may have a hundred. */
export function joinRows<Batch extends Rows>(batches: readonly Batch[]): Batch {
  const [first] = batches;
  if (batches.length === 1) return first;
  const columns = first.columns.map(({ name, type }): Column => {
    let joined: Column['values'] | undefined;
    const join = (): Column['values'] => {
      const parts = batches.map((rows) => withColumns(rows, [name]).columns[0]);
      const arrays = parts.map(({ values }) => values);
      return arrays.every((values) => values instanceof Float64Array)
        ? joinNumbers(arrays)
        : parts.flatMap(cellsOf);
    };
    return {
      name,
      type: type === 'gps' ? undefined : type,
      get values() {
        return (joined ??= join());
      },
    };
  });
  let length = 0;
  const ends = batches.map((rows) => (length += rows.length));
  const place = (row: number): string => {
    const batch = countBelow(ends, row + 1);
    return batches[batch].place!(row - (ends[batch - 1] ?? 0));
  };
  return { ...first, length, columns, origin: undefined, place: first.place && place };
}
