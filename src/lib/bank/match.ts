/** How well a stored template agrees with its waveform, made afresh in one piece at the full rate. */
import { complexFft } from '../numeric/fft.js';
import { type Matrix, block, dot, multiply, rowOf, transposed } from '../numeric/matrix.js';
import { spansOf } from './bands.js';
import { type Slice, type Template, filterLengthS } from './svd-bank.js';
import { powerOfTwoFrom } from './time-slices.js';
import { type Recipe, bandSpectra, sourceOf } from './whitened-spectrum.js';
import type { SmoothPsd } from './whitening.js';

export interface Agreement {
  /** At the stored end time, for the best phase. */
  readonly match: number;
  /** The rebuilt template's length, which should be 1. */
  readonly norm: number;
  /** Of the waveform at 1 Mpc. */
  readonly snrSquared: number;
}

export type Matcher = (template: Omit<Template, 'row'>, index: number) => Agreement;

function rebuilt({ basis, mix }: Slice, index: number): Matrix {
  const pair = [2 * index, 2 * index + 2];
  return mix ? multiply(transposed(block(mix, undefined, pair)), basis) : block(basis, pair);
}

/** Each rate's samples are interpolated ideally: their spectra, each up to its own Nyquist frequency, add up. */
export function createMatcher(
  slices: readonly Slice[],
  recipe: Recipe,
  psd: SmoothPsd,
  coalescenceS: number,
): Matcher {
  const periodS = powerOfTwoFrom(filterLengthS({ slices }) + 4);
  const rates = spansOf(slices).map(({ rateHz }) => ({ rateHz, fft: complexFft(rateHz * periodS) }));
  // From the filter's last sample, every sample of every rate lies at a whole number of its own steps.
  const originS = -1 / recipe.rateHz - coalescenceS;
  const spectra = bandSpectra(psd, recipe, { periodS, fromHz: 0, toHz: Infinity, originS });

  function transform({ rateHz, fft }: (typeof rates)[number], index: number): Float64Array {
    const data = fft.data.fill(0);
    const scale = 1 / Math.sqrt(2 * rateHz * periodS);
    for (const slice of slices.filter((candidate) => candidate.rateHz === rateHz)) {
      const pair = rebuilt(slice, index);
      const [real, imag] = [rowOf(pair, 0), rowOf(pair, 1)];
      for (let sample = 0; sample < real.length; sample++) {
        const at = (2 * (sample + 1 - slice.endS * rateHz)) & (data.length - 1);
        data[at] = scale * real[sample];
        data[at + 1] = scale * imag[sample];
      }
    }
    fft.forward();
    return fft.data;
  }

  return (template, index) => {
    const sum = transform(rates[0], index);
    for (const rate of rates.slice(1)) {
      const part = transform(rate, index);
      const half = part.length / 2;
      for (let at = 0; at < half; at++) {
        sum[at] += part[at];
        sum[sum.length - half + at] += part[half + at];
      }
    }
    const direct = spectra.spectrum(sourceOf(template, recipe));
    const stored = sum.subarray(2 * spectra.firstBin);
    let across = 0;
    for (let at = 0; at < direct.length; at += 2)
      across += direct[at] * stored[at + 1] - direct[at + 1] * stored[at];
    const [norm, power] = [Math.sqrt(dot(sum, sum)), dot(direct, direct)];
    const match = Math.hypot(dot(direct, stored), across) / (norm * Math.sqrt(power)) || 0;
    return { match, norm, snrSquared: (4 * power) / periodS };
  };
}
