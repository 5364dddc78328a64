/**
 * Lists of files, a line for each. A LAL cache gives observatory, description, start, duration and URL.
 * Virgo's frame file list (FFL) gives path, start, duration, and the times of the file's first and last event.
 */
import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { Failure, locate, quote } from '../errors.js';
import { type Source, openSource } from '../io/source.js';
import { linesOf } from '../io/text.js';
import { cellToText } from '../tables/cell.js';
import { atRow, cellToGps, findColumn, requireColumn } from '../tables/fields.js';
import { type Rows, cellAt, gpsColumn, rowsFromColumns } from '../tables/rows.js';
import {
  GPS_INFINITY,
  GPS_MINUS_INFINITY,
  type Gps,
  formatGps,
  isFiniteGps,
  parseSeconds,
} from '../time/gps.js';
import type { Items } from './stream.js';
import { tablesAsRows } from './table-stream.js';

/** What the cache gives as `-` is undefined. */
export interface CacheEntry {
  readonly observatory?: string;
  readonly description?: string;
  readonly span?: { readonly start: Gps; readonly end: Gps };
  readonly url: string;
  /** `FILE:LINE`, for messages. */
  readonly place?: string;
}

const known = (field: string): string | undefined => (field === '-' ? undefined : field);

function parseSpan(startText: string, durationText: string): CacheEntry['span'] {
  if (startText === '-' && durationText === '-') return undefined;
  const [start, duration] = [parseSeconds(startText), parseSeconds(durationText)];
  if (
    start === undefined ||
    duration === undefined ||
    duration < 0n ||
    ![start, start + duration].every(isFiniteGps)
  )
    throw new Failure(
      `${quote(`${startText} ${durationText}`)} is not a GPS start and a duration; give both in seconds, or - for both`,
    );
  return { start, end: start + duration };
}

function parseCacheLine(line: string): CacheEntry {
  const fields = line.trim().split(/\s+/);
  if (fields.length !== 5)
    throw new Failure(
      `a line of a LAL cache has 5 fields, not ${fields.length}; give OBSERVATORY DESCRIPTION START DURATION URL, or in an FFL PATH START DURATION 0 0`,
    );
  const [observatory, description, start, duration, url] = fields;
  return {
    observatory: known(observatory),
    description: known(description),
    span: parseSpan(start, duration),
    url,
  };
}

/** The entry for a file named OBS-DESC-START-DURATION.ext (LIGO-T050017); any other name gives only its URL. */
export function entryOfPath(path: string): CacheEntry {
  const parts = /^([^-]+)-(.+)-(\d{1,10}(?:\.\d+)?)-(\d{1,9}(?:\.\d+)?)\.[a-z]/i.exec(basename(path));
  if (!parts) return { url: path };
  return { observatory: parts[1], description: parts[2], span: parseSpan(parts[3], parts[4]), url: path };
}

const isList = (path: string): boolean => /\.ffl$/i.test(path);

/** An FFL's line ends in numbers, where a cache's ends in a URL. Its own times count, not those in the file's name. */
function parseFflLine(line: string): CacheEntry | undefined {
  const [path, ...times] = line.split(/\s+/);
  if (times.length !== 4 && !(times.length === 2 && /\.(ffl|gwf)$/i.test(path))) return undefined;
  if (!/[./]/.test(path) || !times.every((time) => /^-?[\d.]+(e[+-]?\d+)?$/i.test(time))) return undefined;
  return { ...entryOfPath(path), span: parseSpan(times[0], times[1]) };
}

/** The entries of an FFL that another names. It is looked for in the working folder, then beside the other. */
async function readInnerList(
  entry: CacheEntry,
  outer: string,
  open: readonly string[],
): Promise<CacheEntry[]> {
  const given = pathOfEntry(entry);
  const path = [given, ...(isAbsolute(given) ? [] : [join(dirname(outer), given)])].find(existsSync);
  if (path === undefined)
    throw new Failure(`the list ${given} does not exist; correct its path or drop the line`, entry.place);
  const identity = realpathSync(path);
  if (open.includes(identity))
    throw new Failure(`the list ${given} includes itself; drop the line`, entry.place);
  const source = await openSource(path);
  try {
    return await readCache(source, [...open, identity]);
  } finally {
    await source.close();
  }
}

/**
 * A cache or an FFL, in the file's order. A line that is only a path, as `find` prints, counts as an entry too.
 * `open` holds the lists that are being read and led to this one.
 */
