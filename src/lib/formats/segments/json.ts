/** The JSON of DQSEGDB, which gwpy also reads and writes, and the bare pairs of GWOSC's. */
import { Failure, quote } from '../../errors.js';
import type { Flag } from '../../segments/flag.js';
import { type Segment, type SegmentList, listOf, segmentsOf } from '../../segments/list.js';
import { joinName, nameParts } from '../../segments/names.js';
import { type Cell, type Fields, cellToJson, gpsCell, isFields } from '../../tables/cell.js';
import { cellToGps } from '../../tables/fields.js';
import { booleanIn, metadataFields, metadataFromFields, textIn } from './metadata.js';

function segmentIn(cell: Cell): Segment {
  const pair = isFields(cell) ? [cell.start, cell.stop ?? cell.end] : cell;
  if (Array.isArray(pair) && pair.length === 2) {
    const [start, end] = [cellToGps(pair[0], 'start'), cellToGps(pair[1], 'end')];
    if (start <= end) return [start, end];
  }
  throw new Failure(`${quote(cellToJson(cell))} is not a segment; give a start and a later end`);
}

export function listFromJson(cell: Cell | undefined, name: string): SegmentList {
  if (Array.isArray(cell)) return listOf(cell.map(segmentIn));
  throw new Failure(`${name} is not a list of segments; give [[start, end], ...]`);
}

export function flagFromJson(record: Fields): Flag {
  const fields = isFields(record.metadata) ? record.metadata : {};
  const isBad = booleanIn(fields.active_indicates_ifo_badness);
  return {
    name: joinName(textIn(record.ifo), textIn(record.name), textIn(record.version)),
    active: listFromJson(record.active ?? record.segments ?? [], 'active'),
    known: listFromJson(record.known ?? [], 'known'),
    metadata: metadataFromFields({
      ...fields,
      description: fields.flag_description,
      isgood: isBad === undefined ? undefined : !isBad,
    }),
  };
}

function flagToJson({ name, active, known, metadata }: Flag): string {
  const { ifo = null, tag = name ?? null, version = null } = nameParts(name);
  const pairs = (list: SegmentList): Cell => segmentsOf(list).map((segment) => segment.map(gpsCell));
  const { description = null, isgood = true, ...others } = metadataFields(metadata);
  return cellToJson({
    ifo,
    name: tag,
    version,
    active: pairs(active),
    known: pairs(known),
    metadata: { active_indicates_ifo_badness: !isgood, flag_description: description, ...others },
  });
}

/** The format holds one flag; several make an array of such objects. */
export function flagsToJson(flags: readonly Flag[]): string {
  return flags.length === 1 ? `${flagToJson(flags[0])}\n` : `[\n${flags.map(flagToJson).join(',\n')}\n]\n`;
}
