/** Volume-times and rates of a population's draws. */
import type { Job } from '../../lib/cli/job.js';
import { startProgress } from '../../lib/cli/progress.js';
import { refuse } from '../../lib/cli/refuse.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { DENSITY_NAMES } from '../../lib/quantities/density-columns.js';
import { note, warn } from '../../lib/log.js';
import { yieldToEventLoop } from '../../lib/io/scratch.js';
import { seededRandom } from '../../lib/numeric/random.js';
import { exposureGpc3 } from '../../lib/population/cosmology.js';
import type { Draws } from '../../lib/population/mixture.js';
import { rateSample, volumeTimeSample } from '../../lib/population/rates.js';
import { type Estimate, selectionIntegrator } from '../../lib/population/selection.js';
import { cellToText } from '../../lib/tables/cell.js';
import { FROM_ZERO, requireNumbers } from '../../lib/tables/constraints.js';
import { findColumn } from '../../lib/tables/fields.js';
import { type Rows, cellsOf, rowsFromRecords } from '../../lib/tables/rows.js';
import { bandRows } from '../population/band-rows.js';
import { tableRows } from '../population/columns.js';
import { densitiesOf, drawsWriter, onlyDensityOf } from '../population/draws.js';
import { exposureOf, selectionOf } from '../population/selection.js';
import {
  type DifferentialOptions,
  type NormaliseOptions,
  type VolumeSampleOptions,
  UNIT,
  type VolumeOptions,
} from './population.js';

/** Quasi-random points in the integral over a draw. */
const NODES = 8192;
const BATCH_ROWS = 16384;
/** The bands of a differential rate come from about this many pairs of a draw and a rate. */
const BAND_SAMPLES = 2000;

/** The sensitive volume-time of each draw, in Gpc³ yr. The selection enters here, and nowhere else. */
async function volumeTimes(job: Job, draws: Draws, options: VolumeOptions): Promise<Estimate[]> {
  const { time, volume } = options;
  const scale = volume ?? time;
  if (scale === undefined || (time !== undefined && volume !== undefined))
    throw new UsageError('give --observing-time, or else, for draws without redshift, --volume');
  const selection = await selectionOf(job, options, draws.space);
  if (volume === undefined && !selection)
    throw new UsageError('give the selection: --selection, --selection-table or --injections');
  const exposure = volume === undefined ? exposureOf(draws.space, options) : undefined;
  if (exposure && draws.includesDvdz === false)
    throw new Failure(
      'the draws count sources, so the volume is in them already; fit again with --include-dvdz, or give --volume',
    );
  if (!exposure && selection && draws.includesDvdz)
    throw new Failure('the draws are a rate per volume; give --observing-time in place of --volume');
  const integrate = selection && selectionIntegrator(draws.space, selection, NODES, exposure);
  const progress = startProgress('volume-time', draws.mixtures.length, 'draws');
  const estimates: Estimate[] = [];
  for (const { components, alphaFactor } of draws.mixtures) {
    const { value, error } = integrate?.(components) ?? { value: alphaFactor, error: 0 };
    if (!(value > 0))
      throw new Failure(`nothing of draw ${estimates.length} can be detected; check the selection`);
    if (error > 0.2 * value)
      warn('few injections lie in some draws, whose volume-time is uncertain by over 20%');
    estimates.push({ value: scale * value, error: scale * error });
    progress.advance();
    await yieldToEventLoop();
  }
  progress.stop();
  return estimates;
}

function detectionsOf({ mixtures }: Draws, given: number | undefined): number {
  const detections = given ?? mixtures[0].pointCount;
  if (detections > 0) return detections;
  throw new UsageError('the draws do not say how many events were detected; give --events');
}

export async function writeSamples(
  job: Job,
  options: VolumeSampleOptions,
  field: 'vt' | 'rate',
): Promise<void> {
  job.outputFormat();
  const { each, calibrationError = 0 } = options;
  if (each)
    refuse('cannot go with --each; drop one', {
      '--samples': options.samples,
      '--calibration-error': options.calibrationError,
    });
  const draws = await onlyDensityOf(job, options);
  const detections = field === 'rate' ? detectionsOf(draws, options.detections) : NaN;
  const estimates = await volumeTimes(job, draws, options);
  const random = seededRandom(options.seed);
  const total = each ? estimates.length : (options.samples ?? 10000);
  function* rows(): Generator<Rows> {
    for (let start = 0; start < total; start += BATCH_ROWS) {
      const records = Array.from({ length: Math.min(BATCH_ROWS, total - start) }, (_, index) => {
        const draw = each ? start + index : random.integer(estimates.length);
        const vt = each ? estimates[draw].value : volumeTimeSample(random, estimates[draw], calibrationError);
        if (field === 'vt')
          return { vt, vt_error: each ? estimates[draw].error : undefined, vt_unit: UNIT.name, draw };
        return {
          rate: each ? detections / vt : rateSample(random, detections, vt),
          unit: UNIT.rateName,
          draw,
        };
      });
      yield rowsFromRecords(records);
    }
  }
  await job.write(rows());
}

