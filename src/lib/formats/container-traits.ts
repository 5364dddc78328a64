/** What merging, querying and rewriting tables need to know about a container. */
import { Failure } from '../errors.js';
import { schemaOf } from '../tables/schema.js';
import { STANDARD_TABLES } from '../tables/standard-tables.js';
import type { Input } from './stream.js';

export const isDatabase = ({ format }: Input): boolean => format === 'sqlite';
export const isCache = ({ format }: Input): boolean => format === 'cache';

/** The format in which to write an input back. Text columns would lose their comments and their spelling. */
export function formatForRewriting({ format, head, name }: Input): string {
  if (!['xml', 'ndjson', 'json'].includes(format))
    throw new Failure('--in-place rewrites only XML, NDJSON and JSON; use -o', name);
  return /^\s*\[/.test(head.toString()) ? 'json' : format;
}

/** To renumber a table's references, the tables that they name must be read too. */
export function withReferencedTables(input: Input): Input {
  const { tables } = input.options;
  if (!tables || !['xml', 'sqlite', 'hdf5'].includes(input.format)) return input;
  const named = tables.flatMap((table) =>
    [...(schemaOf(table)?.columns.values() ?? [])].flatMap(({ references }) => references ?? []),
  );
  // Only XML's prefixes can make a reference of a column that is not standard.
  const mayNameAny = tables.some(
    (table) => table === 'coinc_event_map' || (input.format === 'xml' && !schemaOf(table)),
  );
  const others = mayNameAny ? Object.keys(STANDARD_TABLES) : named;
  return { ...input, options: { ...input.options, tables: [...tables, ...others] } };
}
