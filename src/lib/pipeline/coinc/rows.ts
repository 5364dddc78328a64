/** What gw-coinc writes. */
import { largestOf } from '../../numeric/arrays.js';
import { JULIAN_YEAR_S } from '../../numeric/constants.js';
import { type ZeroLagEvent, eventAt } from '../../search/coinc/candidates.js';
import { sortBySlideAndTime } from '../../search/coinc/cluster.js';
import { type Coincs, SLIDE, WEIGHT } from '../../search/coinc/coincs.js';
import { secondsIn } from '../../search/coinc/combinations.js';
import type { CoincSearch } from '../../search/coinc/match.js';
import { type ThinningLevel, weightedSlides } from '../../search/coinc/thinning.js';
import { type DetectorTriggers, TEMPLATE_PARAMETERS, triggerTime } from '../../search/coinc/triggers.js';
import { subtract, union } from '../../segments/algebra.js';
import { NO_TIME, type SegmentList } from '../../segments/list.js';
import { type Cell, gpsCell, shortenFloat32 } from '../../tables/cell.js';
import { type Column, type Rows, gpsColumn, rowsFromColumns, rowsFromRecords } from '../../tables/rows.js';
import { chirpMass } from '../../waveforms/binary.js';
import type { CoincResult } from './run.js';

export const BATCH_ROWS = 1 << 14;

export const realColumn = (name: string, values: ArrayLike<number>): Column => ({
  name,
  type: 'real_8',
  values: new Float64Array(values),
});
export const textColumn = (name: string, values: string[]): Column => ({ name, type: 'lstring', values });
export const integerColumn = (name: string, values: number[]): Column => ({ name, type: 'int_8s', values });

function leadingColumns({ triggers }: CoincSearch, events: readonly ZeroLagEvent[]): Column[] {
  return [
    gpsColumn(
      'time',
      BigInt64Array.from(events, ({ timeNs }) => triggerTime(triggers, timeNs)),
    ),
    textColumn(
      'ifos',
      events.map(({ combination }) => combination.name),
    ),
    integerColumn(
      'template_id',
      events.map(({ template }) => triggers.templates.id[template]),
    ),
    realColumn(
      'stat',
      events.map(({ stat }) => stat),
    ),
  ];
}

export function rateColumns(farsHz: Float64Array): Column[] {
  return [
    realColumn('far', farsHz),
    realColumn(
      'ifar',
      farsHz.map((farHz) => 1 / (farHz * JULIAN_YEAR_S)),
    ),
  ];
}

/** H1_time and so on; null where that detector took no part. */
function detectorColumns({ triggers: set }: CoincSearch, events: readonly ZeroLagEvent[]): Column[] {
  return set.detectors.flatMap((detector) => {
    const triggers = events.map((event) => event.triggers[event.combination.detectors.indexOf(detector)]);
    const column = (name: string, type: string, cell: (trigger: number) => Cell): Column => ({
      name: `${detector.ifo}_${name}`,
      type,
      values: triggers.map((trigger) => (trigger === undefined ? null : cell(trigger))),
    });
    const { snr, chisq, phase, sigmasq, timeNs }: DetectorTriggers = detector;
    const held = { snr, chisq, coa_phase: phase, sigmasq };
    return [
      column('time', 'gps', (trigger) => gpsCell(triggerTime(set, timeNs[trigger]))),
      ...Object.entries(held).flatMap(([name, values]) =>
        values ? [column(name, 'real_4', (trigger) => shortenFloat32(values[trigger]))] : [],
      ),
    ];
  });
}

function networkSnr({ combination, triggers }: ZeroLagEvent): number {
  return Math.hypot(...combination.detectors.map(({ snr }, at) => snr[triggers[at]]));
}

const snrColumn = (events: readonly ZeroLagEvent[]): Column => ({
  name: 'snr',
  type: 'real_4',
  values: Float32Array.from(events, networkSnr),
});

function templateColumns(
  { triggers: { templates } }: CoincSearch,
  events: readonly ZeroLagEvent[],
): Column[] {
  if (templates.mass1.every(Number.isNaN)) return [];
  const { mass1, mass2 } = templates;
  return [
    ...TEMPLATE_PARAMETERS.map((name) =>
      realColumn(
        name,
        events.map(({ template }) => templates[name][template]),
      ),
    ),
    realColumn(
      'mchirp',
      events.map(({ template }) => chirpMass({ mass1: mass1[template], mass2: mass2[template] })),
    ),
  ];
}

