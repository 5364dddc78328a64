/** The part of placing and checking a bank that threads share: each holds a copy of the bank, and tries points against it. */
import { seededRandom } from '../../numeric/random.js';
import { type Binary, chirpMass } from '../../waveforms/binary.js';
import { type ModelRange, modelForChirpMass } from '../template-groups.js';
import {
  type NoiseWeights,
  type SampledWaveform,
  type WaveformParameters,
  coarseOverlaps,
  fineOverlaps,
} from './overlap.js';
import { type BankSpace, type ParameterRange, drawBinary } from './space.js';
import { createTemplateIndex } from './template-index.js';

export interface PlacementSetup {
  noise: NoiseWeights;
  space: BankSpace;
  models: readonly ModelRange[];
  minimalMatch: number;
  /** Of a search that reads the SNR at whole samples only. */
  sampleRateHz?: number;
  seed: number;
}

/** A batch is known by its random stream, so that it holds the same points on any thread. */
export interface PointBatch {
  strip: ParameterRange;
  stream: number;
}

export interface PlacementRound {
  /** The templates accepted since the last round. */
  added: readonly WaveformParameters[];
  batches: readonly PointBatch[];
}

export const BATCH_SIZE = 32;

export function withApproximant(binary: Binary, models: readonly ModelRange[]): WaveformParameters {
  const { mass1, mass2, spin1z, spin2z } = binary;
  return { mass1, mass2, spin1z, spin2z, approximant: modelForChirpMass(models, chirpMass(binary)) };
}

/**
 * The match that a point needs. Off its peak by t, a match falls by (2 pi bandwidth t)^2 / 2. A point near the minimal
 * match lies between templates, and for the luckier of two, t^2 averages 1 / (24 rate^2). That loss may take at most
 * half of the mismatch allowed, or the bank would never end.
 */
export function requiredMatch(
  { amplitudes }: SampledWaveform,
  hz: Float64Array,
  { minimalMatch, sampleRateHz }: PlacementSetup,
): number {
  if (sampleRateHz === undefined) return minimalMatch;
  let [mean, square] = [0, 0];
  for (let bin = 0; bin < hz.length; bin++) {
    mean += amplitudes[bin] ** 2 * hz[bin];
    square += (amplitudes[bin] * hz[bin]) ** 2;
  }
  const loss = ((2 * Math.PI) / sampleRateHz) ** 2 * ((square - mean * mean) / 48);
  return minimalMatch + Math.min(loss, (1 - minimalMatch) / 2);
}

export interface PointTester {
  beginRound(round: PlacementRound): void;
  /** The batch's points that the bank does not cover. */
  uncovered(batch: number): Binary[];
}

export function createPointTester(placing: PlacementSetup): PointTester {
  const { noise, space, models, seed } = placing;
  const overlaps = coarseOverlaps(noise);
  const index = createTemplateIndex(overlaps);
  let batches: readonly PointBatch[] = [];
  let scratch: SampledWaveform | undefined;
  return {
    beginRound(round) {
      for (const source of round.added) index.add(source);
      batches = round.batches;
    },
    uncovered(batch) {
      const { strip, stream } = batches[batch];
      const random = seededRandom(seed, stream);
      const left: Binary[] = [];
      for (let point = 0; point < BATCH_SIZE; point++) {
        const binary = drawBinary(space, strip, random);
        if (!binary) continue;
        scratch = overlaps.sample(withApproximant(binary, models), scratch);
        if (!index.covers(scratch, requiredMatch(scratch, overlaps.hz, placing))) left.push(binary);
      }
      return left;
    },
  };
}

export interface FittingFactorSetup {
  noise: NoiseWeights;
  templates: readonly WaveformParameters[];
  signals: readonly WaveformParameters[];
}

export interface BestMatch {
  fittingFactor: number;
  /** The best template's place in the bank. */
  template: number;
  /** The signal's SNR at 1 Mpc, face on and overhead. */
  sigma: number;
}

/** Templates are ranked by estimate, then by their match on the coarse grid; the best few are matched exactly. */
const MAX_COARSE = 48;
const WIDEST_REACH = 1;
const COARSE_ERROR = 0.005;
/** Below this match the coarse grid and the local search in time mean little, so more are matched exactly. */
const GOOD_MATCH = 0.9;
const MAX_EXACT = 24;

export function createBestMatchFinder({
  noise,
  templates,
  signals,
}: FittingFactorSetup): (signal: number) => BestMatch {
  const [coarse, fine] = [coarseOverlaps(noise), fineOverlaps(noise)];
  const index = createTemplateIndex(coarse);
  for (const source of templates) index.add(source);
  return (signal) => {
    const [rough, exact] = [coarse.sample(signals[signal]), fine.sample(signals[signal])];
    const ranked = index
      .neighbours(rough, WIDEST_REACH, Infinity, 2 * MAX_COARSE)
      .slice(0, MAX_COARSE)
      .map(({ template, slope }) => ({
        template,
        match: coarse.matchNear(rough, index.sampledAt(template), slope),
      }))
      .sort((a, b) => b.match - a.match);
    const least = ranked[0].match < GOOD_MATCH ? 0 : ranked[0].match - COARSE_ERROR;
    let best = { fittingFactor: -1, template: 0, sigma: exact.sigma };
    for (const { template } of ranked.filter(({ match }) => match >= least).slice(0, MAX_EXACT)) {
      const fittingFactor = fine.match(exact, fine.sample(templates[template]));
      if (fittingFactor > best.fittingFactor) best = { ...best, fittingFactor, template };
    }
    return best;
  };
}
