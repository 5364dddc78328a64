/** Exact-match coincidence: triggers of one template, at zero lag and in all time slides at once. */
import { countBelow } from '../../numeric/arrays.js';
import type { Gps } from '../../time/gps.js';
import { Coincs } from './coincs.js';
import type { Combination } from './combinations.js';
import type { CoincStatistic } from './statistic.js';
import type { ThinningLevel } from './thinning.js';
import { type TriggerSet, createSegmentTest } from './triggers.js';

export interface CoincSearch {
  readonly triggers: TriggerSet;
  readonly statistic: CoincStatistic;
  /** The step between slides. */
  readonly interval: Gps;
}

/** Tuples of triggers that coincide at zero lag, in order of the first one's time. */
interface Groups {
  length: number;
  /** How many triggers each has. */
  readonly size: number;
  triggers: Int32Array;
  timeNs: Float64Array;
  sums: Float64Array;
}

const emptyGroups = (size: number, room = 0): Groups => ({
  length: 0,
  size,
  triggers: new Int32Array(size * room),
  timeNs: new Float64Array(room),
  sums: new Float64Array(room),
});

function makeRoom(groups: Groups, room: number): void {
  if (room <= groups.sums.length) return;
  const { triggers, timeNs, sums } = emptyGroups(groups.size, 2 * room);
  triggers.set(groups.triggers);
  timeNs.set(groups.timeNs);
  sums.set(groups.sums);
  Object.assign(groups, { triggers, timeNs, sums });
}

/** Gives a template's groups of the detectors from `from` up to `to`. Each call overwrites the last one's result. */
function grouper(
  search: CoincSearch,
  combination: Combination,
  [from, to]: [number, number],
  isRemoved?: (timeNs: number) => boolean,
): (template: number) => Groups {
  const { detectors, windowsS } = combination;
  const groups = emptyGroups(to - from);
  if (to - from === 1) {
    const [detector, isLive] = [detectors[from], createSegmentTest(combination.live, search.triggers.epoch)];
    const { offsets, timeNs } = detector;
    return (template) => {
      makeRoom(groups, offsets[template + 1] - offsets[template]);
      let count = 0;
      for (let trigger = offsets[template]; trigger < offsets[template + 1]; trigger++) {
        if (!isLive(timeNs[trigger]) || isRemoved?.(timeNs[trigger])) continue;
        groups.triggers[count] = trigger;
        groups.timeNs[count] = timeNs[trigger];
        groups.sums[count] = search.statistic.term(detector, trigger, template);
        if (Number.isFinite(groups.sums[count])) count++;
      }
      groups.length = count;
      return groups;
    };
  }
  const earlier = grouper(search, combination, [from, to - 1], isRemoved);
  const last = grouper(search, combination, [to - 1, to], isRemoved);
  const windowsNs = windowsS[to - 1].slice(from).map((seconds) => seconds * 1e9);
  return (template) => {
    const [left, right] = [earlier(template), last(template)];
    groups.length = 0;
    for (let a = 0, first = 0; a < left.length; a++) {
      while (first < right.length && left.timeNs[a] - right.timeNs[first] >= windowsNs[0]) first++;
      for (let b = first; b < right.length && right.timeNs[b] - left.timeNs[a] < windowsNs[0]; b++) {
        const members = left.triggers.subarray(a * left.size, (a + 1) * left.size);
        const fits = (trigger: number, at: number): boolean =>
          Math.abs(detectors[from + at].timeNs[trigger] - right.timeNs[b]) < windowsNs[at];
        if (!members.every(fits)) continue;
        makeRoom(groups, groups.length + 1);
        groups.triggers.set([...members, right.triggers[b]], groups.length * groups.size);
        groups.timeNs[groups.length] = left.timeNs[a];
        groups.sums[groups.length++] = left.sums[a] + right.sums[b];
      }
    }
    return groups;
  };
}

/** Calls `take` with every coincidence at zero lag; for one detector, with every trigger. */
export function forEachZeroLag(
  search: CoincSearch,
  combination: Combination,
  take: (stat: number, template: number, triggers: Int32Array) => void,
): void {
  const { detectors } = combination;
  const groupsOf = grouper(search, combination, [0, detectors.length]);
  const statistic = search.statistic.forCombination(combination);
  const [triggers, delaysS] = [new Int32Array(detectors.length), new Float64Array(detectors.length)];
  for (let template = 0; template < search.triggers.templates.id.length; template++) {
    const groups = groupsOf(template);
    for (let group = 0; group < groups.length; group++) {
      for (let at = 0; at < triggers.length; at++) {
        triggers[at] = groups.triggers[group * groups.size + at];
        delaysS[at] = (detectors[at].timeNs[triggers[at]] - groups.timeNs[group]) / 1e9;
      }
      const stat = statistic.value(groups.sums[group], template, triggers, delaysS);
      if (stat > -Infinity) take(stat, template, triggers);
    }
  }
}

export function zeroLagCoincs(search: CoincSearch, combination: Combination): Coincs {
  const coincs = new Coincs(combination);
  forEachZeroLag(search, combination, (stat, template, triggers) => coincs.add(stat, 0, template, triggers));
  return coincs;
}

/** Sorting keys hold an index in their low 32 bits, which changes a sum by less than this share. */
const KEY_ERROR = 2 ** -19;

