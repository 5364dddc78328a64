/** lal_whiten's overlap-add, one frame at a time (Messick et al. 2017, PRD 95, 042001, section II B). */
import { type SampleFrame, isMeasurable } from './frames.js';
import { createOverlapAdd } from './overlap-add.js';
import { type Analyser, type FftLayout, createAnalyser } from './periodogram.js';
import { type AveragingSettings, type Regressor, createRegressor } from './regressor.js';
import type { Samples } from './series.js';

export interface WhiteningSettings extends AveragingSettings {
  layout: FftLayout;
  /** On the layout's bins. */
  psd?: Float64Array;
  /** Whether the PSD is measured, starting from `psd` if there is one. */
  isRunning: boolean;
  /** Bins below this hold no data. */
  lowHz: number;
  expandGaps: boolean;
  isDouble: boolean;
}

export interface Whitener {
  analyser: Analyser;
  /** Absent if the PSD is fixed. */
  regressor?: Regressor;
  /** Measurable frames to come that are in the PSD already. */
  framesAhead: number;
  /** Forgets the overlap. */
  restart(): void;
  /** `offset` is taken from the samples first. */
  add(frame: SampleFrame, offset?: number): void;
  /** The next stride of output, which begins a pad before the last frame did. */
  take(): Samples;
}

export function startRegressor(
  analyser: Analyser,
  whitening: WhiteningSettings,
  isSingle = false,
): Regressor {
  const regressor = createRegressor(analyser, whitening, isSingle);
  if (whitening.psd) regressor.seed(whitening.psd);
  return regressor;
}

export function firstBinOf({ lowHz, layout }: WhiteningSettings): number {
  return Math.ceil(lowHz / layout.deltaFHz);
}

export function createWhitener(whitening: WhiteningSettings): Whitener {
  const { size, bins, rateHz } = whitening.layout;
  const analyser = createAnalyser(whitening.layout);
  const { kernel } = analyser;
  const regressor = whitening.isRunning
    ? startRegressor(analyser, whitening, !whitening.isDouble)
    : undefined;
  const output = createOverlapAdd(analyser, whitening.isDouble);
  const gains = kernel.allocate(8 * bins);
  // Dividing by sqrt(S) leaves a one-sided density of 1/Hz, and unit variance is a density of 2 dt.
  // The inverse FFT needs a factor 1 / size. The Hann windows add up to 1, so they need none.
  const scale = Math.sqrt(2 / rateHz) / size;
  const setGains = (psd: Float64Array): void =>
    kernel.float64(gains, bins).set(psd.map((value) => (value > 0 ? scale / Math.sqrt(value) : 0)));
  if (whitening.psd) setGains(whitening.psd);

  const whitener: Whitener = {
    analyser,
    regressor,
    framesAhead: 0,
    restart: output.clear,
    add(frame, offset) {
      analyser.transform(frame.samples, offset);
      if (regressor) {
        // The PSD from before this frame, so that a signal does not whiten itself away.
        if (regressor.count() > 0) regressor.writeGains(gains, scale);
        else setGains(analyser.periodogram());
        if (isMeasurable(frame) && whitener.framesAhead-- <= 0) regressor.add(analyser.periodogram());
      }
      kernel
        .float64(gains, bins)
        .fill(0, 0, Math.max(1, firstBinOf(whitening)))
        .fill(0, -1);
      output.add(gains);
    },
    take: output.take,
  };
  return whitener;
}
