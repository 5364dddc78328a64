/** Adding flags to a file that exists, or putting them in place of its own. */
import { Failure, locate } from '../../errors.js';
import { concatenate } from '../../io/chunks.js';
import type { OutputContent } from '../../io/target.js';
import { type Flag, isBlank, mergeByName } from '../../segments/flag.js';
import type { SegmentList } from '../../segments/list.js';
import { parseSeconds } from '../../time/gps.js';
import { looksWrittenAs } from '../containers.js';
import { writeLigolw } from '../ligolw/write.js';
import { writeNdjson } from '../ndjson/write.js';
import { openInput, readItems } from '../registry.js';
import type { Input, Item } from '../stream.js';
import { flagItems, needLabels } from './items.js';
import { readFlags } from './read.js';
import { withFlags, withoutSegmentTables } from './write-tables.js';
import { delimitedHeader, delimitedLines, onlyList, segwizardLines } from './write-text.js';
import { DELIMITED_STYLES, type FlagWriteOptions, newFlagFile, startingWith } from './write.js';

/** The file's text, ending in a newline. */
async function wholeLinesOf(path: string): Promise<string> {
  const text = (await concatenate((await openInput(path)).text())).toString();
  return text.endsWith('\n') ? text : `${text}\n`;
}

/** Whether the line means to a reader of bare columns what it meant under the file's own header. */
function endsWithLastSegment(line: string, { starts, ends }: SegmentList): boolean {
  const cells = line.split(/\s+/);
  const [start, end] = cells.slice(cells.length === 4 ? 1 : 0).map(parseSeconds);
  return start === starts.at(-1) && end === ends.at(-1);
}

/** New lines take the layout of the old, which stay as they are, comments and all. */
function moreLines(
  text: string,
  oldList: SegmentList,
  flags: readonly Flag[],
  format: string,
  writing: FlagWriteOptions,
): Iterable<Buffer> {
  const lines = text
    .split('\n')
    .map((line) => line.replace(/[#;].*/, '').trim())
    .filter(Boolean);
  if (format === 'csv' || format === 'tsv') {
    const style = DELIMITED_STYLES[format];
    const isLabelled = `${lines[0]}\n` === delimitedHeader(style, true);
    const wanted = delimitedHeader(style, needLabels(flags));
    if (isLabelled || `${lines[0]}\n` === wanted) return delimitedLines(flags, style, isLabelled);
    throw new Failure(
      `its header is not ${wanted.trim()}; merge the old and new segments with gw-segments cat`,
    );
  }
  const last = lines.at(-1);
  if (last === undefined) return segwizardLines(onlyList(flags), writing.textColumns);
  if (!/^[\d.+-]+([ \t]+([\d.+-]+|inf)){1,3}$/.test(last) || !endsWithLastSegment(last, oldList))
    throw new Failure(
      'its lines are not in segwizard format; merge the old and new segments with gw-segments cat',
    );
  return segwizardLines(
    onlyList(flags),
    last.split(/\s+/).length,
    lines.length,
    last.includes('\t') ? '\t' : ' ',
  );
}

async function revise(
  old: Input,
  flags: readonly Flag[],
  format: string,
  replace: boolean,
  writing: FlagWriteOptions,
): Promise<OutputContent> {
  const fresh = (all: readonly Flag[]): Promise<OutputContent> => newFlagFile(all, format, writing);
  if (old.head.length === 0) return fresh(flags);
  if (format === 'sqlite')
    throw new Failure(
      'segments cannot be added to an existing SQLite file; merge them in with gw-ligolw-cat',
    );
  if (!looksWrittenAs(old, format === 'segwizard' ? 'txt' : format))
    throw new Failure(`is not in ${format.toUpperCase()} format; give its format with --to`);
  if (format === 'hdf5')
    return (await import('./write-hdf5.js')).updatedHdf5(old, flags, replace, writing.path);
  if (format === 'xml') {
    const document: Item[] = [];
    for await (const item of readItems(old)) document.push(item);
    return writeLigolw(withFlags(replace ? withoutSegmentTables(document) : document, flags, writing));
  }
  // Reading it first refuses a file that is damaged, or is not segments.
  const oldFlags = await readFlags(old);
  if (replace) return fresh(flags);
  if (format === 'json') return fresh(mergeByName([...oldFlags.filter((flag) => !isBlank(flag)), ...flags]));
  const text = await wholeLinesOf(old.name);
  if (format !== 'ndjson')
    return startingWith(text, moreLines(text, oldFlags[0].active, flags, format, writing));
  if (/^\s*\[/.test(text)) throw new Failure('is a single JSON array, not NDJSON; pass --to json');
  return (async function* () {
    yield text;
    yield* writeNdjson(flagItems(flags));
  })();
}

/** What `updateTarget` should put at `path`, which exists. */
export async function updatedFlagFile(
  path: string,
  flags: readonly Flag[],
  format: string,
  replace: boolean,
  writing: FlagWriteOptions,
): Promise<OutputContent> {
  const old = await openInput(path);
  try {
    return await revise(old, flags, format, replace, writing);
  } catch (error) {
    throw locate(error, path);
  } finally {
    await old.close();
  }
}
