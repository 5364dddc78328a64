/** What we keep in a Parquet file's metadata: the table's name, and the LIGO_LW type of each column. */
import type { KeyValue } from 'hyparquet';
import { Failure } from '../../errors.js';

const [TABLE_KEY, TYPES_KEY] = ['gwkit.table', 'gwkit.types'];

export interface Notes {
  table?: string;
  types: ReadonlyMap<string, string | undefined>;
}

export function metadataOf({ table, types }: Notes): KeyValue[] {
  const named = table === undefined ? [] : [{ key: TABLE_KEY, value: table }];
  return [...named, { key: TYPES_KEY, value: JSON.stringify(Object.fromEntries(types)) }];
}

export function notesIn(metadata: readonly KeyValue[] = []): Notes {
  const valueOf = (wanted: string): string | undefined => metadata.find(({ key }) => key === wanted)?.value;
  const types = Object.entries(JSON.parse(valueOf(TYPES_KEY) ?? '{}') as Record<string, string>);
  if (types.some(([, type]) => typeof type !== 'string'))
    throw new Failure(`its ${TYPES_KEY} are damaged; make it again`);
  return { table: valueOf(TABLE_KEY), types: new Map(types) };
}
