/** How well a stored template agrees with its waveform, made afresh in one piece at the full rate. */
import { complexFft } from '../numeric/fft.js';
import { type Matrix, block, dot, multiply, rowOf, transposed } from '../numeric/matrix.js';
import { spansOf } from './bands.js';
import type { Binary } from './binary.js';
import { filterOriginS } from './sampling.js';
import { type Slice, filterLengthS } from './svd-bank.js';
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

export type Matcher = (template: Binary, index: number) => Agreement;

function rebuilt({ basis, mix }: Slice, index: number): Matrix {
  const pair = [2 * index, 2 * index + 2];
  return mix ? multiply(transposed(block(mix, undefined, pair)), basis) : block(basis, pair);
}

/** |sum of conj(a) b|. */
function overlap(a: Float64Array, b: Float64Array): number {
  let real = 0;
  let imag = 0;
  for (let at = 0; at < a.length; at += 2) {
    real += a[at] * b[at] + a[at + 1] * b[at + 1];
    imag += a[at] * b[at + 1] - a[at + 1] * b[at];
  }
  return Math.hypot(real, imag);
}

/**
 * Each rate's samples are interpolated ideally: their spectra, each up to its own Nyquist frequency, add up.
 * The best of `coalescencesS` counts.
 */
export function createMatcher(
  slices: readonly Slice[],
  recipe: Recipe,
  psd: SmoothPsd,
  coalescencesS: readonly number[],
): Matcher {
  const periodS = powerOfTwoFrom(filterLengthS({ slices }) + 4);
  const rates = spansOf(slices).map(({ rateHz }) => ({ rateHz, fft: complexFft(rateHz * periodS) }));
  const alignments = coalescencesS.map((timeS) =>
    bandSpectra(psd, recipe, { periodS, fromHz: 0, toHz: Infinity, originS: filterOriginS(recipe, timeS) }),
  );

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
    const norm = Math.sqrt(dot(sum, sum));
    const agreements = alignments.map((spectra) => {
      const direct = spectra.spectrum(sourceOf(template, recipe));
      const power = dot(direct, direct);
      const match = overlap(direct, sum.subarray(2 * spectra.firstBin)) / (norm * Math.sqrt(power)) || 0;
      return { match, norm, snrSquared: (4 * power) / periodS };
    });
    return agreements.sort((a, b) => b.match - a.match)[0];
  };
}
