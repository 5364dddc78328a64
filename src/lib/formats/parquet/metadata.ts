/** What we keep in a Parquet file's metadata: the table's name, each column's LIGO_LW type, and any searched time. */
import type { KeyValue } from 'hyparquet';
import { Failure } from '../../errors.js';

const [TABLE_KEY, TYPES_KEY, SEARCHED_KEY] = ['gwkit.table', 'gwkit.types', 'gwkit.searched'];

export interface TableMetadata {
  table?: string;
  types: ReadonlyMap<string, string | undefined>;
  /** Lines of text; see search-summary.ts. */
  searched: string;
}

export function metadataOf({ table, types, searched }: TableMetadata): KeyValue[] {
  const named = table === undefined ? [] : [{ key: TABLE_KEY, value: table }];
  if (searched) named.push({ key: SEARCHED_KEY, value: searched });
  return [...named, { key: TYPES_KEY, value: JSON.stringify(Object.fromEntries(types)) }];
}

export function parseTableMetadata(metadata: readonly KeyValue[] = []): TableMetadata {
  const valueOf = (wanted: string): string | undefined => metadata.find(({ key }) => key === wanted)?.value;
  const types = Object.entries(JSON.parse(valueOf(TYPES_KEY) ?? '{}') as Record<string, string>);
  if (types.some(([, type]) => typeof type !== 'string'))
    throw new Failure(`its ${TYPES_KEY} are damaged; regenerate it`);
  return { table: valueOf(TABLE_KEY), types: new Map(types), searched: valueOf(SEARCHED_KEY) ?? '' };
}
