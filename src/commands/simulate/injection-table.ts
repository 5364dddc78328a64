import type { Job } from '../../lib/cli/job.js';
import { UsageError } from '../../lib/errors.js';
import { INJECTION_TABLE, injectionDocument, injectionRecord } from '../../lib/formats/injections.js';
import type { Writer } from '../../lib/formats/stream.js';
import { checkLimit } from '../../lib/limits.js';
import { seededRandom } from '../../lib/numeric/random.js';
import { type InjectionRanges, drawInjection } from '../../lib/signal/draw-injections.js';
import type { Fields } from '../../lib/tables/cell.js';
import { type Rows, rowsFromRecords } from '../../lib/tables/rows.js';
import { gpsFromSeconds } from '../../lib/time/gps.js';
import type { InjectionsOptions } from './injections.js';
import { spanOf } from './options.js';

const DEFAULT_STEP_S = 32;
const BATCH_ROWS = 1024;

function range(name: string, low: number, high: number): [number, number] {
  if (low > high) throw new UsageError(`--min-${name} is ${low}, above --max-${name} at ${high}; give both`);
  return [low, high];
}

function rangesOf(options: InjectionsOptions): InjectionRanges {
  const { minMass1, maxMass1, minMass2 = minMass1, maxMass2 = maxMass1, distribution } = options;
  if (distribution === 'log' && options.minDistance === 0)
    throw new UsageError('--distribution log needs a --min-distance above 0');
  return {
    mass1: range('mass1', minMass1, maxMass1),
    mass2: range('mass2', minMass2, maxMass2),
    areMassesLogarithmic: options.massDistribution === 'log',
    maxSpins: [options.maxSpin1, options.maxSpin2],
    distanceMpc: range('distance', options.minDistance, options.maxDistance),
    distribution,
    isOfChirpDistance: options.distributionParam === 'chirp_distance',
  };
}

function scheduleOf(
  { count, timeStep, timeInterval }: InjectionsOptions,
  durationS: number,
): { count: number; stepS: number } {
  if (count !== undefined && timeStep !== undefined)
    throw new UsageError('give either --count or --time-step');
  const stepS = timeStep ?? (count === undefined ? Math.min(DEFAULT_STEP_S, durationS) : durationS / count);
  if (stepS > durationS)
    throw new UsageError(`no step of ${stepS} s fits in ${durationS} s; give a shorter --time-step`);
  if (timeInterval > stepS) throw new UsageError(`--time-interval must be at most the step, ${stepS} s`);
  return { count: count ?? Math.floor(durationS / stepS + 1e-9), stepS };
}

export async function writeInjections(job: Job, options: InjectionsOptions): Promise<void> {
  const { start, durationS } = spanOf(options);
  const ranges = rangesOf(options);
  const { count, stepS } = scheduleOf(options, durationS);
  checkLimit('ARRAY', count);
  const random = seededRandom(options.seed);
  function record(id: number): Fields {
    const time = start + gpsFromSeconds((id + 0.5) * stepS + (random.uniform() - 0.5) * options.timeInterval);
    const drawn = { ...drawInjection(random, ranges) };
    for (const name of ['ra', 'dec', 'inclination', 'polarization'] as const)
      drawn[name] = options[name] ?? drawn[name];
    return injectionRecord(
      { ...drawn, time, approximant: options.approximant, fLowerHz: options.fLower, fFinalHz: 0 },
      id,
    );
  }
  function* batches(): Generator<Rows> {
    for (let first = 0; first < count; first += BATCH_ROWS) {
      const length = Math.min(BATCH_ROWS, count - first);
      yield rowsFromRecords(
        Array.from({ length }, (_, row) => record(first + row)),
        INJECTION_TABLE,
      );
    }
  }
  const xml: Writer = async (items) =>
    (await import('../../lib/formats/ligolw/write.js')).writeLigolw(injectionDocument(items));
  await job.write(batches(), { writers: { xml } });
}
