/** Planning a search around an external trigger: its network, its off-source segment and its trials. */
import { Failure, locate } from '../errors.js';
import { warn } from '../log.js';
import { type Flag, activeTimeOf } from '../segments/flag.js';
import { type Segment, type SegmentList, formatSegment } from '../segments/list.js';
import { nameMatcher } from '../segments/names.js';
import { markedTrials, segmentContaining } from '../segments/off-source.js';
import { sortBySensitivity } from '../sky/horizons.js';
import { type Fields, cellToText } from '../tables/cell.js';
import { constantColumns } from '../tables/constant-columns.js';
import { groupBy } from '../tables/group-by.js';
import { type Rows, gpsColumn, rowsFromColumns } from '../tables/rows.js';
import type { Gps } from '../time/gps.js';

export interface DetectorFlag extends Flag {
  /** Unset if the flag is not known to be one detector's. */
  ifo?: string;
  source: string;
}

export interface OnSourceWindow {
  labels: Fields;
  onSource: Segment;
}

export interface TriggeredSearch extends OnSourceWindow {
  offSource: SegmentList;
  padding: Gps;
  /** Its detectors, as offsource wrote them; empty if not known. */
  ifos: string;
  place?: string;
}

function describeWindow({ labels, onSource }: OnSourceWindow): string {
  return cellToText(labels.grb) || formatSegment(onSource);
}

/** An empty list of patterns or of detectors takes all. */
export function selectFlags(all: DetectorFlag[], patterns: string[], ifos: string[]): DetectorFlag[] {
  const matchers = patterns.map(nameMatcher);
  const named = all.filter(
    ({ name }) => !name || matchers.length === 0 || matchers.some((fits) => fits(name)),
  );
  if (named.length === 0)
    throw new Failure('no flag has that name; see gw-segments info, and correct --flag');
  const absent = ifos.find((name) => !named.some(({ ifo }) => ifo === name));
  if (absent) throw new Failure(`no segments are labelled ${absent}; pass their file as ${absent}=FILE`);
  return named.filter(({ ifo = '' }) => ifos.length === 0 || ifos.includes(ifo));
}

/** Each detector's time, the most sensitive first. A lone list of no known detector is under ''. */
export function analyzableTime(flags: DetectorFlag[], order: readonly string[]): Map<string, SegmentList> {
  const unplaced = flags.find(({ ifo }) => ifo === undefined);
  if (unplaced && flags.length > 1)
    throw new Failure('the detector of these segments is unknown; pass the file as H1=FILE', unplaced.source);
  const byDetector = groupBy(flags, ({ ifo = '' }) => ifo);
  return new Map(
    sortBySensitivity(byDetector.keys(), order).map((ifo) => {
      const own = byDetector.get(ifo)!;
      const other = own.find((one) => one.name !== own[0].name);
      if (!other) return [ifo, activeTimeOf(own)];
      const problem = `${ifo} has both ${own[0].name ?? 'a plain list'} and ${other.name ?? 'a plain list'}`;
      throw new Failure(`${problem}; choose with --flag, or combine them with gw-segments`, other.source);
    }),
  );
}

export function whyNoOffSource(
  window: OnSourceWindow,
  times: Map<string, SegmentList>,
  needed: number,
): string {
  const observing = [...times.values()].filter((time) => segmentContaining(time, window.onSource)).length;
  const reason =
    observing >= needed
      ? 'the time around it is too short for --padding-time and --min-trials'
      : observing === 0
        ? 'no analyzable segment contains its on-source window'
        : `${observing} of the detectors observed its window, and --min-ifos is ${needed}`;
  return `${describeWindow(window)} has no off-source segment: ${reason}`;
}

function trialsOf(search: TriggeredSearch, vetoes: SegmentList): Rows {
  const { labels, onSource, offSource, padding } = search;
  const { bins, onSourceIndex, vetoed, hasGaps } = markedTrials(onSource, offSource, padding, vetoes);
  if (hasGaps)
    warn(`the off-source time of ${describeWindow(search)} has gaps; trials in them count as vetoed`);
  if (vetoed[onSourceIndex]) warn(`a veto overlaps the on-source window of ${describeWindow(search)}`);
  return rowsFromColumns([
    ...constantColumns(labels, vetoed.length),
    { name: 'trial', values: vetoed.map((_, trial) => trial) },
    gpsColumn('start', bins.starts),
    gpsColumn('end', bins.ends),
    { name: 'on_source', values: vetoed.map((_, trial) => trial === onSourceIndex) },
    { name: 'vetoed', values: vetoed },
  ]);
}

/** A batch of trials for each search. */
export async function* trialRows(
  searches: AsyncIterable<TriggeredSearch> | TriggeredSearch[],
  vetoes: readonly DetectorFlag[],
): AsyncGenerator<Rows> {
  const vetoedTime = new Map<string, SegmentList>();
  for await (const search of searches) {
    const { ifos, place } = search;
    // A veto of a detector outside the network costs no trial.
    if (!vetoedTime.has(ifos))
      vetoedTime.set(ifos, activeTimeOf(vetoes.filter(({ ifo }) => !ifo || !ifos || ifos.includes(ifo))));
    try {
      yield trialsOf(search, vetoedTime.get(ifos)!);
    } catch (error) {
      throw place === undefined ? error : locate(error, place);
    }
  }
}
