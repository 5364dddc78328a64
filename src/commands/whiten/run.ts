import type { Job } from '../../lib/cli/job.js';
import { sidePsd, sidePsds, readJobStrain } from '../../lib/cli/strain-options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { PSD_WRITERS, choosePsd, psdOnBins } from '../../lib/formats/psd.js';
import { STRAIN_WRITERS } from '../../lib/formats/strain/write.js';
import type { Item } from '../../lib/formats/stream.js';
import { note, warn } from '../../lib/log.js';
import type { PsdEstimation } from '../../lib/pipeline/strain/spectra.js';
import { plainFlag } from '../../lib/segments/flag.js';
import { type Segment, type SegmentList, listOf } from '../../lib/segments/list.js';
import { conditionStrain } from '../../lib/signal/band-filter.js';
import { peekFirst } from '../../lib/signal/blocks.js';
import { type Gap, createGapLogger, gateSegments, keepSegments, markGaps } from '../../lib/signal/gaps.js';
import { type FftLayout, fftLayout } from '../../lib/signal/periodogram.js';
import type { Series, Spectrum } from '../../lib/signal/series.js';
import { cellToText, gpsCell } from '../../lib/tables/cell.js';
import { type Rows, rowsFromRecords } from '../../lib/tables/rows.js';
import type { Options } from './options.js';

const isRunning = ({ psd, psdMode }: Options): boolean => psd === undefined || psdMode === 'running';

async function segmentsIn(job: Job, paths: readonly string[]): Promise<SegmentList> {
  const { readActiveTime } = await import('../../lib/formats/segments/read.js');
  return readActiveTime(job.sideInputs(paths));
}

/** The strain with its gaps marked, within the segments to keep. There is at least one block. */
async function* markedStrain(job: Job, options: Options, report = createGapLogger()): AsyncGenerator<Series> {
  let blocks = readJobStrain(job, options);
  if (options.gate.length > 0) blocks = gateSegments(blocks, await segmentsIn(job, options.gate));
  if (options.segments !== undefined)
    blocks = keepSegments(blocks, await segmentsIn(job, [options.segments]));
  let isEmpty = true;
  for await (const block of markGaps(blocks, report, options.keepSilence)) {
    isEmpty = false;
    yield block;
  }
  if (isEmpty) throw new Failure('none of the strain lies in these segments', options.segments);
}

type PsdOnBins = (first: Series, layout: FftLayout) => Promise<Float64Array>;

/** The file is read once, since it may be a pipe. */
function psdOnBinsOf(job: Job, path: string): PsdOnBins {
  let given: Spectrum | undefined;
  return async (first, { deltaFHz, bins }) => {
    given ??= await sidePsd(job, path, cellToText(first.fields.ifo) || undefined, first.start);
    return psdOnBins(given, deltaFHz, bins, path);
  };
}

async function writeGates(target: Job, gates: readonly Segment[], ifo: string): Promise<void> {
  const { flagItems } = await import('../../lib/formats/segments/items.js');
  const { flagWriters } = await import('../../lib/formats/segments/write.js');
  const flags = [plainFlag(listOf(gates), ifo ? `${ifo}:AUTOGATE` : 'AUTOGATE')];
  await target.write(flagItems(flags), {
    writers: flagWriters(flags, { isOldStyle: false, textColumns: 2 }),
  });
}

/** High-passed, resampled and autogated. `report` takes the gaps and gates instead of the log. */
async function* conditionedStrain(
  job: Job,
  options: Options,
  psd?: PsdOnBins,
  report?: (gap: Gap) => void,
): AsyncGenerator<Series> {
  const { autogate: threshold, autogateWidth: widthS, highPass: lowHz = 0, gatesOutput } = options;
  const band = { rateHz: options.sampleRate, highPassHz: options.highPass };
  const strain = conditionStrain(markedStrain(job, options, report), band);
  if (threshold === undefined) return yield* strain;
  const { withAutogates } = await import('../../lib/pipeline/strain/gates.js');
  const [first, blocks] = await peekFirst(strain);
  const gates: Segment[] = [];
  yield* withAutogates(blocks, {
    threshold,
    widthS,
    lowHz,
    psdFor: isRunning(options) ? undefined : (psd ?? psdOnBinsOf(job, options.psd!)),
    onGate({ segment }) {
      gates.push(segment);
      report?.({ start: segment[0], end: segment[1], cause: 'autogate' });
    },
  });
  if (gatesOutput !== undefined)
    await writeGates(job.withOutput(gatesOutput), gates, cellToText(first.fields.ifo));
}

/** Last of all, so that the PSD is that of the whole band. */
async function* bandLimited(blocks: AsyncGenerator<Series>, options: Options): AsyncGenerator<Series> {
  const { lowPass: lowPassHz, highPass = 0, notch, notchWidth: widthHz } = options;
  if (lowPassHz === undefined && notch.length === 0) return yield* blocks;
  if (lowPassHz! <= highPass) throw new UsageError('--low-pass must be above --high-pass');
  const isSingle = options.emit === 'whitened' && options.dtype !== 'float64';
  for await (const block of conditionStrain(blocks, {
    lowPassHz,
    notches: notch.map((centreHz) => ({ centreHz, widthHz })),
  }))
    yield isSingle ? { ...block, samples: Float32Array.from(block.samples) } : block;
}

