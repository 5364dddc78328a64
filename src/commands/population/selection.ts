/** A selection function from an expression, a gridded table or injections. */
import type { Job } from '../../lib/cli/job.js';
import { refuse } from '../../lib/cli/refuse.js';
import { Failure, UsageError, locate } from '../../lib/errors.js';
import { WEIGHT_NAMES } from '../../lib/inference/weights.js';
import { detail, warn } from '../../lib/log.js';
import { joinNumbers } from '../../lib/numeric/arrays.js';
import { wrapPoints } from '../../lib/population/angles.js';
import { type Cosmology, exposureGpc3 } from '../../lib/population/cosmology.js';
import { griddedFunction } from '../../lib/population/gridded-function.js';
import type { FoundInjections, Selection } from '../../lib/population/selection.js';
import { type Space, describePoint, interleave } from '../../lib/population/space.js';
import { FINITE, FROM_ZERO, POSITIVE, requireNumbers } from '../../lib/tables/constraints.js';
import type { PointFunction } from '../../lib/quantities/expression.js';
import { findColumn } from '../../lib/tables/fields.js';
import { filterRows } from '../../lib/tables/rows.js';
import { evaluateOn, tableRows } from './columns.js';
import { redshiftAxis } from './draws.js';
import type { SelectionOptions } from './options.js';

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

async function tableFunction(job: Job, path: string, { names, bounds }: Space): Promise<PointFunction> {
  let axes: number[] | undefined;
  const batches: Float64Array[][] = [];
  for await (const rows of tableRows(job, { path })) {
    axes ??= [...names.keys()].filter((axis) => findColumn(rows, names[axis]));
    if (axes.length === 0)
      throw new Failure(`has none of the parameters; give it a column ${names.join(' or ')}`, path);
    batches.push([
      requireNumbers(rows, FROM_ZERO, 'selection', 'p_det'),
      ...axes.map((axis) => requireNumbers(rows, FINITE, names[axis])),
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

async function foundInjections(
  job: Job,
  path: string,
  options: SelectionOptions,
  space: Space,
): Promise<FoundInjections> {
  const { names } = space;
  const { totalInjections: total, injectionDensity = 'sampling_pdf' } = options;
  if (total === undefined)
    throw new UsageError('--injections needs --total-injections, the number made, found or not');
  const [points, weights]: Float64Array[][] = [[], []];
  let listed = 0;
  for await (const all of tableRows(job, { path })) {
    listed += all.length;
    const test = options.found ?? findColumn(all, 'found')?.name;
    const isFound = test === undefined ? undefined : await evaluateOn(all, test, FINITE);
    const rows = isFound ? filterRows(all, (row) => isFound[row] !== 0) : all;
    const weight = findColumn(rows, 'mixture_weight', ...WEIGHT_NAMES);
    const own = weight && requireNumbers(rows, FROM_ZERO, weight.name);
    points.push(interleave(names.map((name) => requireNumbers(rows, FINITE, name))));
    weights.push(
      (await evaluateOn(rows, injectionDensity, POSITIVE)).map((density, row) => (own?.[row] ?? 1) / density),
    );
  }
  if (listed > total)
    throw new Failure(`has ${listed} injections, more than --total-injections; correct that`, path);
  const found = { points: wrapPoints(space, joinNumbers(points)), weights: joinNumbers(weights), total };
  if (found.weights.length === 0) throw new Failure('no injection was found; check --found', path);
  detail(`${found.weights.length} of ${total} injections were found`);
  return found;
}

export async function selectionOf(
  job: Job,
  options: SelectionOptions,
  space: Space,
): Promise<Selection | undefined> {
  const { selection, selectionTable, injections, totalInjections, injectionDensity, found } = options;
  if ([selection, selectionTable, injections].filter((given) => given !== undefined).length > 1)
    throw new UsageError('give only one of --selection, --selection-table and --injections');
  if (injections !== undefined) return foundInjections(job, injections, options, space);
  refuse('needs --injections', {
    '--total-injections': totalInjections,
    '--injection-density': injectionDensity,
    '--found': found,
  });
  if (selectionTable !== undefined) return tableFunction(job, selectionTable, space);
  return selection === undefined ? undefined : weightFunction('--selection', selection, space.names);
}

/** dVc/dz / (1+z) at a point, in Gpc³. */
export function exposureOf(
  { names }: Space,
  { redshiftName, cosmology }: { redshiftName?: string; cosmology: Cosmology },
): PointFunction {
  const z = redshiftAxis(names, redshiftName);
  return (point) => exposureGpc3(cosmology, point[z]);
}
