/** A selection function from an expression or a gridded table. */
import { Failure, locate } from '../errors.js';
import { warn } from '../log.js';
import { joinNumbers } from '../numeric/arrays.js';
import type { PointFunction } from '../quantities/expression.js';
import { findNamed } from '../quantities/names.js';
import { NON_NEGATIVE, requireNumbers } from '../tables/constraints.js';
import type { Rows } from '../tables/rows.js';
import { griddedFunction } from './gridded-function.js';
import { rowsToPoints } from './parameters.js';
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
    if (NON_NEGATIVE.test(value)) return value;
    throw new Failure(
      `${flag} is ${value} at ${describePoint(names, point)}; it must be finite and 0 or more`,
    );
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
      throw new Failure(`has none of the parameters; add a column ${names.join(' or ')}`, path);
    batches.push([
      requireNumbers(rows, NON_NEGATIVE, 'selection', 'p_det'),
      ...axes.map((axis) => rowsToPoints(rows, [names[axis]])),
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
      warn(`does not reach the bounds of ${names[axis]}; points beyond its grid count as undetectable`, path);
  });
  try {
    return griddedFunction(axes!, columns, values);
  } catch (error) {
    throw locate(error, path);
  }
}
