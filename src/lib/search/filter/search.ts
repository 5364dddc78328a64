/** One frame of white data in; the peaks of every template's SNR, or one template's whole SNR, out. */
import type { Autocorrelations, SubBank } from '../../bank/svd-bank.js';
import { complexFft } from '../../numeric/fft.js';
import { memoize } from '../../numeric/memoize.js';
import { createDecimator } from './decimator.js';
import { FRAME_S, type Range, SLICE_HALF_LENGTH, dataRange } from './geometry.js';
import { filterKernel } from './kernel.js';
import { type Bench, GROUP, PIECE_SAMPLES, createReconstruction } from './reconstruction.js';

export interface Search {
  banks: readonly SubBank[];
  /** The highest of their rates. */
  dataHz: number;
  snrThreshold: number;
  /** Give the SNR of this template of the only sub-bank, as real and imaginary parts in turn, instead of peaks. */
  seriesOf?: number;
}

export interface FrameData {
  /** The samples of `dataRange`. */
  samples: Float32Array;
  /** How many samples of the frame are wanted. */
  length: number;
}

/** A peak is these numbers: its sample in the frame, its template counted through the sub-banks, z, and chi-squared. */
export const PEAK_FIELDS = 5;

function createBench(dataHz: number): Bench {
  const kernel = filterKernel();
  const rooms = new Map<string, { address: number; bytes: number }>();
  return {
    dataHz,
    kernel,
    fftOf: memoize(complexFft),
    decimatorTo: memoize((rateHz: number) => createDecimator(dataHz, rateHz, SLICE_HALF_LENGTH)),
    scratch(name, bytes) {
      if (bytes > (rooms.get(name)?.bytes ?? -1)) rooms.set(name, { address: kernel.allocate(bytes), bytes });
      return rooms.get(name)!.address;
    },
  };
}

/**
 * Messick et al. 2017 (PRD 95, 042001): how far the SNR around a peak is from the template's autocorrelation.
 * It is divided by its expectation in noise, the sum of 2 - 2 |a|^2.
 */
function chiSquared(
  snr: Float32Array,
  peak: number,
  { real, imag, mask }: Autocorrelations,
  template: number,
): number {
  const [x, y] = [snr[peak], snr[peak + GROUP]];
  let [sum, expected] = [0, 0];
  let at = peak - GROUP * (real.columns - 1);
  for (let lag = template * real.columns, end = lag + real.columns; lag < end; lag++, at += 2 * GROUP) {
    if (mask.values[lag] === 0) continue;
    const a = real.values[lag];
    const b = imag.values[lag];
    const realLeft = snr[at] - (x * a - y * b);
    const imagLeft = snr[at + GROUP] - (x * b + y * a);
    sum += realLeft * realLeft + imagLeft * imagLeft;
    expected += 2 - 2 * (a * a + b * b);
  }
  return sum / expected;
}

function* framePieces(length: number): Generator<Range> {
  for (let first = 0; first < length; first += PIECE_SAMPLES)
    yield [first, Math.min(length, first + PIECE_SAMPLES)];
}

export function createSearcher({
  banks,
  dataHz,
  snrThreshold,
  seriesOf,
}: Search): (frame: FrameData) => Float64Array {
  const bench = createBench(dataHz);
  const { kernel } = bench;
  const origin = -dataRange(banks, dataHz)[0];
  const reconstructions = banks.map((bank) => createReconstruction(bank, bench));
  const peakList = kernel.allocate(4 * GROUP * PIECE_SAMPLES);

  return ({ samples, length }) => {
    const found: number[] = [];
    let templatesBefore = 0;
    reconstructions.forEach(({ geometry: { ratesHz, margin }, correlate, snrOf }, index) => {
      const { templates, autocorrelations } = banks[index];
      const stride = dataHz / ratesHz[0];
      const groups =
        seriesOf === undefined
          ? [0, templates.length / GROUP]
          : [Math.floor(seriesOf / GROUP), (seriesOf + 1) / GROUP];
      correlate(samples, origin);
      for (const piece of framePieces(Math.min(FRAME_S * ratesHz[0], Math.ceil(length / stride)))) {
        const end = margin + piece[1] - piece[0];
        for (let group = groups[0]; group < groups[1]; group++) {
          const address = snrOf(group, piece);
          const snr = kernel.float32(address, 2 * GROUP * (end + margin));
          if (seriesOf !== undefined) {
            for (let at = 2 * GROUP * margin + (seriesOf % GROUP); at < 2 * GROUP * end; at += 2 * GROUP)
              found.push(snr[at], snr[at + GROUP]);
            continue;
          }
          const count = kernel.call.findPeaks(address, margin, end, snrThreshold ** 2, peakList);
          for (const peak of new Int32Array(kernel.buffer(), peakList, count)) {
            const [sample, lane] = [Math.floor(peak / GROUP), peak % GROUP];
            const [template, at] = [GROUP * group + lane, 2 * GROUP * sample + lane];
            const chisq = chiSquared(snr, at, autocorrelations, template);
            found.push(
              (piece[0] + sample - margin) * stride,
              templatesBefore + template,
              snr[at],
              snr[at + GROUP],
              chisq,
            );
          }
        }
      }
      templatesBefore += templates.length;
    });
    return Float64Array.from(found);
  };
}
