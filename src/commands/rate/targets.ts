/** The densities that walkers can sample, and where they start. */
import { createHash } from 'node:crypto';
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError } from '../../lib/errors.js';
import type { LnDensities } from '../../lib/inference/ensemble.js';
import { rootCountDensity } from '../../lib/inference/rate-posterior.js';
import { warn } from '../../lib/log.js';
import { checkLimit } from '../../lib/limits.js';
import type { Random } from '../../lib/numeric/random.js';
import { atEachPoint } from '../../lib/population/space.js';
import { compileFunction } from '../../lib/quantities/expression.js';
import { numbersOf } from '../../lib/tables/fields.js';
import { countedRatios, ratedCandidates } from './ratios.js';
import type { SampleOptions } from './sample.js';

export interface Target {
  parameters: string[];
  /** Differs for different densities. */
  name: string;
  /** The walkers move in the square roots of the parameters. */
  isInRoots: boolean;
  lnDensities: LnDensities;
  start: Float64Array;
}

function newWalkers({ walkers = 40 }: SampleOptions, dimensions: number): Float64Array {
  checkLimit('ARRAY', walkers * dimensions);
  return new Float64Array(walkers * dimensions);
}

export async function rateTarget(job: Job, options: SampleOptions, random: Random): Promise<Target> {
  const lnRatios = await countedRatios(ratedCandidates(job, options));
  const parameters = options.soup ? ['signal_1', 'signal_2', 'background'] : ['signal', 'background'];
  const { length } = parameters;
  const density = rootCountDensity(lnRatios, options.prior, options.soup);
  const hash = createHash('sha256').update(lnRatios.toSorted()).update(JSON.stringify(options.prior));
  // Near the equal split of all the candidates, from where any other is a short walk.
  const centre = Math.sqrt((lnRatios.length + 1) / length);
  return {
    parameters,
    name: `rate posterior ${hash.digest('hex').slice(0, 16)}`,
    isInRoots: true,
    lnDensities: atEachPoint(density, length),
    start: newWalkers(options, length).map(() => centre + random.uniform() - 0.5),
  };
}

async function startingRows(job: Job): Promise<Pick<Target, 'parameters' | 'start'>> {
  let parameters: string[] | undefined;
  const start: number[] = [];
  for await (const rows of job.rows()) {
    const columns = rows.columns.filter(({ name }) => name !== 'step' && name !== 'walker');
    parameters ??= columns.map(({ name }) => name);
    if (columns.map(({ name }) => name).join() !== parameters.join())
      throw new Failure(
        `every walker needs the fields ${parameters.join(', ')}; correct this one`,
        rows.place?.(0),
      );
    const values = columns.map((column) => numbersOf(rows, column));
    for (let row = 0; row < rows.length; row++) start.push(...values.map((column) => column[row]));
  }
  if (!parameters?.length)
    throw new Failure('the walkers have nowhere to start; give --start, or a row for each');
  return { parameters, start: Float64Array.from(start) };
}

export async function expressionTarget(
  job: Job,
  options: SampleOptions,
  expression: string,
  random: Random,
): Promise<Target> {
  if (options.soup || options.vt || options.vtFile)
    throw new UsageError(
      '--alphabet-soup and a volume-time are for the rate posterior, not --ln-density; drop them',
    );
  const centre = options.start.map(([, value]) => value);
  const scattered = (_: number, at: number): number =>
    centre[at % centre.length] + options.scatter * (centre[at % centre.length] || 1) * random.normal();
  const { parameters, start } =
    centre.length > 0
      ? {
          parameters: options.start.map(([name]) => name),
          start: newWalkers(options, centre.length).map(scattered),
        }
      : await startingRows(job);
  const rowCount = start.length / parameters.length;
  if ((options.walkers ?? rowCount) !== rowCount)
    warn(`the input starts ${rowCount} walkers, so there is no use for --walkers`);
  if (new Set(['step', 'walker', ...parameters]).size !== parameters.length + 2)
    throw new UsageError('--start: give each parameter a name of its own, other than step and walker');
  const evaluate = atEachPoint(await compileFunction(expression, parameters), parameters.length);
  const lnDensities: LnDensities = (points) => {
    const values = evaluate(points);
    if (values.includes(Infinity))
      throw new Failure('the log density reached infinity; give one that can be normalised');
    if (values.includes(NaN))
      warn('the log density is not a number in places, where the density is taken as 0');
    return values;
  };
  return { parameters, name: expression, isInRoots: false, lnDensities, start };
}
