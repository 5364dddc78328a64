/** The densities that walkers can sample, and where they start. */
import { createHash } from 'node:crypto';
import { Failure, UsageError } from '../../errors.js';
import type { ChainStart, ChainTarget } from '../../inference/chain.js';
import type { LnDensities } from '../../inference/ensemble.js';
import { rootCountDensity } from '../../inference/rate-posterior.js';
import type { PriorShapes } from '../../inference/signal-fraction.js';
import { checkLimit } from '../../limits.js';
import { warn } from '../../log.js';
import { atEachPoint } from '../../numeric/arrays.js';
import type { Random } from '../../numeric/random.js';
import { compileFunction } from '../../quantities/expression.js';
import { numbersOf } from '../../tables/fields.js';
import type { Rows } from '../../tables/rows.js';

function newWalkers(dimensions: number, walkers = 40): Float64Array {
  checkLimit('ARRAY', walkers * dimensions);
  return new Float64Array(walkers * dimensions);
}

export function rateTarget(
  lnRatios: Float64Array,
  options: { prior: PriorShapes; soup: boolean; walkers?: number },
  random: Random,
): ChainTarget {
  const parameters = options.soup ? ['signal_1', 'signal_2', 'background'] : ['signal', 'background'];
  const { length } = parameters;
  const density = rootCountDensity(lnRatios, options.prior, options.soup);
  const hash = createHash('sha256').update(lnRatios.toSorted()).update(JSON.stringify(options.prior));
  // Start near an equal split of the candidates between classes; any other split is a few steps away.
  const centre = Math.sqrt((lnRatios.length + 1) / length);
  return {
    parameters,
    name: `rate posterior ${hash.digest('hex').slice(0, 16)}`,
    isInRoots: true,
    lnDensities: atEachPoint(density, length),
    start: newWalkers(length, options.walkers).map(() => centre + random.uniform() - 0.5),
  };
}

/** A walker for each row. */
export async function startFromRows(table: AsyncIterable<Rows>): Promise<ChainStart> {
  let parameters: string[] | undefined;
  const start: number[] = [];
  for await (const rows of table) {
    const columns = rows.columns.filter(({ name }) => name !== 'step' && name !== 'walker');
    parameters ??= columns.map(({ name }) => name);
    if (columns.map(({ name }) => name).join() !== parameters.join())
      throw new Failure(
        `every walker needs the fields ${parameters.join(', ')}; correct this row`,
        rows.place?.(0),
      );
    const values = columns.map((column) => numbersOf(rows, column));
    for (let row = 0; row < rows.length; row++) start.push(...values.map((column) => column[row]));
  }
  if (!parameters?.length)
    throw new Failure('the walkers have no starting points; pass --start, or one input row per walker');
  return { parameters, start: Float64Array.from(start) };
}

/** Walkers around a point, spread by a fraction `scatter` of each value (of 1, for 0). */
export function startAround(
  point: readonly [name: string, value: number][],
  { scatter, walkers }: { scatter: number; walkers?: number },
  random: Random,
): ChainStart {
  const start = newWalkers(point.length, walkers).map((_, at) => {
    const [, centre] = point[at % point.length];
    return centre + scatter * (centre || 1) * random.normal();
  });
  return { parameters: point.map(([name]) => name), start };
}

export async function expressionTarget(
  expression: string,
  { parameters, start }: ChainStart,
): Promise<ChainTarget> {
  if (new Set(['step', 'walker', ...parameters]).size !== parameters.length + 2)
    throw new UsageError('--start: parameter names must be unique, and cannot be step or walker');
  const evaluate = atEachPoint(await compileFunction(expression, parameters), parameters.length);
  const lnDensities: LnDensities = (points) => {
    const values = evaluate(points);
    if (values.includes(Infinity))
      throw new Failure('the log density reached infinity; use a density that can be normalised');
    if (values.includes(NaN))
      warn('the log density is not a number at some points; the density is taken as 0 there');
    return values;
  };
  return { parameters, name: expression, isInRoots: false, lnDensities, start };
}
