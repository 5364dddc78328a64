/** PSDs measured from strain, their horizon distances, and lal_whiten's read-outs. */
import { createTransposer } from '../../io/transpose.js';
import type { Blocks } from '../../signal/blocks.js';
import { HORIZON_PER_RANGE, snrAt1Mpc, refinePsdForSnr } from '../../signal/horizon.js';
import { type PsdMeasurement, runningPsds, welchPsd } from '../../signal/measure.js';
import { type FftLayout, spectralCorrelation, windowMeanSquare } from '../../signal/periodogram.js';
import type { Series, Spectrum } from '../../signal/series.js';
import { type WhiteningSettings, firstBinOf } from '../../signal/whitener.js';
import { gpsCell } from '../../tables/cell.js';
import { type Rows, rowsFromColumns, rowsFromRecords } from '../../tables/rows.js';
import { type Approximant, MODELS, signalEndHz } from '../../waveforms/models.js';

/** Strain, with how to measure its PSD. `blocks` includes `first`. */
export interface PsdEstimation {
  first: Series;
  blocks: Blocks;
  whitening: WhiteningSettings;
  method: 'running' | 'median' | 'mean';
  causal: boolean;
}

export interface HorizonSettings {
  horizonMasses: readonly number[];
  horizonApproximant: Approximant;
  horizonFlow: number;
  horizonSnr: number;
}

export function withHorizon(psd: Spectrum, settings: HorizonSettings, isMeasured: boolean): Spectrum {
  const [mass1, mass2 = mass1] = settings.horizonMasses;
  const binary = { mass1, mass2, spin1z: 0, spin2z: 0 };
  const model = MODELS[settings.horizonApproximant];
  const band = { fLowHz: settings.horizonFlow, fHighHz: signalEndHz(model, binary) };
  // A measured PSD is summed over its own bins, as the peers sum it.
  const summed = isMeasured ? psd : refinePsdForSnr(psd, band.fHighHz);
  const horizonMpc = snrAt1Mpc(model.waveform(binary), summed, band) / settings.horizonSnr;
  return {
    ...psd,
    fields: { ...psd.fields, horizon_mpc: horizonMpc, range_mpc: horizonMpc / HORIZON_PER_RANGE },
  };
}

async function* measurements({
  blocks,
  whitening,
  method,
  causal,
}: PsdEstimation): AsyncGenerator<PsdMeasurement> {
  const { layout } = whitening;
  if (method === 'running') yield* runningPsds(blocks, whitening, causal);
  else yield await welchPsd(blocks, layout, method === 'median' ? createTransposer(layout.bins) : undefined);
}

async function lastOf<Value>(values: AsyncIterable<Value>): Promise<Value> {
  let last: Value | undefined;
  for await (const value of values) last = value;
  return last!;
}

export async function* measuredPsds(estimation: PsdEstimation, onlyLast: boolean): AsyncGenerator<Spectrum> {
  const { first, whitening, method } = estimation;
  const { ifo, channel } = first.fields;
  const all = measurements(estimation);
  for await (const { count, epoch, psd } of onlyLast ? [await lastOf(all)] : all) {
    const fields = {
      ifo,
      channel,
      epoch: gpsCell(method === 'running' ? epoch : first.start),
      n_samples: count,
    };
    const values = psd().fill(0, 0, firstBinOf(whitening));
    yield { kind: 'spectrum', f0Hz: 0, deltaFHz: whitening.layout.deltaFHz, values, fields };
  }
}

export function correlationRows(layout: FftLayout): Rows {
  const values = spectralCorrelation(layout);
  return rowsFromColumns([
    { name: 'bin', values: new Int32Array(values.length).map((_, bin) => bin) },
    { name: 'spectral_correlation', values },
  ]);
}

export async function settingsRow(estimation: PsdEstimation): Promise<Rows> {
  const { first, whitening } = estimation;
  const { layout, averageSamples, medianSamples } = whitening;
  const { count } = await lastOf(measurements(estimation));
  return rowsFromRecords([
    {
      ifo: first.fields.ifo,
      channel: first.fields.channel,
      start: gpsCell(first.start),
      sample_rate: layout.rateHz,
      fft_length: layout.size / layout.rateHz,
      zero_pad: layout.pad / layout.rateHz,
      average_samples: averageSamples,
      median_samples: medianSamples,
      psd_mode: whitening.isRunning ? 'running' : 'fixed',
      delta_f: layout.deltaFHz,
      f_nyquist: layout.rateHz / 2,
      n_samples: count,
      sigma_squared: windowMeanSquare(layout),
    },
  ]);
}