/** When any candidate could have been found. */
export const analysedTime = ({ combinations }: Pick<CoincResult, 'combinations'>): SegmentList =>
  union(combinations.map(({ live }) => live));

export function candidateRows(result: CoincResult): Rows {
  const { search, candidates } = result;
  const livetimeS = secondsIn(analysedTime(result));
  return rowsFromColumns([
    ...leadingColumns(search, candidates),
    ...rateColumns(Float64Array.from(candidates, ({ farHz }) => farHz)),
    realColumn(
      'louder',
      candidates.map(({ louder }) => louder),
    ),
    { name: 'far_is_bound', type: 'boolean', values: candidates.map(({ louder }) => louder === 0) },
    realColumn(
      'fap',
      candidates.map(({ farHz }) => -Math.expm1(-farHz * livetimeS)),
    ),
    realColumn(
      'livetime',
      candidates.map(() => livetimeS),
    ),
    snrColumn(candidates),
    ...detectorColumns(search, candidates),
    ...templateColumns(search, candidates),
  ]);
}

/** In batches, of which there is one even if it is empty. A slide's time is that of the detectors that stay still. */
function* batchesOf(
  coincs: Coincs,
  { interval }: CoincSearch,
): Generator<{ rows: number[]; events: ZeroLagEvent[] }> {
  for (let start = 0; start === 0 || start < coincs.length; start += BATCH_ROWS) {
    const rows = Array.from({ length: Math.min(BATCH_ROWS, coincs.length - start) }, (_, at) => start + at);
    yield { rows, events: rows.map((row) => eventAt(coincs, row, Number(interval))) };
  }
}

/** Zero lag and slides as they were found, before removal and clustering. */
export function* unclusteredRows(
  { search, zeroLags }: CoincResult,
  slides: readonly ThinningLevel[][],
): Generator<Rows> {
  for (const found of [...zeroLags, ...slides.map(weightedSlides)]) {
    const coincs = sortBySlideAndTime(found, Number(search.interval));
    for (const { rows, events } of batchesOf(coincs, search))
      yield rowsFromColumns([
        ...leadingColumns(search, events),
        realColumn(
          'thinning',
          rows.map((row) => coincs.get(row, WEIGHT)),
        ),
        integerColumn(
          'timeslide_id',
          rows.map((row) => coincs.get(row, SLIDE)),
        ),
        snrColumn(events),
        ...detectorColumns(search, events),
      ]);
  }
}

/** The combinations have different numbers of slides, so the weights are scaled to one background time for all. */
export function commonBackground(result: CoincResult): { timeS: number; scales: number[] } {
  const repeats = result.backgrounds.map(
    ({ combination, backgroundTimeS }) => backgroundTimeS / secondsIn(combination.live),
  );
  const most = largestOf(repeats, (count) => count);
  const timeS =
    repeats.length === 1 ? result.backgrounds[0].backgroundTimeS : most * secondsIn(analysedTime(result));
  return { timeS, scales: repeats.map((count) => most / count) };
}

/** A record for each combination, and a last one for the whole search. */
export function livetimeRows(result: CoincResult): Rows {
  const records = result.backgrounds.map(({ combination, backgroundTimeS, removed = NO_TIME, ...noise }) => ({
    ifos: combination.name,
    livetime: secondsIn(combination.live),
    background_time: backgroundTimeS,
    removed_time: secondsIn(combination.live) - secondsIn(subtract(combination.live, removed)),
    candidates: result.candidates.filter((candidate) => candidate.combination === combination).length,
    background: noise.louder(-Infinity),
  }));
  const whole = {
    ifos: 'all',
    livetime: secondsIn(analysedTime(result)),
    background_time: commonBackground(result).timeS,
    candidates: result.candidates.length,
  };
  return rowsFromRecords([...records, whole]);
}

export function segmentRows(result: CoincResult): Rows {
  const { starts, ends } = analysedTime(result);
  return rowsFromColumns([gpsColumn('start', starts), gpsColumn('end', ends)]);
}
