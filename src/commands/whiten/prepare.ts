/** From the flags to conditioned strain and the whitener's settings. */
import type { Job } from '../../lib/cli/job.js';
import { strainOf } from '../../lib/cli/strain-options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { psdOnBins, readPsd } from '../../lib/formats/psd.js';
import { detail, note, warn } from '../../lib/log.js';
import type { SegmentList } from '../../lib/segments/list.js';
import { condition } from '../../lib/signal/band-filter.js';
import { meanSquare } from '../../lib/signal/blocks.js';
import { type Gap, gateSegments, keepSegments, markGaps } from '../../lib/signal/gaps.js';
import { fftLayout } from '../../lib/signal/periodogram.js';
import type { Series } from '../../lib/signal/series.js';
import type { Whitening } from '../../lib/signal/whitener.js';
import { cellToText } from '../../lib/tables/cell.js';
import { formatGps } from '../../lib/time/gps.js';
import type { Options } from './options.js';

const GAPS_LISTED = 10;
const CAUSES = {
  nan: 'NaN',
  silence: 'digital silence',
  jump: 'a jump in time',
  marked: 'gated, or marked in the input',
};

function gapReporter(): (gap: Gap) => void {
  let count = 0;
  return ({ start, end, cause }) => {
    (++count <= GAPS_LISTED ? note : detail)(
      `gap from ${formatGps(start)} to ${formatGps(end)}: ${CAUSES[cause]}`,
    );
    if (count === GAPS_LISTED + 1) note('there are more gaps; -v or --emit gaps lists them all');
  };
}

async function segmentsIn(job: Job, paths: readonly string[]): Promise<SegmentList> {
  const { readActiveTime } = await import('../../lib/formats/segments/read.js');
  return readActiveTime(job.sideInputs(paths));
}

/** The strain with its gaps marked, within the segments to keep. There is at least one block. */
export async function* markedStrain(
  job: Job,
  options: Options,
  report = gapReporter(),
): AsyncGenerator<Series> {
  let blocks = strainOf(job, options);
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

export function conditionedStrain(job: Job, options: Options): AsyncGenerator<Series> {
  return condition(markedStrain(job, options), { rateHz: options.sampleRate, highPassHz: options.highPass });
}

export function isRunning({ psd, psdMode }: Options): boolean {
  if (psdMode === 'fixed' && psd === undefined)
    throw new UsageError('--psd-mode fixed needs a PSD; give --psd');
  return psd === undefined || psdMode === 'running';
}

/** Warns of a PSD that is out by more than any detector changes. */
export function checkVariance(block: Series, psdPath: string): void {
  const variance = meanSquare(block.samples);
  if (!(variance > 1e-8 && variance < 1e8)) {
    warn(
      `the whitened variance is ${variance.toPrecision(2)}, not near 1; is this the data's PSD, in its units?`,
      psdPath,
    );
  }
}

export async function whiteningFor(first: Series, options: Options): Promise<Whitening> {
  const { averageSamples, medianSamples, expandGaps } = options;
  const layout = fftLayout(
    first.rateHz,
    options.fftLength,
    options.method === 'running' ? options.zeroPad : 0,
  );
  const given =
    options.psd === undefined
      ? undefined
      : await readPsd(options.psd, cellToText(first.fields.ifo) || undefined);
  const psd = given && psdOnBins(given, layout.deltaFHz, layout.bins, options.psd!);
  const [lowHz, isDouble] = [options.highPass ?? 0, options.dtype === 'float64'];
  return {
    layout,
    psd,
    isRunning: isRunning(options),
    averageSamples,
    medianSamples,
    expandGaps,
    lowHz,
    isDouble,
  };
}
