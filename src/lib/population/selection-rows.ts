/** A selection function from an expression, a gridded table or injections. */
import { Failure, locate } from '../errors.js';
import { detail, warn } from '../log.js';
import { joinNumbers } from '../numeric/arrays.js';
import type { PointFunction } from '../quantities/expression.js';
import { foundFlags } from '../quantities/found.js';
import { findNamed } from '../quantities/names.js';
import { numbersFrom, selectorFor } from '../quantities/selector.js';
import { absoluteWeights, weightReader } from '../quantities/weights.js';
import { FROM_ZERO, POSITIVE, requireNumbers } from '../tables/constraints.js';
import { type Rows, filterRows } from '../tables/rows.js';
import { wrapPoints } from './angles.js';
import { griddedFunction } from './gridded-function.js';
import { pointsIn } from './parameters.js';
import type { FoundInjections } from './selection.js';
import { type Space, describePoint } from './space.js';

/** An expression of the parameters that must be finite and from 0 up. */
export async function weightFunction(
  flag: string,
  text: string,
  names: readonly string[],
): Promise<PointFunction> {
  const { compileFunction } = await import('../../lib/quantities/expression.js');
  const evaluate = await compileFunction(text, names);
  return (point) => {
    const value = evaluate(point);
    if (FROM_ZERO.test(value)) return value;
    throw new Failure(`${flag} is ${value} at ${describePoint(names, point)}; make it finite and from 0 up`);
  };
}

export async function tableFunction(
  table: AsyncIterable<Rows>,
  path: string,
  { names, bounds }: Space,
): Promise<PointFunction> {
  let axes: number[] | undefined;
  const batches: Float64Array[][] = [];
  for await (const rows of table) {
    axes ??= [...names.keys()].filter((axis) => findNamed(rows, names[axis]));
    if (axes.length === 0)
      throw new Failure(`has none of the parameters; give it a column ${names.join(' or ')}`, path);
    batches.push([
      requireNumbers(rows, FROM_ZERO, 'selection', 'p_det'),
      ...axes.map((axis) => pointsIn(rows, [names[axis]])),
    ]);
  }
  const [values, ...columns] = batches[0].map((_, index) =>
    joinNumbers(batches.map((batch) => batch[index])),
  );
  axes!.forEach((axis, index) => {
    if (
      !columns[index].some((x) => x <= bounds[axis][0]) ||
      !columns[index].some((x) => x >= bounds[axis][1])
    )
      warn(`does not reach the bounds of ${names[axis]}; nothing beyond its grid counts as detectable`, path);
  });
  try {
    return griddedFunction(axes!, columns, values);
  } catch (error) {
    throw locate(error, path);
  }
}

export interface InjectionChoices {
  /** How many were made, found or not. */
  total: number;
  /** Columns or expressions. */
  density?: string;
  found?: string;
}

/** The found injections, each with its importance weight: its own over the density that it was drawn from. */
export async function foundInjections(
  table: AsyncIterable<Rows>,
  path: string,
  space: Space,
  options: InjectionChoices,
): Promise<FoundInjections> {
  const { total, density = 'sampling_pdf' } = options;
  const densityOf = await numbersFrom(density, POSITIVE);
  const test = options.found === undefined ? undefined : await selectorFor(options.found);
  const weigh = await weightReader({ isAbsolute: true });
  const [points, weights]: Float64Array[][] = [[], []];
  let listed = 0;
  for await (const all of table) {
    listed += all.length;
    const isFound = foundFlags(all, test?.column(all));
    const rows = isFound ? filterRows(all, (row) => isFound[row]) : all;
    const own = weigh(rows);
    const factors = own && absoluteWeights(own);
    points.push(pointsIn(rows, space.names));
    weights.push(densityOf(rows).map((value, row) => (factors?.[row] ?? 1) / value));
  }
  if (listed > total)
    throw new Failure(`has ${listed} injections, more than --total-injections; correct that`, path);
  const found = { points: wrapPoints(space, joinNumbers(points)), weights: joinNumbers(weights), total };
  if (found.weights.length === 0) throw new Failure('no injection was found; check --found', path);
  detail(`${found.weights.length} of ${total} injections were found`);
  return found;
}
