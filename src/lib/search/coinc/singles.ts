/** Single-detector candidates. They have no slides, so their background is the detector's other triggers. */
import { subtract, union } from '../../segments/algebra.js';
import type { SegmentList } from '../../segments/list.js';
import type { Gps } from '../../time/gps.js';
import { type Candidate, eventAt } from './candidates.js';
import { clustered, sortBySlideAndTime, loudestInWindow } from './cluster.js';
import { Coincs, STAT } from './coincs.js';
import { type Combination, secondsIn } from './combinations.js';
import { type CoincSearch, forEachZeroLag } from './match.js';
import { type BackgroundCounts, backgroundCounts } from './significance.js';
import { createSegmentTest } from './triggers.js';

/** `combination` has one detector. */
export function clusteredSingles(search: CoincSearch, combination: Combination, clusterWindow: Gps): Coincs {
  const [windowNs, { timeNs }] = [Number(clusterWindow), combination.detectors[0]];
  const all = new Coincs(combination);
  // Only the loudest in each stretch of one window can stay, which spares sorting the rest.
  const loudest = new Map<number, { stat: number; template: number; trigger: number }>();
  forEachZeroLag(search, combination, (stat, template, [trigger]) => {
    const stretch = Math.floor(timeNs[trigger] / windowNs);
    const best = loudest.get(stretch);
    const wins = !best || stat > best.stat || (stat === best.stat && timeNs[trigger] < timeNs[best.trigger]);
    if (wins) loudest.set(stretch, { stat, template, trigger });
  });
  // The rest matter only where they exceed the loudest of a stretch next to their own.
  forEachZeroLag(search, combination, (stat, template, triggers) => {
    const time = timeNs[triggers[0]];
    const stretch = Math.floor(time / windowNs);
    for (let near = stretch - 1; near <= stretch + 1; near++) {
      const best = loudest.get(near);
      if (best && stat >= best.stat && Math.abs(timeNs[best.trigger] - time) <= windowNs)
        return all.add(stat, 0, template, triggers);
    }
  });
  return clustered(sortBySlideAndTime(all, 0), 0, windowNs);
}

export interface SinglesBackground extends BackgroundCounts {
  readonly coincs: Coincs;
  readonly removed: SegmentList;
}

/** Without the triggers, and the time, in `removed`. */
export function singlesBackground(
  search: CoincSearch,
  singles: Coincs,
  removed: SegmentList,
): SinglesBackground {
  const { combination } = singles;
  const isRemoved = createSegmentTest(removed, search.triggers.epoch);
  const coincs = singles.filter((row) => !isRemoved(singles.timeNs(row, 0)));
  const timeS = secondsIn(subtract(combination.live, removed));
  return { ...backgroundCounts(combination, coincs.column(STAT), undefined, timeS), coincs, removed };
}

/** How many kinds of candidate could occur at a time: one for each detector, and one for all coincidences. */
export function trialsFactorAt(combinations: readonly Combination[], epoch: Gps): (timeNs: number) => number {
  const isSingle = ({ detectors }: Combination): boolean => detectors.length === 1;
  const coincident = union(combinations.filter((each) => !isSingle(each)).map(({ live }) => live));
  const lists = [coincident, ...combinations.filter(isSingle).map(({ live }) => live)];
  const tests = lists.map((live) => createSegmentTest(live, epoch));
  return (timeNs) => Math.max(1, tests.filter((isLive) => isLive(timeNs)).length);
}

/** `removed` is set where the background is this run's own, and so holds each single outside that time. */
export function rankedSingles(
  singles: Coincs,
  noise: BackgroundCounts & { removed?: SegmentList },
  epoch: Gps,
): Candidate[] {
  const isRemoved = noise.removed && createSegmentTest(noise.removed, epoch);
  return Array.from({ length: singles.length }, (_, row) => {
    const event = eventAt(singles, row);
    const louder = noise.louder(event.stat) - (isRemoved?.(event.timeNs) === false ? 1 : 0);
    return { ...event, louder, farHz: (1 + louder) / noise.backgroundTimeS };
  });
}

/** Multiplies each rate by the number of trials, and keeps the most significant candidate in any window. */
export function mostSignificant(
  candidates: readonly Candidate[],
  trials: (timeNs: number) => number,
  clusterWindow: Gps,
): Candidate[] {
  const all = candidates
    .map((candidate) => ({ ...candidate, farHz: candidate.farHz * trials(candidate.timeNs) }))
    .sort((a, b) => a.timeNs - b.timeNs);
  const [times, loudness] = [all.map(({ timeNs }) => timeNs), all.map(({ farHz }) => -farHz)];
  const stays = loudestInWindow(times, loudness, Number(clusterWindow));
  return all.filter((_, at) => stays[at]);
}
