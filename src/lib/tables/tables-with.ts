import { requireColumn } from './fields.js';
import type { Rows } from './rows.js';

/**
 * The batches that have rows, without those of a document's tables that are not wanted.
 * If no table is wanted, the failure says that the widest one has no such `column`.
 */
export async function* tablesWith(
  batches: AsyncIterable<Rows>,
  column: string,
  isWanted: (rows: Rows) => boolean,
): AsyncGenerator<Rows> {
  let widest: Rows | undefined;
  let isFound = false;
  for await (const rows of batches) {
    if (rows.table === undefined || isWanted(rows)) {
      isFound = true;
      if (rows.length > 0) yield rows;
    } else if (rows.columns.length > (widest?.columns.length ?? 0)) widest = rows;
  }
  if (widest && !isFound) requireColumn(widest, column);
}