/** The groups' indices by rising sum, as the even words of the result; a native sort is several times the quicker. */
function sortBySum({ sums, length }: Groups, keys: Float64Array): Int32Array {
  const words = new Int32Array(keys.buffer);
  for (let group = 0; group < length; group++) {
    keys[group] = sums[group];
    words[2 * group] = group;
  }
  keys.subarray(0, length).sort();
  return words;
}

/**
 * Fills the levels from the templates in `range`. Only the pivot slides. Two times coincide in some slide when they
 * are close modulo the step, so the other detectors' groups go into buckets by that phase, the loudest first. Each
 * pivot trigger looks into the buckets around its own phase, until what is left is too quiet for the level.
 */
export function findSlides(
  search: CoincSearch,
  levels: readonly ThinningLevel[],
  range: readonly [from: number, to: number],
  isRemoved?: (timeNs: number) => boolean,
): void {
  const { combination } = levels[0].coincs;
  const { detectors } = combination;
  const pivotsOf = grouper(search, combination, [0, 1], isRemoved);
  const groupsOf = grouper(search, combination, [1, detectors.length], isRemoved);
  const statistic = search.statistic.forCombination(combination);
  const windowsNs = Float64Array.from(combination.windowsS[0], (seconds) => seconds * 1e9);
  const [triggers, delaysS] = [new Int32Array(detectors.length), new Float64Array(detectors.length)];
  const intervalNs = Number(search.interval);
  let [keys, heads, links] = [new Float64Array(0), new Int32Array(0), new Int32Array(0)];

  /** Fills `triggers` and `delaysS` from the group, if all of it fits the shifted pivot. */
  function fits(groups: Groups, group: number, pivotNs: number): boolean {
    for (let at = 1; at < triggers.length; at++) {
      triggers[at] = groups.triggers[group * groups.size + at - 1];
      const delayNs = detectors[at].timeNs[triggers[at]] - pivotNs;
      if (Math.abs(delayNs) >= windowsNs[at]) return false;
      delaysS[at] = delayNs / 1e9;
    }
    return true;
  }

  function fill(
    level: ThinningLevel,
    template: number,
    pivots: Groups,
    groups: Groups,
    loudestPivot: number,
  ): void {
    const minimumSum = (): number => {
      const least = statistic.minimumSum(level.floor, template);
      return (
        least - 4 * KEY_ERROR * (Math.abs(least) + Math.abs(keys[0]) + Math.abs(keys[groups.length - 1]))
      );
    };
    let [floor, least] = [level.floor, minimumSum()];
    const first = countBelow(keys.subarray(0, groups.length), least - loudestPivot);
    if (first === groups.length) return;
    const [periodNs, windowNs] = [level.every * intervalNs, windowsNs[1]];
    const buckets = Math.max(1, Math.min(Math.floor((2 * periodNs) / windowNs), 4 * (groups.length - first)));
    const { timeNs, sums } = groups;
    heads.fill(-1, 0, buckets);
    for (let rank = first; rank < groups.length; rank++) {
      const group = order[2 * rank];
      const turns = timeNs[group] / periodNs;
      const bucket = Math.min(buckets - 1, ((turns - Math.floor(turns)) * buckets) | 0);
      links[group] = heads[bucket];
      heads[bucket] = group;
    }
    // A microsecond more covers the rounding of the phases.
    const reach = ((windowNs + 1000) / periodNs) * buckets;
    const loudestGroup = keys[groups.length - 1];
    for (let pivot = 0; pivot < pivots.length; pivot++) {
      if (level.floor !== floor) [floor, least] = [level.floor, minimumSum()];
      const term = pivots.sums[pivot];
      if (term + loudestGroup < least) continue;
      const pivotNs = pivots.timeNs[pivot];
      const turns = pivotNs / periodNs;
      const centre = (turns - Math.floor(turns)) * buckets;
      const low = Math.floor(centre - reach) | 0;
      const high = Math.min((centre + reach) | 0, low + buckets - 1);
      for (let at = low; at <= high; at++) {
        let group = heads[at < 0 ? at + buckets : at >= buckets ? at - buckets : at];
        for (; group >= 0 && term + sums[group] >= least; group = links[group]) {
          const steps = Math.floor((pivotNs - timeNs[group]) / periodNs + 0.5);
          const shiftedNs = pivotNs - steps * periodNs;
          if (Math.abs(timeNs[group] - shiftedNs) >= windowNs || steps === 0) continue;
          if (!fits(groups, group, shiftedNs)) continue;
          triggers[0] = pivots.triggers[pivot];
          const stat = statistic.value(term + sums[group], template, triggers, delaysS);
          level.add(stat, steps * level.every, template, triggers);
        }
      }
    }
  }

  let order: Int32Array;
  for (let template = range[0]; template < range[1]; template++) {
    const groups = groupsOf(template);
    if (groups.length === 0) continue;
    const pivots = pivotsOf(template);
    if (keys.length < groups.length) {
      keys = new Float64Array(2 * groups.length);
      [heads, links] = [new Int32Array(4 * keys.length), new Int32Array(keys.length)];
    }
    order = sortBySum(groups, keys);
    let loudestPivot = -Infinity;
    for (let pivot = 0; pivot < pivots.length; pivot++)
      loudestPivot = Math.max(loudestPivot, pivots.sums[pivot]);
    if (pivots.length > 0) for (const level of levels) fill(level, template, pivots, groups, loudestPivot);
  }
  for (const level of levels) level.trim();
}
