/** PSDs of a whole series: the regressor's, and Welch's (1967) mean and median. */
import { medianInPlace } from '../numeric/quantiles.js';
import type { Gps } from '../time/gps.js';
import type { Blocks } from './blocks.js';
import { measurableFrames } from './frames.js';
import { type FftLayout, createAnalyser, medianBias } from './periodogram.js';
import { tooLittleData } from './whiten.js';
import { type WhiteningSettings, startRegressor } from './whitener.js';

export interface PsdMeasurement {
  /** Periodograms in the average. */
  count: number;
  /** The centre of the newest. */
  epoch: Gps;
  /** Valid only until the next measurement. */
  psd(): Float64Array;
}

/** Rows go in and columns come out. A median needs every periodogram, which memory may not hold. */
interface Transposer {
  add(row: Float64Array): void;
  columns(): AsyncIterable<Float64Array>;
}

/** A measurement for each frame. With `keepsStep`, frames run on through gaps as in lal_whiten. */
export async function* runningPsds(
  blocks: Blocks,
  whitening: WhiteningSettings,
  keepsStep: boolean,
): AsyncGenerator<PsdMeasurement> {
  const { layout } = whitening;
  const analyser = createAnalyser(layout);
  const regressor = startRegressor(analyser, whitening);
  const framesOf = measurableFrames(layout.length, layout.stride, keepsStep);
  let isMeasured = false;
  for await (const block of blocks) {
    for (const { samples, centre } of framesOf(block)) {
      analyser.transform(samples);
      regressor.add(analyser.periodogram());
      isMeasured = true;
      yield { count: regressor.count(), epoch: centre, psd: regressor.psd };
    }
  }
  if (!isMeasured) throw tooLittleData(layout);
}

/** The median if there is a transposer to keep the periodograms in, else the mean. The layout has no pads. */
export async function welchPsd(
  blocks: Blocks,
  layout: FftLayout,
  transposer?: Transposer,
): Promise<PsdMeasurement> {
  const analyser = createAnalyser(layout);
  const framesOf = measurableFrames(layout.length, layout.stride);
  const psd = new Float64Array(layout.bins);
  let [count, epoch] = [0, 0n];
  for await (const block of blocks) {
    for (const { samples, centre } of framesOf(block)) {
      analyser.transform(samples);
      const periodogram = analyser.periodogram();
      if (transposer) transposer.add(periodogram);
      else for (let bin = 0; bin < psd.length; bin++) psd[bin] += periodogram[bin];
      [count, epoch] = [count + 1, centre];
    }
  }
  if (count === 0) throw tooLittleData(layout);
  let bin = 0;
  for await (const column of transposer?.columns() ?? []) psd[bin++] = medianInPlace(column);
  // DC and Nyquist have no negative twin to fold in.
  psd[0] /= 2;
  psd[psd.length - 1] /= 2;
  const divisor = transposer ? medianBias(count) : count;
  return { count, epoch, psd: () => psd.map((value) => value / divisor) };
}
