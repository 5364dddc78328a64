/** What --emit says about the PSD: itself, its horizon, and lal_whiten's read-outs. */
import { snrAt1Mpc, summablePsd } from '../../lib/signal/horizon.js';
import { HORIZON_PER_RANGE, signalEndHz } from '../../lib/waveforms/reach.js';
import { MODELS } from '../../lib/waveforms/models.js';
import type { Job } from '../../lib/cli/job.js';
import { UsageError } from '../../lib/errors.js';
import { PSD_WRITERS, choosePsd, psdsAt } from '../../lib/formats/psd.js';
import type { Item } from '../../lib/formats/stream.js';
import { note } from '../../lib/log.js';
import { createTransposer } from '../../lib/io/transpose.js';
import { peekFirst } from '../../lib/signal/blocks.js';
import { type Measurement, runningPsds, welchPsd } from '../../lib/signal/measure.js';
import { spectralCorrelation, windowMeanSquare } from '../../lib/signal/periodogram.js';
import type { Series, Spectrum } from '../../lib/signal/series.js';
import { type Whitening, firstBinOf } from '../../lib/signal/whitener.js';
import { cellToText, gpsCell } from '../../lib/tables/cell.js';
import { type Rows, rowsFromColumns, rowsFromRecords } from '../../lib/tables/rows.js';
import type { Options } from './options.js';
import { conditionedStrain, isRunning, whiteningFor } from './prepare.js';

function withHorizon(psd: Spectrum, options: Options): Spectrum {
  const [mass1, mass2 = mass1] = options.horizonMasses;
  const binary = { mass1, mass2, spin1z: 0, spin2z: 0 };
  const model = MODELS[options.horizonApproximant];
  const band = { fLowHz: options.horizonFlow, fHighHz: signalEndHz(model, binary) };
  // A measured PSD is summed over its own bins, as the peers sum it.
  const summed = isRunning(options) ? psd : summablePsd(psd, band.fHighHz);
  const horizonMpc = snrAt1Mpc(model.waveform(binary), summed, band) / options.horizonSnr;
  return {
    ...psd,
    fields: { ...psd.fields, horizon_mpc: horizonMpc, range_mpc: horizonMpc / HORIZON_PER_RANGE },
  };
}

async function* measurements(
  blocks: AsyncGenerator<Series>,
  whitening: Whitening,
  options: Options,
): AsyncGenerator<Measurement> {
  const { layout } = whitening;
  if (options.method === 'running') yield* runningPsds(blocks, whitening, options.causal);
  else
    yield await welchPsd(
      blocks,
      layout,
      options.method === 'median' ? createTransposer(layout.bins) : undefined,
    );
}

async function lastOf<Value>(values: AsyncIterable<Value>): Promise<Value> {
  let last: Value | undefined;
  for await (const value of values) last = value;
  return last!;
}

async function* measuredPsds(job: Job, options: Options): AsyncGenerator<Spectrum> {
  const [first, blocks] = await peekFirst(conditionedStrain(job, options));
  const whitening = await whiteningFor(first, options);
  const all = measurements(blocks, whitening, options);
  for await (const { count, epoch, psd } of ['psd', 'asd'].includes(options.emit)
    ? [await lastOf(all)]
    : all) {
    const { ifo, channel } = first.fields;
    const fields = {
      ifo,
      channel,
      epoch: gpsCell(options.method === 'running' ? epoch : first.start),
      n_samples: count,
    };
    const values = psd().fill(0, 0, firstBinOf(whitening));
    yield { kind: 'spectrum', f0Hz: 0, deltaFHz: whitening.layout.deltaFHz, values, fields };
  }
}

async function givenPsds(job: Job, { psd: path, ifo }: Options): Promise<Spectrum[]> {
  if (job.operands.length > 0) {
    throw new UsageError(
      'a fixed PSD does not depend on the strain; leave out the files, or give --psd-mode running',
    );
  }
  const psds = await psdsAt(path!);
  const names = ifo ? [ifo] : new Set(psds.map(({ fields }) => cellToText(fields.ifo)));
  return [...names].map((name) => {
    const psd = choosePsd(psds, name, path!);
    return { ...psd, fields: { ...psd.fields, ifo: name || undefined } };
  });
}

export async function writeSpectra(job: Job, options: Options): Promise<void> {
  const { emit } = options;
  const output = emit === 'psd' || emit === 'asd' ? { writers: PSD_WRITERS } : {};
  const format = job.outputFormat(output);
  const isStream = format === 'ndjson' || format === 'json';
  if (emit === 'asd' && format === 'xml') throw new UsageError('LIGO_LW holds PSDs only; give --emit psd');
  if (emit === 'psds' && !isStream)
    throw new UsageError('--emit psds needs NDJSON; --emit psd gives the last in any format');
  const psds = isRunning(options) ? measuredPsds(job, options) : await givenPsds(job, options);
  if (Array.isArray(psds) && psds.length > 1 && emit !== 'horizon' && !isStream && !(format in PSD_WRITERS)) {
    throw new UsageError(`${format} holds the PSD of one detector; choose it with --ifo`);
  }
  async function* items(): AsyncGenerator<Item> {
    for await (const bare of psds) {
      const psd = withHorizon(bare, options);
      const { ifo, epoch, n_samples, horizon_mpc, range_mpc } = psd.fields;
      if (emit === 'horizon')
        yield rowsFromRecords([{ ifo, time: epoch, n_samples, horizon_mpc, range_mpc }]);
      else if (emit === 'asd')
        yield { ...psd, values: psd.values.map(Math.sqrt), fields: { ...psd.fields, quantity: 'asd' } };
      else yield psd;
      if (emit === 'horizon' || isStream) continue;
      const [horizon, range] = [horizon_mpc, range_mpc].map((mpc) => Number((mpc as number).toPrecision(4)));
      note(`${ifo ? `${cellToText(ifo)}: ` : ''}horizon ${horizon} Mpc, range ${range} Mpc`);
    }
  }
  await job.write(items(), output);
}

export async function* readOuts(job: Job, options: Options): AsyncGenerator<Rows> {
  const [first, blocks] = await peekFirst(conditionedStrain(job, options));
  const whitening = await whiteningFor(first, options);
  const { layout, averageSamples, medianSamples } = whitening;
  if (options.emit === 'correlation') {
    const values = spectralCorrelation(layout);
    yield rowsFromColumns([
      { name: 'bin', values: new Int32Array(values.length).map((_, bin) => bin) },
      { name: 'spectral_correlation', values },
    ]);
    return;
  }
  const { count } = await lastOf(measurements(blocks, whitening, options));
  yield rowsFromRecords([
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
