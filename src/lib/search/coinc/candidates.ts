/** Zero-lag candidates, ranked against the slides once signals are taken out of those. */
import { JULIAN_YEAR_S } from '../../numeric/constants.js';
import { coalesce, subtract } from '../../segments/algebra.js';
import { NO_TIME, type SegmentList, listOf } from '../../segments/list.js';
import type { Gps } from '../../time/gps.js';
import { clusterTimeNs, clustered, sortBySlideAndTime, loudestInWindow } from './cluster.js';
import { type Coincs, STAT, TEMPLATE, TRIGGERS, WEIGHT } from './coincs.js';
import { type Combination, backgroundTimeS } from './combinations.js';
import { type CoincSearch, findSlides } from './match.js';
import {
  type BackgroundCounts,
  type Significance,
  backgroundCounts,
  significanceFrom,
} from './significance.js';
import { type ThinningLevel, type Thinning, createThinningLevels, weightedSlides } from './thinning.js';
import { createSegmentTest, triggerTime } from './triggers.js';

export interface ZeroLagEvent {
  readonly combination: Combination;
  readonly template: number;
  /** One for each of the combination's detectors, in its order. */
  readonly triggers: readonly number[];
  /** The mean of their times. */
  readonly timeNs: number;
  readonly stat: number;
}

export interface Candidate extends ZeroLagEvent, Significance {}

export interface RankingSettings {
  readonly thinning: Thinning;
  readonly clusterWindow: Gps;
  readonly removal: 'none' | 'exclusive' | 'hierarchical';
  readonly vetoWindow: Gps;
  readonly removalWindow: Gps;
  readonly mostRemovals?: number;
  /** Hierarchical removal also takes out a candidate with a larger IFAR. */
  readonly removalIfarYears?: number;
}

/** One combination's slides, after removal and clustering. */
export interface SlideBackground extends BackgroundCounts {
  readonly coincs: Coincs;
  /** Triggers in this time were left out. */
  readonly removed: SegmentList;
}

export function eventAt(coincs: Coincs, row: number, intervalNs = 0): ZeroLagEvent {
  const { combination } = coincs;
  return {
    combination,
    template: coincs.get(row, TEMPLATE),
    triggers: combination.detectors.map((_, at) => coincs.get(row, TRIGGERS + at)),
    timeNs: coincs.meanTimeNs(row, intervalNs),
    stat: coincs.get(row, STAT),
  };
}

/** Each combination's zero lag is clustered by itself, as its slides are, and then all of them together. */
export function clusteredEvents(zeroLags: readonly Coincs[], clusterWindow: Gps): ZeroLagEvent[] {
  const windowNs = Number(clusterWindow);
  const points = zeroLags
    .map((coincs) => clustered(sortBySlideAndTime(coincs, 0), 0, windowNs))
    .flatMap((coincs) =>
      Array.from({ length: coincs.length }, (_, row) => ({
        event: eventAt(coincs, row),
        timeNs: clusterTimeNs(coincs, row, 0),
      })),
    )
    .sort((a, b) => a.timeNs - b.timeNs);
  const events = points.map(({ event }) => event);
  const [times, stats] = [points.map(({ timeNs }) => timeNs), events.map(({ stat }) => stat)];
  const stays = loudestInWindow(times, stats, windowNs);
  return events.filter((_, at) => windowNs === 0 || stays[at]);
}

export function rankedAgainst(
  events: readonly ZeroLagEvent[],
  noise: readonly BackgroundCounts[],
  epoch: Gps,
): Candidate[] {
  const significance = significanceFrom(noise, epoch);
  return events.map((event) => ({ ...event, ...significance(event.stat, event.timeNs, event.combination) }));
}

export function windowsAround(search: CoincSearch, timesNs: readonly number[], window: Gps): SegmentList {
  const times = timesNs.map((timeNs) => triggerTime(search.triggers, timeNs));
  return coalesce(listOf(times.map((time) => [time - window, time + window])));
}

