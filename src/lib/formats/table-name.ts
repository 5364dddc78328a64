import type { Item } from './stream.js';

/** The table that a header or a batch of rows belongs to; `plain` for rows that name none. */
export function tableNameOf(item: Item, plain?: string): string | undefined {
  return item.kind === 'table' ? item.name : item.kind === 'rows' ? (item.table ?? plain) : undefined;
}
