/** How well a stored template agrees with its waveform, made afresh in one piece at the full rate. */
import { complexFft } from '../numeric/fft.js';
import { type Matrix, submatrix, dot, multiply, rowOf, transposed } from '../numeric/matrix.js';
import { nextPowerOfTwo } from '../numeric/rounding.js';
import { spansOf } from './bands.js';
import { type Binary, binaryOf } from '../waveforms/binary.js';
import { reversedSlice } from './decompose.js';
import { filterOriginS } from './sampling.js';
import { type Slice, type SubBank, filterLengthS, topRateHz } from './svd-bank.js';
import type { Approximant } from '../waveforms/models.js';
import { type WaveformSettings, bandSpectra, chirpOf } from './whitened-spectrum.js';
import type { SmoothPsd } from './whitening.js';

export interface TemplateMatch {
  /** At the stored end time, for the best phase. */
  readonly match: number;
  /** The rebuilt template's norm, which should be 1. */
  readonly norm: number;
  /** Of the waveform at 1 Mpc. */
  readonly snrSquared: number;
}

/** All that a thread needs to check the templates of one sub-bank. */
export interface MatchSetup {
  readonly slices: readonly Slice[];
  readonly recipe: WaveformSettings;
  readonly psd: SmoothPsd;
  readonly binaries: readonly Binary[];
  /** Coalescence times to try; the best match is reported. */
  readonly coalescencesS: readonly number[];
}

export type Matcher = (template: number) => TemplateMatch;

/** `psdTopHz` is where the PSD ends. */
export function matchSetupOf(
  bank: SubBank,
  approximant: Approximant,
  psd: SmoothPsd,
  psdTopHz: number,
): MatchSetup {
  const rateHz = topRateHz(bank);
  const topHz = Math.min(rateHz / 2, psdTopHz);
  const { fLowHz, workingFLowHz, fHighHz = topHz, templates } = bank;
  // Only our own files name their model. In gstlal's, rounding moves some templates by a sample.
  const shifts = bank.approximant === undefined ? [-1, 0, 1] : [0];
  return {
    slices: bank.bankType === 'noise_model' ? bank.slices.map(reversedSlice) : bank.slices,
    recipe: { approximant, rateHz, fLowHz, workingFLowHz, topHz, fHighHz: Math.min(fHighHz, topHz) },
    psd,
    binaries: templates.map(binaryOf),
    coalescencesS: shifts.map((samples) => templates[0].endS + samples / rateHz),
  };
}

function rebuilt({ basis, mix }: Slice, index: number): Matrix {
  const pair = [2 * index, 2 * index + 2];
  return mix ? multiply(transposed(submatrix(mix, undefined, pair)), basis) : submatrix(basis, pair);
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

/** Each rate's samples are interpolated ideally: their spectra, each up to its own Nyquist frequency, add up. */
export function createMatcher({ slices, recipe, psd, binaries, coalescencesS }: MatchSetup): Matcher {
  const periodS = nextPowerOfTwo(filterLengthS({ slices }) + 4);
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

  return (index) => {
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
      const direct = spectra.spectrum(chirpOf(binaries[index], recipe));
      const power = dot(direct, direct);
      const match = overlap(direct, sum.subarray(2 * spectra.firstBin)) / (norm * Math.sqrt(power)) || 0;
      return { match, norm, snrSquared: (4 * power) / periodS };
    });
    return agreements.sort((a, b) => b.match - a.match)[0];
  };
}