async function prepare(job: Job, options: Options): Promise<PsdEstimation> {
  const { method, causal, psd: path, highPass: lowHz = 0 } = options;
  const given = path === undefined ? undefined : psdOnBinsOf(job, path);
  const [first, blocks] = await peekFirst(conditionedStrain(job, options, given));
  const layout = fftLayout(first.rateHz, options.fftLength, method === 'running' ? options.zeroPad : 0);
  const psd = await given?.(first, layout);
  const isDouble = options.dtype === 'float64';
  const whitening = { ...options, layout, psd, isRunning: isRunning(options), lowHz, isDouble };
  return { first, blocks, whitening, method, causal };
}

async function* whitened(job: Job, options: Options): AsyncGenerator<Series> {
  const { checkWhitened, whiten, whitenCausally } = await import('../../lib/signal/whiten.js');
  const { blocks, whitening, causal } = await prepare(job, options);
  const output = causal ? whitenCausally(blocks, whitening) : whiten(blocks, whitening);
  yield* checkWhitened(output, options.keepSilence ? undefined : options.psd);
}

async function* gapRows(job: Job, options: Options): AsyncGenerator<Rows> {
  const found: Gap[] = [];
  const rows = (): Rows[] =>
    found
      .splice(0)
      .map(({ start, end, cause }) => rowsFromRecords([{ start: gpsCell(start), end: gpsCell(end), cause }]));
  const report = (gap: Gap): void => void found.push(gap);
  const blocks =
    options.autogate === undefined
      ? markedStrain(job, options, report)
      : conditionedStrain(job, options, undefined, report);
  while (!(await blocks.next()).done) yield* rows();
  yield* rows();
}

async function* readOuts(job: Job, options: Options): AsyncGenerator<Rows> {
  const { correlationRows, settingsRow } = await import('../../lib/pipeline/strain/spectra.js');
  const estimation = await prepare(job, options);
  yield options.emit === 'info' ? settingsRow(estimation) : correlationRows(estimation.whitening.layout);
}

async function givenPsds(job: Job, { psd: path, ifo, start }: Options): Promise<Spectrum[]> {
  const psds = await sidePsds(job, path!);
  if (start !== undefined && !psds.some(({ span }) => span))
    warn('--start has no effect with PSD-only mode, unless the file has PSDs for several times');
  const names = ifo ? [ifo] : new Set(psds.map(({ fields }) => cellToText(fields.ifo)));
  return [...names].map((name) => {
    const psd = choosePsd(psds, name, path!, start);
    return { ...psd, fields: { ...psd.fields, ifo: name || undefined } };
  });
}

async function writeSpectra(job: Job, options: Options): Promise<void> {
  const { measuredPsds, withHorizon } = await import('../../lib/pipeline/strain/spectra.js');
  const { emit } = options;
  const isSingle = emit === 'psd' || emit === 'asd';
  const output = isSingle ? { writers: PSD_WRITERS } : {};
  if (!isRunning(options)) job.setContext('mode', 'PSD-only');
  const format = job.outputFormat(output);
  const hasHorizon = emit === 'horizon' || format === 'ndjson' || format === 'json';
  const given = isRunning(options) ? undefined : await givenPsds(job, options);
  if (given && given.length > 1 && !hasHorizon && !(format in PSD_WRITERS))
    throw new UsageError(`${format} can store the PSD of only one detector; choose one with --ifo`);
  async function* items(): AsyncGenerator<Item> {
    for await (const bare of given ?? measuredPsds(await prepare(job, options), isSingle)) {
      const psd = withHorizon(bare, options, !given);
      const { ifo, epoch, n_samples, horizon_mpc, range_mpc } = psd.fields;
      if (emit === 'horizon')
        yield rowsFromRecords([{ ifo, time: epoch, n_samples, horizon_mpc, range_mpc }]);
      else if (emit === 'asd')
        yield { ...psd, values: psd.values.map(Math.sqrt), fields: { ...psd.fields, quantity: 'asd' } };
      else yield psd;
      if (hasHorizon) continue;
      const [horizon, range] = [horizon_mpc, range_mpc].map((mpc) => Number((mpc as number).toPrecision(4)));
      note(`${ifo ? `${cellToText(ifo)}: ` : ''}horizon ${horizon} Mpc, range ${range} Mpc`);
    }
  }
  await job.write(items(), output);
}

export async function run(job: Job, options: Options): Promise<void> {
  const { emit, method } = options;
  if (options.horizonMasses.length > 2) throw new UsageError('--horizon-masses takes two masses');
  if (method !== 'running' && options.zeroPad)
    throw new UsageError(`--method ${method} has no zero padding; leave out --zero-pad`);
  if (emit === 'gaps') return job.write(gapRows(job, options));
  if (emit === 'info' || emit === 'correlation') return job.write(readOuts(job, options));
  if (emit === 'strain')
    return job.write(bandLimited(conditionedStrain(job, options), options), { writers: STRAIN_WRITERS });
  if (emit !== 'whitened') return writeSpectra(job, options);
  if (!isRunning(options)) job.setContext('mode', 'fixed-PSD');
  return job.write(bandLimited(whitened(job, options), options), { writers: STRAIN_WRITERS });
}
