/** What `gw-segments info` says of a flag. */
import { type Cell, type Fields, gpsCell } from '../tables/cell.js';
import type { Gps } from '../time/gps.js';
import { coalesce, contains } from './algebra.js';
import type { Flag } from './flag.js';
import { durationOf, extentOf, isEmpty, livetimeOf } from './list.js';
import { nameParts, texName } from './names.js';

const timeOrNull = (time: Gps | undefined): Cell => (time === undefined ? null : gpsCell(time));

export function summariseFlag(flag: Flag): Fields {
  const [active, known] = [coalesce(flag.active), coalesce(flag.known)];
  const extent = extentOf(isEmpty(known) ? active : known);
  const { ifo = null, tag = null, version = null } = nameParts(flag.name);
  const {
    label = null,
    description = null,
    category = null,
    isGood = true,
    padding = [0n, 0n],
  } = flag.metadata;
  let shortest: Gps | undefined;
  let longest: Gps | undefined;
  for (let index = 0; index < active.starts.length; index++) {
    const duration = durationOf(active.starts[index], active.ends[index]);
    if (shortest === undefined || duration < shortest) shortest = duration;
    if (longest === undefined || duration > longest) longest = duration;
  }
  return {
    flag: flag.name ?? null,
    segments: active.starts.length,
    livetime: gpsCell(livetimeOf(active)),
    known_segments: known.starts.length,
    known_time: gpsCell(livetimeOf(known)),
    extent_start: timeOrNull(extent?.[0]),
    extent_end: timeOrNull(extent?.[1]),
    shortest: timeOrNull(shortest),
    longest: timeOrNull(longest),
    regular: contains(known, active),
    ifo,
    tag,
    version,
    label,
    description,
    category,
    isgood: isGood,
    start_pad: gpsCell(padding[0]),
    end_pad: gpsCell(padding[1]),
    texname: flag.name === undefined ? null : texName(flag.name),
  };
}
