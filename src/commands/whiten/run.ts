import type { Job } from '../../lib/cli/job.js';
import { UsageError } from '../../lib/errors.js';
import { STRAIN_WRITERS } from '../../lib/formats/strain/write.js';
import { warn } from '../../lib/log.js';
import { isGap, peekFirst } from '../../lib/signal/blocks.js';
import type { Gap } from '../../lib/signal/gaps.js';
import type { Series } from '../../lib/signal/series.js';
import { whiten, whitenCausally } from '../../lib/signal/whiten.js';
import { gpsCell } from '../../lib/tables/cell.js';
import { type Rows, rowsFromRecords } from '../../lib/tables/rows.js';
import type { Options } from './options.js';
import { checkVariance, conditionedStrain, isRunning, markedStrain, whiteningFor } from './prepare.js';

/** With fewer, the whitened variance is off by more than a tenth. */
const FEW_FRAMES = 7;

function checkOptions(options: Options): void {
  const { method, emit, psd, zeroPad } = options;
  isRunning(options);
  if (options.horizonMasses.length > 2) throw new UsageError('--horizon-masses takes two masses');
  if (method === 'running') return;
  if (emit === 'whitened' || emit === 'psds') {
    throw new UsageError(
      `--method ${method} measures one PSD of all the data; write it with --emit psd, then give it to --psd`,
    );
  }
  if (psd !== undefined)
    throw new UsageError(`--method ${method} measures a PSD from the data alone; leave out --psd`);
  if (zeroPad) throw new UsageError(`--method ${method} has no zero padding; leave out --zero-pad`);
}

async function* whitened(job: Job, options: Options): AsyncGenerator<Series> {
  const [first, blocks] = await peekFirst(conditionedStrain(job, options));
  const whitening = await whiteningFor(first, options);
  function onSettled(frames: number): void {
    if (frames >= Math.min(FEW_FRAMES, options.averageSamples)) return;
    warn(
      `the PSD rests on only ${frames} FFT${frames > 1 ? 's' : ''}; give --psd, more data or a shorter --fft-length`,
    );
  }
  let isChecked = options.psd === undefined || options.keepSilence;
  let hasData = false;
  for await (const block of options.causal
    ? whitenCausally(blocks, whitening)
    : whiten(blocks, whitening, onSettled)) {
    hasData ||= !isGap(block);
    if (!isChecked && !isGap(block)) checkVariance(block, options.psd!);
    isChecked ||= hasData;
    yield block;
  }
  if (!hasData) warn('the whole output is gap');
}

async function* gapRows(job: Job, options: Options): AsyncGenerator<Rows> {
  const found: Gap[] = [];
  const rows = (): Rows[] =>
    found
      .splice(0)
      .map(({ start, end, cause }) => rowsFromRecords([{ start: gpsCell(start), end: gpsCell(end), cause }]));
  const blocks = markedStrain(job, options, (gap) => found.push(gap));
  while (!(await blocks.next()).done) yield* rows();
  yield* rows();
}

export async function run(job: Job, options: Options): Promise<void> {
  checkOptions(options);
  switch (options.emit) {
    case 'whitened':
      return job.write(whitened(job, options), { writers: STRAIN_WRITERS });
    case 'strain':
      return job.write(conditionedStrain(job, options), { writers: STRAIN_WRITERS });
    case 'gaps':
      return job.write(gapRows(job, options));
    case 'info':
    case 'correlation':
      return job.write((await import('./spectra.js')).readOuts(job, options));
    default:
      return (await import('./spectra.js')).writeSpectra(job, options);
  }
}