export async function readCache(source: Source, open: readonly string[] = []): Promise<CacheEntry[]> {
  const entries: CacheEntry[] = [];
  for await (const block of source.lines()) {
    for (const [index, text] of linesOf(block).entries()) {
      const line = text.trim();
      if (line === '' || line.startsWith('#')) continue;
      const place = `${source.name}:${block.line + index}`;
      if (line.startsWith('{"_kind":"error"'))
        throw new Failure('the command that wrote this cache failed', place);
      try {
        const listed = parseFflLine(line);
        const entry = {
          ...(listed ?? (/^[^\s<{]*[./]\S+$/.test(line) ? entryOfPath(line) : parseCacheLine(line))),
          place,
        };
        if (!listed || !isList(entry.url)) entries.push(entry);
        else for (const inner of await readInnerList(entry, source.name, open)) entries.push(inner);
      } catch (error) {
        throw locate(error, place);
      }
    }
  }
  return entries;
}

/** A relative path stays relative to the working folder, as in LAL. The host of a file URL is not looked at. */
export function pathOfEntry({ url, place }: CacheEntry): string {
  const parts = /^([a-z][a-z\d+.-]*):(?:\/\/[^/]*)?(\/.*)$/i.exec(url);
  if (!parts) return url === '-' ? './-' : url;
  if (parts[1].toLowerCase() !== 'file')
    throw new Failure(
      `${quote(url)} is not a local file, and remote files are not downloaded; make a local copy first`,
      place,
    );
  return parts[2].replace(/(%[\da-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  );
}

export interface CacheFilter {
  /** Shell patterns, found anywhere in the field. */
  observatory?: string;
  description?: string;
  /** Keeps the files that overlap [start, end). One whose span is unknown does not. */
  start?: Gps;
  end?: Gps;
  /** The patterns must match whole fields, and the times given must be the file's own. */
  exact?: boolean;
}

function patternTest(pattern: string | undefined, isWhole: boolean): (field?: string) => boolean {
  if (pattern === undefined) return () => true;
  const source = pattern.replace(/\*+|\[(!?)([^\]\\]+)\]|\W/g, (token, not?: string, set?: string) => {
    if (set !== undefined) return `[${not ? '^' : ''}${set.replace('^', '\\^')}]`;
    return token[0] === '*' ? '.*' : token === '?' ? '.' : `\\${token}`;
  });
  try {
    const expression = new RegExp(isWhole ? `^${source}$` : source);
    return (field = '') => expression.test(field);
  } catch {
    throw new Failure(`${quote(pattern)} is not a shell pattern; check its [ranges]`);
  }
}

export function filterCache(entries: readonly CacheEntry[], sieve: CacheFilter): CacheEntry[] {
  const { start, end, exact = false } = sieve;
  const hasObservatory = patternTest(sieve.observatory, exact);
  const hasDescription = patternTest(sieve.description, exact);
  const isInTime = ({ span }: CacheEntry): boolean => {
    if (start === undefined && end === undefined) return true;
    if (!span) return false;
    if (exact) return span.start === (start ?? span.start) && span.end === (end ?? span.end);
    return span.start < (end ?? GPS_INFINITY) && span.end > (start ?? GPS_MINUS_INFINITY);
  };
  return entries.filter(
    (entry) => hasObservatory(entry.observatory) && hasDescription(entry.description) && isInTime(entry),
  );
}

/** With `start` and `end`, so that a cache is also a list of segments. */
export function cacheRows(entries: readonly CacheEntry[]): Rows {
  const rows = rowsFromColumns([
    { name: 'observatory', values: entries.map(({ observatory }) => observatory ?? null) },
    { name: 'description', values: entries.map(({ description }) => description ?? null) },
    gpsColumn(
      'start',
      entries.map(({ span }) => span?.start ?? null),
    ),
    gpsColumn(
      'end',
      entries.map(({ span }) => span?.end ?? null),
    ),
    gpsColumn(
      'duration',
      entries.map(({ span }) => (span ? span.end - span.start : null)),
    ),
    { name: 'url', values: entries.map(({ url }) => url) },
  ]);
  return { ...rows, place: (row) => entries[row]?.place ?? 'the cache' };
}

export async function* readCacheRows(source: Source): AsyncGenerator<Rows> {
  yield cacheRows(await readCache(source));
}

function cacheLine(rows: Rows, row: number): string {
  const field = (name: string): string | undefined => {
    const column = findColumn(rows, name);
    return (column && cellToText(cellAt(column, row))) || undefined;
  };
  const url = cellToText(cellAt(requireColumn(rows, 'url', 'path'), row));
  const named = entryOfPath(url);
  let { span } = named;
  if (field('start') !== undefined) {
    const start = cellToGps(field('start'), 'start');
    const end = field('end')
      ? cellToGps(field('end'), 'end')
      : start + cellToGps(field('duration'), 'duration');
    span = { start, end };
  }
  const times = span ? [span.start, span.end - span.start].map(formatGps) : ['-', '-'];
  const labels = [field('observatory') ?? named.observatory, field('description') ?? named.description];
  const line = [...labels.map((label) => label ?? '-'), ...times, url].join(' ');
  // Refuses what would not read back, such as a field with a space in it.
  parseCacheLine(line);
  return `${line}\n`;
}

function fflLine(rows: Rows, row: number): string {
  const entry = parseCacheLine(cacheLine(rows, row));
  const path = pathOfEntry(entry);
  if (!entry.span)
    throw new Failure(`${quote(path)} has no start and duration, which an FFL needs; write a cache`);
  if (/\s/.test(path))
    throw new Failure(`${quote(path)} has a space, which an FFL cannot hold; write a cache`);
  return `${path} ${formatGps(entry.span.start)} ${formatGps(entry.span.end - entry.span.start)} 0 0\n`;
}

/** Rows need a `url` or `path`; what else they lack comes from the file's name. */
async function* writeLines(items: Items, lineOf: typeof cacheLine): AsyncGenerator<string> {
  // A series comes as rows too, so that it is refused and not dropped.
  for await (const rows of tablesAsRows(items, () => undefined)) {
    yield Array.from({ length: rows.length }, (_, row) => {
      try {
        return lineOf(rows, row);
      } catch (error) {
        throw atRow(error, rows, row);
      }
    }).join('');
  }
}

export const writeCache = (items: Items): AsyncGenerator<string> => writeLines(items, cacheLine);
export const writeFfl = (items: Items): AsyncGenerator<string> => writeLines(items, fflLine);
