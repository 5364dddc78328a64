/** When each detector was searched. */
import { Failure, UsageError } from '../../errors.js';
import { readFlags } from '../../formats/segments/read.js';
import type { Input } from '../../formats/stream.js';
import { note, warn } from '../../log.js';
import { detectorInPath, isDetectorName } from '../../quantities/detector.js';
import { secondsIn } from '../../search/coinc/combinations.js';
import { intersect, subtract, union } from '../../segments/algebra.js';
import type { Flag } from '../../segments/flag.js';
import type { SegmentList } from '../../segments/list.js';

/** Segments of one detector, or of all if it names none. */
export interface DetectorTime {
  readonly ifo?: string;
  readonly list: SegmentList;
}

export function detectorTimeOf({ name, active }: Flag): DetectorTime {
  // The name of a union or an intersection, such as H1:A & L1:A, is that of no one detector.
  const ifos = new Set((name ?? '').split(/ [&|] /).map(detectorInPath));
  return { ifo: ifos.size === 1 ? [...ifos][0] : undefined, list: active };
}

/** Each of `given` is FILE or IFO=FILE. A flag that is named for a detector applies only to that one. */
export async function readDetectorTimes(
  given: readonly string[],
  open: (paths: readonly string[]) => AsyncIterable<Input>,
): Promise<DetectorTime[]> {
  const times: DetectorTime[] = [];
  for (const text of given) {
    const ifo = text[2] === '=' && isDetectorName(text.slice(0, 2)) ? text.slice(0, 2) : undefined;
    for await (const input of open([ifo ? text.slice(3) : text])) {
      const all = (await readFlags(input)).map(detectorTimeOf);
      const own = all.filter((time) => (time.ifo ?? ifo) === (ifo ?? time.ifo));
      if (own.length === 0)
        throw new Failure(
          `contains only flags of other detectors; pass a file with segments for ${ifo}`,
          input.name,
        );
      times.push(...own.map((time) => ({ ...time, ifo: time.ifo ?? ifo })));
    }
  }
  return times;
}

export interface TimeSources {
  /** The searched time that the trigger files record. */
  readonly recorded: readonly DetectorTime[];
  readonly segments: readonly DetectorTime[];
  readonly vetoes: readonly DetectorTime[];
}

/** The union of the lists that apply to a detector; undefined if none does. */
export function timeOfDetector(times: readonly DetectorTime[], ifo: string): SegmentList | undefined {
  const own = times.filter((time) => (time.ifo ?? ifo) === ifo);
  return own.length > 0 ? union(own.map(({ list }) => list)) : undefined;
}

/** The recorded time and --segments, where there are both, must agree that a time was searched. */
export function liveTimeOf(ifo: string, sources: TimeSources): { searched: SegmentList; live: SegmentList } {
  const [recorded, segments, vetoes] = [sources.recorded, sources.segments, sources.vetoes].map((times) =>
    timeOfDetector(times, ifo),
  );
  const searched = recorded && segments ? intersect(recorded, segments) : (recorded ?? segments);
  if (!searched)
    throw new UsageError(
      `the livetime of ${ifo} is unknown; pass --segments ${ifo}=FILE, or run gw-filter with --record-segments`,
    );
  if (secondsIn(searched) === Infinity)
    throw new Failure(
      `the segments of ${ifo} are infinite; pass finite segments of the time that was searched`,
    );
  if (segments && secondsIn(segments) > secondsIn(searched))
    note(
      `${ifo}: the trigger files cover ${secondsIn(searched)} s of --segments; only that time is analysed`,
    );
  if (sources.segments.length > 0 && !segments)
    warn(`--segments has no segments for ${ifo}; using those recorded in its trigger files`);
  return { searched, live: vetoes ? subtract(searched, vetoes) : searched };
}
