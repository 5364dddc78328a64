/** Which tables a job needs, so that readers can skip the others. */
import type { MetadataQuery } from './metadata.js';
import { type Selection, addsEntries } from './select.js';
import { bareName } from '../../tables/document.js';

interface TableNeeds extends Selection, MetadataQuery {
  sql?: string;
  /** The job lists or checks whole documents. */
  list: boolean;
  check: boolean;
}

/** The table that --time-slides or --search-segments reads, or those of --find. */
export function queriedTables({ timeSlides, searchSegments, find }: MetadataQuery): string[] {
  if (timeSlides || searchSegments) return [timeSlides ? 'time_slide' : 'search_summary'];
  return find.map((entry) => entry.split(':')[0]);
}

/** A document's reader knows `group:name` as `name`. */
const withBareNames = (names: readonly string[]): string[] => [
  ...new Set([...names, ...names.map((name) => bareName(name))]),
];

/** The tables whose rows are needed, or undefined for all. */
export function wantedTables(request: TableNeeds): readonly string[] | undefined {
  const { sql, arrays, list, check } = request;
  if (sql !== undefined || addsEntries(request) || arrays.length > 0 || list || check) return undefined;
  return [queriedTables(request), withBareNames(request.tables)].find((names) => names.length > 0);
}
