/** Sets of detectors, with their windows and livetimes. */
import { SPEED_OF_LIGHT_M_S } from '../../numeric/constants.js';
import { intersect } from '../../segments/algebra.js';
import { type SegmentList, livetimeOf } from '../../segments/list.js';
import { detectorNamed } from '../../sky/detectors.js';
import { type Gps, gpsToSeconds } from '../../time/gps.js';
import type { DetectorTriggers } from './triggers.js';

export interface Combination {
  /** In order of name, such as `H1,L1`. */
  readonly name: string;
  /** The first is the pivot, which slides; the second is the fixed one. Single-detector candidates have just one. */
  readonly detectors: readonly DetectorTriggers[];
  /** For each pair of them, the light travel time plus the allowance for errors. */
  readonly windowsS: readonly (readonly number[])[];
  /** When all of them were searched. */
  readonly live: SegmentList;
}

export function lightTravelTimeS(first: string, second: string): number {
  const [a, b] = [first, second].map((ifo) => detectorNamed(ifo).vertexM);
  return Math.hypot(...a.map((part, axis) => part - b[axis])) / SPEED_OF_LIGHT_M_S;
}

export function combinationOf(detectors: readonly DetectorTriggers[], allowanceS: number): Combination {
  const ifos = detectors.map(({ ifo }) => ifo);
  return {
    name: ifos.toSorted().join(),
    detectors,
    windowsS: ifos.map((a) => ifos.map((b) => (a === b ? 0 : lightTravelTimeS(a, b) + allowanceS))),
    live: detectors.map(({ live }) => live).reduce(intersect),
  };
}

/** Every choice of two or more, the pairs first, each in the order given. */
export function subsetsOf<Item>(items: readonly Item[]): Item[][] {
  return items
    .reduce<Item[][]>((subsets, item) => [...subsets, ...subsets.map((some) => [...some, item])], [[]])
    .filter(({ length }) => length > 1)
    .sort((a, b) => a.length - b.length);
}

export const secondsIn = (list: SegmentList): number => gpsToSeconds(livetimeOf(list));

/** The overlap summed over all slides is T²/Δ − T whatever the gaps; this is PyCBC's form, which agrees to Δ/T. */
export function backgroundTimeS(live: SegmentList, interval: Gps): number {
  return Number(livetimeOf(live) / interval) * secondsIn(live);
}

/**
 * The exact overlap of a list with itself, summed over shifts by every multiple of `period` but 0. With c(φ) the
 * number of times that the list covers the phase φ, that is ∫ c² dφ − T.
 */
export function slidOverlapS({ starts, ends }: SegmentList, period: Gps): number {
  const steps: [phase: number, change: number][] = [[Number(period), 0]];
  let cover = 0;
  starts.forEach((start, index) => {
    const [from, to] = [start - starts[0], ends[index] - starts[0]];
    cover += Number(to / period - from / period);
    steps.push([Number(from % period), 1], [Number(to % period), -1]);
  });
  let [sumNs, last] = [0, 0];
  for (const [phase, change] of steps.sort((a, b) => a[0] - b[0])) {
    sumNs += cover * (cover - 1) * (phase - last);
    [cover, last] = [cover + change, phase];
  }
  return sumNs / 1e9;
}
