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
import { Failure, UsageError } from '../../lib/errors.js';
import { note, warn } from '../../lib/log.js';
import { JULIAN_YEAR_S } from '../../lib/numeric/constants.js';
import { seededRandom } from '../../lib/numeric/random.js';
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
import { type Estimate, effectiveInjections } from '../../lib/population/selection.js';
import { type Rows, rowsFromRecords } from '../../lib/tables/rows.js';
import {
  type DifferentialOptions,
  type NormaliseOptions,
  UNIT,
  type VolumeOptions,
  type VolumeSampleOptions,
} from './population-options.js';

const BATCH_ROWS = 16384;

/** In years: the time given, or else that of the injections' file. */
function observingTime(given: number | undefined, livetimeS: number | undefined): number {
  const own = livetimeS && livetimeS / JULIAN_YEAR_S;
  if (given && own && Math.abs(given / own - 1) > 0.01)
    warn(
      `--observing-time is ${given.toPrecision(4)} yr, but the injection file records ${own.toPrecision(4)} yr`,
    );
  const years = given ?? own;
  if (years) return years;
  throw new UsageError(
    '--observing-time or --volume is required, since the injection file records no observing time',
  );
}

/** Of the median draw. A rate from N events needs over 4N effective injections (Farr, arXiv:1904.10879). */
function reportNoise(estimates: readonly Estimate[], detections: number): void {
  const effective = estimates.map(effectiveInjections).sort((a, b) => a - b)[estimates.length >> 1];
  const percent = (100 / Math.sqrt(effective)).toPrecision(2);
  note(
    `the volume-time has a Monte Carlo error of ${percent}%, from ${Math.round(effective)} effective injections`,
  );
  if (effective < 4 * detections)
    warn(
      'there are under 4 effective injections for each event, so the rate is unreliable; use more injections',
    );
}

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
  if (injections) reportNoise(estimates, detections);
  return estimates;
}

function detectionsOf({ mixtures }: Draws, given: number | undefined): number {
  const detections = given ?? mixtures[0].pointCount;
  if (detections > 0) return detections;
  throw new UsageError('the draws do not record how many events were detected; pass --events');
}

export async function writeSamples(
  job: Job,
  options: VolumeSampleOptions,
  field: 'vt' | 'rate',
): Promise<void> {
  job.outputFormat();
  const { each, calibrationError = 0 } = options;
  const draws = await readSingleDensity(job, options);
  const detections = field === 'rate' ? detectionsOf(draws, options.detections) : NaN;
  const estimates = await volumeTimes(job, draws, options, detections);
  const random = seededRandom(options.seed);
  const total = each ? estimates.length : (options.samples ?? 10000);
  function* rows(): Generator<Rows> {
    for (let start = 0; start < total; start += BATCH_ROWS) {
      const records = Array.from({ length: Math.min(BATCH_ROWS, total - start) }, (_, index) => {
        const draw = each ? start + index : random.integer(estimates.length);
        const vt = each ? estimates[draw].value : volumeTimeSample(random, estimates[draw], calibrationError);
        const n_eff =
          each && options.injections !== undefined ? effectiveInjections(estimates[draw]) : undefined;
        if (field === 'vt')
          return { vt, vt_error: each ? estimates[draw].error : undefined, vt_unit: UNIT.name, draw, n_eff };
        return {
          rate: each ? detections / vt : rateSample(random, detections, vt),
          unit: UNIT.rateName,
          draw,
          n_eff,
        };
      });
      yield rowsFromRecords(records);
    }
  }
  await job.write(rows());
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
