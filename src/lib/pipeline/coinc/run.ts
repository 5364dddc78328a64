/** A coincidence search, from grouped triggers to ranked candidates. */
import { Failure, UsageError } from '../../errors.js';
import type { Input } from '../../formats/stream.js';
import { detail, note, warn } from '../../log.js';
import { largestOf } from '../../numeric/arrays.js';
import {
  type Candidate,
  type RankingSettings,
  type SlideBackground,
  clusteredEvents,
  rankCandidates,
  rankedAgainst,
  windowsAround,
} from '../../search/coinc/candidates.js';
import type { Coincs } from '../../search/coinc/coincs.js';
import {
  type Combination,
  backgroundTimeS,
  combinationOf,
  secondsIn,
  subsetsOf,
} from '../../search/coinc/combinations.js';
import { type CoincSearch, findSlides, zeroLagCoincs } from '../../search/coinc/match.js';
import type { BackgroundCounts } from '../../search/coinc/significance.js';
import {
  clusteredSingles,
  mostSignificant,
  rankedSingles,
  singlesBackground,
  trialsFactorAt,
} from '../../search/coinc/singles.js';
import { type ThinningLevel, createThinningLevels } from '../../search/coinc/thinning.js';
import { type TriggerSet, triggerTime } from '../../search/coinc/triggers.js';
import { subtract } from '../../segments/algebra.js';
import { type Gps, formatGps, gpsToSeconds } from '../../time/gps.js';
import type { BackgroundSettings } from './background-settings.js';
import { type JobPart, mergeParts, templateRange } from './parts.js';
import { readSavedBackground } from './saved-background.js';

export interface CombinationSettings {
  readonly coincThreshold: number;
  readonly interval: Gps;
  readonly pivotIfo?: string;
  readonly fixedIfo?: string;
  /** Each a list of detectors; all combinations if there are none. */
  readonly combinations: readonly (readonly string[])[];
  readonly singles: boolean;
}

/** The combinations with enough common time to slide, then single detectors if --singles is set. */
export function chooseCombinations({ detectors }: TriggerSet, settings: CombinationSettings): Combination[] {
  const { coincThreshold, interval, pivotIfo, fixedIfo, singles } = settings;
  const ifos = detectors.map(({ ifo }) => ifo);
  if (ifos.length < (singles ? 1 : 2))
    throw new Failure(
      `the input has ${ifos.length > 0 ? `only ${ifos[0]}'s` : 'no'} triggers; pass triggers of two or more detectors${ifos.length > 0 ? ', or --singles' : ''}`,
    );
  const unknown = [pivotIfo, fixedIfo, ...settings.combinations.flat()].find(
    (ifo) => ifo && !ifos.includes(ifo),
  );
  if (unknown) throw new UsageError(`there are no triggers of ${unknown}; choose among ${ifos.join(', ')}`);
  const precedence = (ifo: string): number =>
    ifo === pivotIfo ? 0 : ifo === fixedIfo ? (pivotIfo ? 1 : 3) : 2;
  const wanted = settings.combinations.map((names) => names.toSorted().join());
  const all = subsetsOf(detectors.toSorted((a, b) => precedence(a.ifo) - precedence(b.ifo)))
    .map((some) => combinationOf(some, coincThreshold))
    .filter(({ name }) => wanted.length === 0 || wanted.includes(name));
  const widestS = Math.max(...all.flatMap(({ windowsS }) => windowsS.flat()));
  if (gpsToSeconds(interval) <= 2 * widestS)
    throw new UsageError(
      `--timeslide-interval must exceed twice the coincidence window, ${(2 * widestS).toFixed(4)} s, or the slides overlap`,
    );
  const usable = all.filter(({ live }) => secondsIn(live) >= 2 * gpsToSeconds(interval));
  if (usable.length === 0 && !singles)
    throw new Failure(
      `${ifos.join(', ')} have no searched time in common to slide; check the segments and vetoes`,
    );
  for (const { name } of all.filter((each) => !usable.includes(each)))
    note(`${name} is left out, since those detectors have no time in common to slide`);
  const alone = singles ? detectors.filter(({ live }) => secondsIn(live) > 0) : [];
  return [...usable, ...alone.map((detector) => combinationOf([detector], coincThreshold))];
}

const isSlid = ({ detectors }: Combination): boolean => detectors.length > 1;

/** The levels of each combination of two or more, filled from a part of the bank or from the files of all parts. */
export async function slidesOf(
  search: CoincSearch,
  combinations: readonly Combination[],
  { thinning }: Pick<RankingSettings, 'thinning'>,
  source: JobPart | AsyncIterable<Input> = { index: 0, count: 1 },
): Promise<ThinningLevel[][]> {
  const slides = combinations
    .filter(isSlid)
    .map((each) => createThinningLevels(each, thinning, search.interval));
  if ('index' in source)
    for (const levels of slides) findSlides(search, levels, templateRange(search, source));
  else await mergeParts(source, search, slides.flat());
  for (const levels of slides) {
    const { name, live } = levels[0].coincs.combination;
    const stepS = levels.at(-1)!.every * gpsToSeconds(search.interval);
    if (typeof thinning !== 'number' && stepS > secondsIn(live) / 10)
      warn(
        `${name}: --loudest-keep-values leaves slides ${stepS} s apart, too few for ${secondsIn(live)} s; use smaller factors`,
      );
    if (typeof thinning === 'number' && levels[0].floor > -Infinity)
      detail(`${name}: the slides are thinned below a statistic of ${levels[0].floor.toPrecision(5)}`);
  }
  return slides;
}

