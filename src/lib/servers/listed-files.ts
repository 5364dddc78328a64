/** Files that a server lists, whose names say what time they hold. */
import { type CacheEntry, entryOfPath } from '../formats/cache.js';
import { type Segment } from '../segments/list.js';
import type { Cell } from '../tables/cell.js';
import { type Client, unexpectedResponse } from './http.js';

export type ListedFile = CacheEntry & Required<Pick<CacheEntry, 'span'>>;

export function listedFile(client: Client, url: Cell | undefined): ListedFile {
  const entry = typeof url === 'string' && !/[\s\p{Cc}]/u.test(url) ? entryOfPath(url) : undefined;
  if (!entry?.span) throw unexpectedResponse(client);
  return entry as ListedFile;
}

/** Those that overlap the span, in order of time. */
export function filesWithin(files: readonly ListedFile[], [start, end]: Segment): ListedFile[] {
  return files
    .filter(({ span }) => span.start < end && span.end > start)
    .sort((a, b) => Number(a.span.start - b.span.start));
}

/** The parts of the span that none of the files holds. They are in order of time. */
export function gapsBetween(files: readonly ListedFile[], [start, end]: Segment): Segment[] {
  const gaps: Segment[] = [];
  for (const { span } of files) {
    if (span.start > start) gaps.push([start, span.start]);
    if (span.end > start) start = span.end;
  }
  return start < end ? [...gaps, [start, end]] : gaps;
}
