/** Puts whitened, normalised templates into the matrices of their slices. */
import { Failure } from '../errors.js';
import { type Matrix, dot, rowOf } from '../numeric/matrix.js';
import { roundedTo } from '../numeric/rounding.js';
import type { Binary } from '../waveforms/binary.js';
import { type LambdaEtaSums, lambdaEtaSums } from './chisq-moments.js';
import { type SubBankPlan, endTaper } from './plan.js';
import { autocorrelationSampler, bandSampler } from './sampling.js';
import { filterLengthS } from './svd-bank.js';
import { chirpOf } from './whitened-spectrum.js';
import type { SmoothPsd } from './whitening.js';

export interface RenderedTemplate {
  readonly sigmasq: number;
  readonly real: Float64Array;
  readonly imag: Float64Array;
  readonly sums: LambdaEtaSums;
}

/** Writes rows 2 index and 2 index + 1 of a matrix for each slice. */
export type Renderer = (binary: Binary, index: number, matrices: readonly Matrix[]) => RenderedTemplate;

/** Digits beyond these mean nothing, and would be a third of the XML file. */
function rounded(value: number): number {
  return roundedTo(value, 1e9);
}

/** From lag c down to lag -c, as gstlal stores it; a negative lag is the conjugate. */
function storedAutocorrelation(lags: Float64Array): Omit<RenderedTemplate, 'sigmasq'> {
  const centre = lags.length / 2 - 1;
  const real = new Float64Array(2 * centre + 1).map((_, at) =>
    rounded(lags[2 * Math.abs(centre - at)] / lags[0]),
  );
  const imag = real.map((_, at) =>
    rounded((Math.sign(centre - at) * lags[2 * Math.abs(centre - at) + 1]) / lags[0]),
  );
  return { real, imag, sums: lambdaEtaSums(real, imag) };
}

function taperEnd(z: Float64Array, taper: Float64Array): void {
  taper.forEach((weight, back) => {
    z[z.length - 2 * back - 1] *= weight;
    z[z.length - 2 * back - 2] *= weight;
  });
}

function storeScaled(z: Float64Array, scale: number, real: Float64Array, imag: Float64Array): void {
  for (let at = 0; at < real.length; at++) {
    real[at] = scale * z[2 * at];
    imag[at] = scale * z[2 * at + 1];
  }
}

export function createRenderer(plan: SubBankPlan, psd: SmoothPsd, autocorrelationLength: number): Renderer {
  const { recipe, bands, slices, coalescenceS } = plan;
  const taper = endTaper(recipe);
  const samplers = bands.map((band) => bandSampler(psd, recipe, band, coalescenceS));
  const correlate = autocorrelationSampler(psd, recipe, (autocorrelationLength + 1) / 2);
  const spans = bands.flatMap(({ spans, periodS }) => spans.map((span) => ({ ...span, periodS })));
  // With these, a sum of squares is the integral of |z|^2 dt, which is the SNR squared.
  const units = spans.map(({ periodS, rateHz }) => 2 / periodS / Math.sqrt(rateHz));

  return (binary, index, matrices) => {
    const chirp = chirpOf(binary, recipe);
    const signals = samplers.flatMap((sample) => sample(chirp));
    taperEnd(signals[0], taper);
    const snrSquared = signals.reduce((sum, signal, span) => sum + units[span] ** 2 * dot(signal, signal), 0);
    if (!(snrSquared > 0 && snrSquared < Infinity)) {
      throw new Failure(
        `the template ${binary.mass1} + ${binary.mass2} has no signal above ${recipe.fLowHz} Hz; drop it or lower --flow`,
      );
    }
    slices.forEach((slice, at) => {
      const span = spans.findIndex(({ rateHz }) => rateHz === slice.rateHz);
      const scale = units[span] * Math.sqrt(2 / snrSquared);
      const z = signals[span].subarray(2 * (spans[span].endS - slice.endS) * slice.rateHz);
      const [real, imag] = [rowOf(matrices[at], 2 * index), rowOf(matrices[at], 2 * index + 1)];
      storeScaled(z, scale, real, imag);
    });
    return {
      sigmasq: (2 * snrSquared * filterLengthS(plan)) / plan.wholeS,
      ...storedAutocorrelation(correlate(chirp)),
    };
  };
}