export interface CoincResult {
  readonly search: CoincSearch;
  readonly combinations: readonly Combination[];
  /** The most significant first. */
  readonly candidates: readonly Candidate[];
  /** Before clustering, for each combination of two or more. */
  readonly zeroLags: readonly Coincs[];
  /** For each combination. Those of an injection run have no coincidences. */
  readonly backgrounds: readonly (BackgroundCounts & Partial<SlideBackground>)[];
}

function finish(found: CoincResult, singles: readonly Coincs[], clusterWindow: Gps): CoincResult {
  const { epoch } = found.search.triggers;
  const noiseOf = ({ combination }: Coincs): BackgroundCounts =>
    found.backgrounds[found.combinations.indexOf(combination)];
  const all = [...found.candidates, ...singles.flatMap((own) => rankedSingles(own, noiseOf(own), epoch))];
  const empty = found.backgrounds.find(({ backgroundTimeS }) => backgroundTimeS === 0);
  if (empty)
    throw new Failure(
      `signal removal leaves no background time for ${empty.combination.name}; use more data, or --removal none`,
    );
  const candidates =
    singles.length > 0 ? mostSignificant(all, trialsFactorAt(found.combinations, epoch), clusterWindow) : all;
  return {
    ...found,
    candidates: candidates.sort((a, b) => a.farHz - b.farHz || b.stat - a.stat || a.timeNs - b.timeNs),
  };
}

function foregroundOf(
  search: CoincSearch,
  combinations: readonly Combination[],
  clusterWindow: Gps,
): Coincs[][] {
  return [
    combinations.filter(isSlid).map((each) => zeroLagCoincs(search, each)),
    combinations.filter((each) => !isSlid(each)).map((each) => clusteredSingles(search, each, clusterWindow)),
  ];
}

/** Hierarchical removal leaves the background's livetime as it was, as in PyCBC. That shows on short stretches. */
function warnOfLostTime(backgrounds: readonly SlideBackground[]): void {
  const lost = largestOf(
    backgrounds,
    ({ combination: { live }, removed }) => 1 - (secondsIn(subtract(live, removed)) / secondsIn(live)) ** 2,
  );
  if (lost > 0.1)
    warn(
      `signal removal excluded ${Math.round(100 * lost)}% of the background time, so the other candidates' FARs are too low by up to that much; use more data, or --removal none`,
    );
}

export function rankAgainstSlides(
  search: CoincSearch,
  combinations: readonly Combination[],
  slides: readonly ThinningLevel[][],
  settings: RankingSettings,
): CoincResult {
  const { clusterWindow, removalWindow, removal } = settings;
  const [zeroLags, singles] = foregroundOf(search, combinations, clusterWindow);
  const { candidates, backgrounds, removed } = rankCandidates(search, zeroLags, slides, settings);
  if (removed.length > 0) {
    const times = removed
      .slice(0, 5)
      .map(({ timeNs }) => formatGps(triggerTime(search.triggers, timeNs)).replace(/(\.\d\d)\d+/, '$1'));
    const which = removed.length === 1 ? 'the candidate' : `${removed.length} candidates`;
    note(`removed ${which} at ${times.join(', ')}${removed.length > 5 ? ', ...' : ''} from the background`);
  }
  if (removal === 'hierarchical' && candidates.length > removed.length) warnOfLostTime(backgrounds);
  for (const { combination, stat, louder } of candidates) {
    const [{ floor }] = slides[combinations.indexOf(combination)];
    if (louder === 0 && stat <= floor && typeof settings.thinning !== 'number')
      warn(
        'a candidate is louder than all background but lies where the slides are thinned, so its FAR may be too low; lower the thresholds in --loudest-keep-values',
      );
  }
  const confident = removal === 'exclusive' ? candidates.filter(({ louder }) => louder === 0) : removed;
  const windows = windowsAround(
    search,
    confident.map(({ timeNs }) => timeNs),
    removalWindow,
  );
  const all = [...backgrounds, ...singles.map((own) => singlesBackground(search, own, windows))];
  return finish({ search, combinations, candidates, zeroLags, backgrounds: all }, singles, clusterWindow);
}

/** For an injection run: only zero lag is searched. */
export async function rankAgainstSaved(
  search: CoincSearch,
  combinations: readonly Combination[],
  inputs: AsyncIterable<Input>,
  settings: BackgroundSettings,
): Promise<CoincResult> {
  const { clusterWindow } = settings;
  const ownTimeS = (each: Combination): number =>
    isSlid(each) ? backgroundTimeS(each.live, search.interval) : secondsIn(each.live);
  const backgrounds = await readSavedBackground(
    inputs,
    { ...settings, statistic: search.statistic.name },
    combinations,
    ownTimeS,
  );
  const [zeroLags, singles] = foregroundOf(search, combinations, clusterWindow);
  const slid = backgrounds.filter(({ combination }) => isSlid(combination));
  const candidates = rankedAgainst(clusteredEvents(zeroLags, clusterWindow), slid, search.triggers.epoch);
  return finish({ search, combinations, candidates, zeroLags, backgrounds }, singles, clusterWindow);
}