/** Samples of the rate for each draw. */
interface Rates {
  scales: number[][];
  unit?: string;
}

/** Rates that name their draw stay with it, since a population's shape and its rate are correlated. */
async function ratesInFile(
  job: Job,
  path: string,
  drawCount: number,
  perDraw: number,
  seed: number,
): Promise<Rates> {
  const units = new Set<string>();
  const paired = Array.from({ length: drawCount }, (): number[] => []);
  const unpaired: number[] = [];
  const isDraw = {
    wanted: `one from 0 to ${drawCount - 1}`,
    test: (draw: number) => paired[draw] !== undefined,
  };
  for await (const rows of tableRows(job, { path })) {
    const alien = findColumn(rows, ...DENSITY_NAMES, 'count');
    if (alien)
      throw new Failure(
        `has a column ${alien.name}, so these are not samples of a rate; give those of gw-rate integrated or sample`,
        rows.place?.(0),
      );
    const unit = findColumn(rows, 'unit');
    for (const cell of unit ? cellsOf(unit) : ['']) units.add(cellToText(cell));
    if (units.size > 1) throw new Failure('the rates have several units; give all one', rows.place?.(0));
    const draws = findColumn(rows, 'draw') && requireNumbers(rows, isDraw, 'draw');
    requireNumbers(rows, FROM_ZERO, 'rate').forEach((rate, row) =>
      (draws ? paired[draws[row]] : unpaired).push(rate),
    );
  }
  const random = seededRandom(seed);
  const scales = paired.map((own) => {
    const rates = own.length > 0 ? own : unpaired;
    return Array.from({ length: rates.length > 0 ? perDraw : 0 }, () => rates[random.integer(rates.length)]);
  });
  return { scales, unit: [...units][0] || undefined };
}

async function ratesOfDraws(job: Job, draws: Draws, options: DifferentialOptions): Promise<Rates> {
  const { rate, rateFile, seed, calibrationError } = options;
  const perDraw = Math.ceil(BAND_SAMPLES / draws.mixtures.length);
  if (rate === undefined && rateFile === undefined) {
    const detections = detectionsOf(draws, options.detections);
    const random = seededRandom(seed);
    const scales = (await volumeTimes(job, draws, options)).map((estimate) =>
      Array.from({ length: perDraw }, () =>
        rateSample(random, detections, volumeTimeSample(random, estimate, calibrationError ?? 0)),
      ),
    );
    return { scales, unit: UNIT.rateName };
  }
  refuse('has no part when the rate is given; drop it', {
    '--rate-file': rate !== undefined && rateFile,
    '--events': options.detections,
    '--observing-time': options.time,
    '--volume': options.volume,
    '--selection': options.selection,
    '--selection-table': options.selectionTable,
    '--injections': options.injections,
    '--calibration-error': calibrationError,
  });
  return rate === undefined
    ? ratesInFile(job, rateFile!, draws.mixtures.length, perDraw, seed)
    : { scales: draws.mixtures.map(() => [rate]) };
}

export async function writeDifferential(job: Job, options: DifferentialOptions): Promise<void> {
  job.outputFormat();
  const draws = await onlyDensityOf(job, options);
  const rates = await ratesOfDraws(job, draws, options);
  await job.write(bandRows(job, [draws], options, { field: 'rate_density', ...rates }));
}

function normalised(draws: Draws, options: NormaliseOptions): Draws {
  if (draws.includesDvdz) {
    note('the alpha factors are normalised already, and are left as they are');
    return draws;
  }
  const unit = options.zMax === undefined ? 1 : exposureGpc3(options.cosmology, options.zMax);
  const integrate = selectionIntegrator(draws.space, exposureOf(draws.space, options), NODES);
  const mixtures = draws.mixtures.map((mixture) => {
    const alphaFactor = (mixture.alphaFactor * unit) / integrate(mixture.components).value;
    if (!Number.isFinite(alphaFactor))
      throw new Failure('a draw has nothing above redshift 0; check --redshift-name');
    if (alphaFactor > 1.01)
      warn('a detectable fraction is above 1; check --z-max, and that the selection included the volume');
    return { ...mixture, alphaFactor };
  });
  return { ...draws, includesDvdz: true, mixtures };
}

export async function writeNormalised(job: Job, options: NormaliseOptions): Promise<void> {
  const write = drawsWriter(job);
  const densities = await densitiesOf(job, options);
  if (densities.some(({ includesDvdz }) => includesDvdz === false))
    throw new Failure(
      'the draws were fitted without the volume element; fit again with --include-dvdz, which normalises too',
    );
  await write(densities.map((draws) => normalised(draws, options)));
}