/** Gives one combination's background without the triggers in `removed`, which may only grow from call to call. */
function backgroundMaker(
  search: CoincSearch,
  filled: readonly ThinningLevel[],
  { thinning, clusterWindow, removal }: RankingSettings,
): (removed: SegmentList) => SlideBackground {
  const { combination } = filled[0].coincs;
  const { interval, triggers } = search;
  const intervalNs = Number(interval);
  let levels = filled;
  let slides = sortBySlideAndTime(weightedSlides(levels), intervalNs);
  return (removed) => {
    const isRemoved = createSegmentTest(removed, triggers.epoch);
    const without = (coincs: Coincs): Coincs =>
      coincs.filter((row) => !combination.detectors.some((_, at) => isRemoved(coincs.timeNs(row, at))));
    if (removed.starts.length > 0) {
      slides = without(slides);
      // A loud signal's triggers can fill the first level, which would leave the noise's own tail thinned.
      const { coincs, capacity } = levels[0];
      if (coincs.length > capacity && without(coincs).length <= capacity / 10) {
        levels = createThinningLevels(combination, thinning, interval);
        findSlides(search, levels, [0, triggers.templates.id.length], isRemoved);
        slides = sortBySlideAndTime(weightedSlides(levels), intervalNs);
      }
    }
    const coincs = clustered(slides, intervalNs, Number(clusterWindow));
    // As in PyCBC, only exclusive removal shortens the background's livetime.
    const live = removal === 'exclusive' ? subtract(combination.live, removed) : combination.live;
    const timeS = backgroundTimeS(live, interval);
    return {
      ...backgroundCounts(combination, coincs.column(STAT), coincs.column(WEIGHT), timeS),
      coincs,
      removed,
    };
  };
}

export interface RankedCandidates {
  readonly candidates: Candidate[];
  readonly backgrounds: SlideBackground[];
  /** The candidates that hierarchical removal took out, in turn. */
  readonly removed: Candidate[];
}

/** `zeroLags` and `slides` have an entry for each combination. */
export function rankCandidates(
  search: CoincSearch,
  zeroLags: readonly Coincs[],
  slides: readonly (readonly ThinningLevel[])[],
  settings: RankingSettings,
): RankedCandidates {
  const {
    removal,
    vetoWindow,
    removalWindow,
    mostRemovals = Infinity,
    removalIfarYears = Infinity,
  } = settings;
  const makers = slides.map((levels) => backgroundMaker(search, levels, settings));
  const vetoesOf = (coincs: Coincs): SegmentList => {
    const timesNs = Array.from({ length: coincs.length }, (_, row) => coincs.meanTimeNs(row, 0));
    return windowsAround(search, timesNs, vetoWindow);
  };
  let backgrounds = makers.map((make, at) =>
    make(removal === 'exclusive' ? vetoesOf(zeroLags[at]) : NO_TIME),
  );
  let events = clusteredEvents(zeroLags, settings.clusterWindow);
  const removed: Candidate[] = [];
  const isConfident = ({ louder, farHz }: Candidate): boolean =>
    louder === 0 || 1 / (farHz * JULIAN_YEAR_S) > removalIfarYears;
  for (;;) {
    const candidates = rankedAgainst(events, backgrounds, search.triggers.epoch);
    const goesOn = removal === 'hierarchical' && removed.length < mostRemovals;
    const [loudest] = goesOn ? candidates.filter(isConfident).sort((a, b) => b.stat - a.stat) : [];
    if (!loudest) return { candidates: [...removed, ...candidates], backgrounds, removed };
    removed.push(loudest);
    events = events.filter(({ timeNs }) => Math.abs(timeNs - loudest.timeNs) > Number(removalWindow));
    const timesNs = removed.map(({ timeNs }) => timeNs);
    backgrounds = makers.map((make) => make(windowsAround(search, timesNs, removalWindow)));
  }
}
