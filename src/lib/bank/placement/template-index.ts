/** Finds the templates that may match a waveform, without computing its match with the rest. */
import { countBelow } from '../../numeric/arrays.js';
import type { Overlaps, SampledWaveform, WaveformParameters } from './overlap.js';

export interface Neighbour {
  /** Its place in the order of adding. */
  readonly template: number;
  /** Half the variance of the phase difference about a straight line, which is the mismatch where that is small. */
  readonly mismatch: number;
  /** Of that line, against frequency. */
  readonly slope: number;
}

export interface TemplateIndex {
  readonly sources: readonly WaveformParameters[];
  add(source: WaveformParameters, sampled?: SampledWaveform): void;
  sampledAt(template: number): SampledWaveform;
  /**
   * Nearest first: those whose estimated mismatch is at most `most`. It considers the templates whose key allows a
   * mismatch within `reach`, and at least `count` on each side.
   */
  neighbours(signal: SampledWaveform, reach: number, most: number, count: number): Neighbour[];
  /** True if some template has at least this match. It can miss one that barely has, but never invents one. */
  covers(signal: SampledWaveform, minimalMatch: number): boolean;
}

/** The estimate uses one bin in this many, and leaves out the ends of the band, where phases differ wildly to no effect. */
const STRIDE = 4;
const [LOW_TAIL, HIGH_TAIL] = [0.005, 0.03];

/** The key says little of templates that merge early in the band, so this many on each side are always considered. */
const ALWAYS_NEAR = 12;
const MAX_MATCHES = 12;
const MAX_CACHED = 50_000;

/**
 * Coefficients that project a phase on the Newtonian f^(-5/3), less its part along a constant and f, over the lower
 * 60% of an inspiral's SNR squared. As a projection, it differs between two waveforms by at most sqrt(2 mismatch).
 */
function keyCoefficients({ hz, inspiralWeights }: Overlaps): Float64Array {
  let reached = 0;
  const weights = inspiralWeights.map((weight) => ((reached += weight) - weight < 0.6 ? weight : 0));
  const dot = (a: Float64Array, b: Float64Array): number =>
    weights.reduce((sum, weight, bin) => sum + weight * a[bin] * b[bin], 0);
  const basis: Float64Array[] = [];
  for (const power of [0, 1, -5 / 3]) {
    let vector = hz.map((f) => f ** power);
    for (const unit of basis) {
      const along = dot(vector, unit);
      vector = vector.map((value, bin) => value - along * unit[bin]);
    }
    const length = Math.sqrt(dot(vector, vector)) || 1;
    basis.push(vector.map((value) => value / length));
  }
  return basis[2].map((value, bin) => value * weights[bin]);
}

export function createTemplateIndex(overlaps: Overlaps): TemplateIndex {
  const { hz } = overlaps;
  const coefficients = keyCoefficients(overlaps);
  const nodes = Math.floor(hz.length / STRIDE);
  const binOf = (node: number): number => STRIDE * node + STRIDE / 2;
  const sources: WaveformParameters[] = [];
  /** Rising keys, and the template at each. */
  const [keys, order]: number[][] = [[], []];
  let sketches = new Float64Array(1024 * nodes);
  const cache = new Map<number, SampledWaveform>();
  const [weights, offsetsHz, phases] = [0, 1, 2].map(() => new Float64Array(nodes));

  function keyOf(sampled: SampledWaveform): number {
    let key = 0;
    for (let bin = 0; bin < hz.length; bin++) key += coefficients[bin] * sampled.phases[bin];
    return key;
  }

  function remember(template: number, sampled: SampledWaveform): SampledWaveform {
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(template, sampled);
    return sampled;
  }

  /** Fills the three arrays for the nodes that hold the signal's power, and returns their range and variance. */
  function describe(signal: SampledWaveform): { first: number; end: number; variance: number } {
    let [first, end, reached, total, meanHz, variance] = [0, 0, 0, 0, 0, 0];
    for (; end < nodes && reached < 1 - HIGH_TAIL; end++) {
      weights[end] = 0;
      for (let bin = STRIDE * end; bin < STRIDE * (end + 1); bin++)
        weights[end] += signal.amplitudes[bin] ** 2;
      if ((reached += weights[end]) < LOW_TAIL) first = end + 1;
    }
    for (let node = first; node < end; node++) total += weights[node];
    for (let node = first; node < end; node++) meanHz += (weights[node] /= total) * hz[binOf(node)];
    for (let node = first; node < end; node++) {
      offsetsHz[node] = hz[binOf(node)] - meanHz;
      phases[node] = signal.phases[binOf(node)];
      variance += weights[node] * offsetsHz[node] ** 2;
    }
    return { first, end, variance: variance || 1 };
  }

  const index: TemplateIndex = {
    sources,
    add(source, sampled = overlaps.sample(source)) {
      const template = sources.push(source) - 1;
      if (sources.length * nodes > sketches.length) {
        const larger = new Float64Array(2 * sketches.length);
        larger.set(sketches);
        sketches = larger;
      }
      for (let node = 0; node < nodes; node++)
        sketches[template * nodes + node] = sampled.phases[binOf(node)];
      const key = keyOf(remember(template, sampled));
      const at = countBelow(keys, key);
      keys.splice(at, 0, key);
      order.splice(at, 0, template);
    },
    sampledAt: (template) => cache.get(template) ?? remember(template, overlaps.sample(sources[template])),
    neighbours(signal, reach, most, count) {
      const [key, radius] = [keyOf(signal), Math.sqrt(2 * reach)];
      const middle = countBelow(keys, key);
      const from = Math.max(0, Math.min(middle - count, countBelow(keys, key - radius)));
      const to = Math.min(keys.length, Math.max(middle + count, countBelow(keys, key + radius)));
      const { first, end, variance } = describe(signal);
      const found: Neighbour[] = [];
      for (let at = from; at < to; at++) {
        const start = order[at] * nodes;
        const held = sketches;
        let mean = 0;
        let tilt = 0;
        let square = 0;
        for (let node = first; node < end; node++) {
          const difference = held[start + node] - phases[node];
          const weighted = weights[node] * difference;
          mean += weighted;
          tilt += weighted * offsetsHz[node];
          square += weighted * difference;
        }
        const mismatch = (square - mean * mean - (tilt * tilt) / variance) / 2;
        if (mismatch <= most) found.push({ template: order[at], mismatch, slope: tilt / variance });
      }
      return found.sort((a, b) => a.mismatch - b.mismatch);
    },
    covers(signal, minimalMatch) {
      const allowed = 1 - minimalMatch;
      return index
        .neighbours(signal, 2 * allowed, 3 * allowed, ALWAYS_NEAR)
        .slice(0, MAX_MATCHES)
        .some(
          ({ template, slope }) =>
            overlaps.matchNear(signal, index.sampledAt(template), slope, minimalMatch) >= minimalMatch,
        );
    },
  };
  return index;
}
