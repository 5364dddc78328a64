/** Volume-times and rates of a population's draws. */
import type { Job } from '../../lib/cli/job.js';
import {
  bandRows,
  readInputDensities,
  drawsWriter,
  readSingleDensity,
  loadSelectionFunction,
  sideRows,
} from '../../lib/cli/population-io.js';
import { runSteps } from '../../lib/cli/steps.js';
import { Failure } from '../../lib/errors.js';
import { seededRandom } from '../../lib/numeric/random.js';
import {
  detectionsOf,
  observingTime,
  populationRows,
  reportMonteCarloError,
} from '../../lib/pipeline/rate/population.js';
import type { Draws } from '../../lib/population/mixture.js';
import { exposureOf } from '../../lib/population/parameters.js';
import {
  type Rates,
  normaliseAlphaFactors,
  rateSample,
  ratesInRows,
  volumeTimeSample,
  volumeTimesOfDraws,
} from '../../lib/population/rates.js';
import type { Estimate } from '../../lib/population/selection.js';
import {
  type DifferentialOptions,
  type NormaliseOptions,
  UNIT,
  type VolumeOptions,
  type VolumeSampleOptions,
} from './population-options.js';

/** In Gpc³ yr. */
async function volumeTimes(
  job: Job,
  draws: Draws,
  options: VolumeOptions,
  detections: number,
): Promise<Estimate[]> {
  const { time, volume } = options;
  const selection = await loadSelectionFunction(job, options, draws.space);
  const injections = typeof selection === 'object' ? selection : undefined;
  const scale = volume ?? observingTime(time, injections?.livetimeS);
  const exposure = volume === undefined ? exposureOf(draws.space, options) : undefined;
  const steps = volumeTimesOfDraws(draws, scale, selection, exposure);
  const estimates = await runSteps('volume-time', draws.mixtures.length, 'draws', steps);
  if (injections) reportMonteCarloError(estimates, detections);
  return estimates;
}

export async function writeSamples(
  job: Job,
  options: VolumeSampleOptions,
  field: 'vt' | 'rate',
): Promise<void> {
  job.outputFormat();
  const draws = await readSingleDensity(job, options);
  const detections = field === 'rate' ? detectionsOf(draws, options.detections) : NaN;
  const estimates = await volumeTimes(job, draws, options, detections);
  const hasInjections = options.injections !== undefined;
  await job.write(populationRows(estimates, { ...options, field, detections, hasInjections, unit: UNIT }));
}

/** The bands of a differential rate come from about this many pairs of a draw and a rate. */
const BAND_SAMPLES = 2000;

async function ratesOfDraws(job: Job, draws: Draws, options: DifferentialOptions): Promise<Rates> {
  const { rate, rateFile, seed, calibrationError } = options;
  const perDraw = Math.ceil(BAND_SAMPLES / draws.mixtures.length);
  if (rate !== undefined) return { scales: draws.mixtures.map(() => [rate]) };
  if (rateFile !== undefined)
    return ratesInRows(sideRows(job, rateFile), draws.mixtures.length, perDraw, seed);
  const detections = detectionsOf(draws, options.detections);
  const random = seededRandom(seed);
  const scales = (await volumeTimes(job, draws, options, detections)).map((estimate) =>
    Array.from({ length: perDraw }, () =>
      rateSample(random, detections, volumeTimeSample(random, estimate, calibrationError ?? 0)),
    ),
  );
  return { scales, unit: UNIT.rateName };
}

export async function writeDifferential(job: Job, options: DifferentialOptions): Promise<void> {
  job.outputFormat();
  const draws = await readSingleDensity(job, options);
  const rates = await ratesOfDraws(job, draws, options);
  await job.write(bandRows(job, [draws], { ...options, field: 'rate_density', ...rates }));
}

export async function writeNormalised(job: Job, options: NormaliseOptions): Promise<void> {
  const write = drawsWriter(job);
  const densities = await readInputDensities(job, options);
  if (densities.some(({ includesDvdz }) => includesDvdz === false))
    throw new Failure(
      'the draws were fitted without the volume element; fit again with --include-dvdz, which also normalises the alpha factor',
    );
  await write(densities.map((draws) => normaliseAlphaFactors(draws, options)));
}
