/** Where templates are cut, and the rate of each piece: gstlal's rule (Cannon et al., arXiv:1107.2665). */
import { checkLimit } from '../limits.js';
import { largestOf } from '../numeric/arrays.js';
import { nextPowerOfTwo } from '../numeric/rounding.js';
import type { Binary } from '../waveforms/binary.js';
import { durationBoundS } from '../waveforms/durations.js';
import type { TimeSlice } from './svd-bank.js';

/** The sizes are powers of two. */
export interface SliceRules {
  /** A slice's signal stays this factor below its Nyquist frequency. */
  readonly padding: number;
  readonly samplesMin: number;
  readonly samplesMax256: number;
  readonly samplesMax64: number;
  readonly samplesMax: number;
}

/** The most templates that keep every slice within the rules. */
export function subBankCapacity(rules: SliceRules): number {
  return Math.min(rules.samplesMax256, rules.samplesMax64, rules.samplesMax) / 2;
}

/** `extraS` is room that the templates need beyond the bound on their durations. */
export function timeSlices(
  binaries: readonly Binary[],
  { fLowHz, topRateHz, extraS }: { fLowHz: number; topRateHz: number; extraS: number },
  rules: SliceRules,
): TimeSlice[] {
  const lowestRateHz = Math.min(nextPowerOfTwo(2 * rules.padding * fLowHz), topRateHz);
  const shortest = Math.max(rules.samplesMin, nextPowerOfTwo(2 * binaries.length));
  const slices: TimeSlice[] = [];
  let coveredS = 0;
  for (let rateHz = topRateHz; rateHz >= lowestRateHz; rateHz /= 2) {
    const allowed =
      rateHz >= 256 ? rules.samplesMax256 : rateHz >= 64 ? rules.samplesMax64 : rules.samplesMax;
    const longest = Math.max(allowed, shortest);
    const fromHz = rateHz > lowestRateHz ? rateHz / (4 * rules.padding) : fLowHz;
    const neededS = largestOf(binaries, (binary) => durationBoundS(binary, fromHz)) + extraS - coveredS;
    // Every later rate must begin on one of its own samples, which slices shorter than this would not ensure.
    const step = rateHz / lowestRateHz;
    const needed = step * Math.ceil(Math.max(rateHz * neededS, slices.length === 0 ? 1 : 0) / step);
    checkLimit('ARRAY', Math.ceil(2 * binaries.length * needed));
    const add = (samples: number): void => {
      slices.push({ rateHz, startS: coveredS, endS: (coveredS += samples / rateHz) });
    };
    // The short slices come first, where the templates change fastest.
    const longCount = Math.floor(needed / longest);
    const units = Math.ceil(needed / shortest) - (longCount * longest) / shortest;
    for (let size = 1; size <= units; size *= 2) if (units & size) add(size * shortest);
    for (let count = 0; count < longCount; count++) add(longest);
  }
  return slices;
}
