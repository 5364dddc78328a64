/** The parameters of draws, by name. */
import { Failure, UsageError } from '../errors.js';
import { note } from '../log.js';
import { columnNamed } from '../quantities/derived.js';
import type { PointFunction } from '../quantities/expression.js';
import { isNameOf, requireQuantity, resolveAlias, withPlainAngles } from '../quantities/names.js';
import type { QuantityName } from '../quantities/vocabulary.js';
import { type Cell, cellToNumber } from '../tables/cell.js';
import { type Constraint, FINITE, checkNumbers } from '../tables/constraints.js';
import { normalizeName, numbersOf, suggest } from '../tables/fields.js';
import type { Rows } from '../tables/rows.js';
import { type Cosmology, exposureGpc3 } from './cosmology.js';
import { type Draws, marginalise } from './mixture.js';
import { type PointSet, type AxisRange, type Space, interleave } from './space.js';

/** What parameters are called when a file does not say. */
export function defaultNames(size: number): string[] {
  return size === 1 ? ['x'] : Array.from({ length: size }, (_, axis) => `x${axis + 1}`);
}

/** The values of an option, one for each parameter; with `mayShare`, a single one serves them all. */
export function valuesPerAxis<Value>(
  flagName: string,
  given: readonly Value[],
  names: readonly string[],
  mayShare = false,
): Value[] | undefined {
  if (given.length === 0) return undefined;
  if (given.length === names.length) return [...given];
  if (given.length === 1 && mayShare) return names.map(() => given[0]);
  throw new UsageError(
    `${flagName} has ${given.length} ${given.length === 1 ? 'value' : 'values'}; give one for each of ${names.join(', ')}`,
  );
}

export function requireDistinct(names: readonly string[]): void {
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined) throw new UsageError(`${twice} is named twice; drop one`);
}

export function withParameterNames(draws: Draws, names: readonly string[]): Draws {
  requireDistinct(names);
  return {
    ...draws,
    space: { ...draws.space, names: valuesPerAxis('--names', names, draws.space.names) ?? draws.space.names },
  };
}

export function axisNamed(names: readonly string[], name: string): number {
  const wanted = resolveAlias(name);
  const isAlias = (other: string): boolean => {
    const spelling = resolveAlias(other);
    return wanted !== undefined && spelling?.quantity === wanted.quantity && spelling.size === wanted.size;
  };
  const isLoosely = (other: string): boolean => normalizeName(other) === normalizeName(name);
  const axis = names.indexOf(
    names.includes(name) ? name : (names.find(isLoosely) ?? names.find(isAlias) ?? name),
  );
  if (axis < 0) throw new Failure(`no parameter ${name} in the draws; ${suggest(name, names)}`);
  return axis;
}

/** The density of these parameters alone; of all, if none is named. */
export function marginalOf(draws: Draws, columns: readonly string[]): Draws {
  const axes = columns.map((name) => axisNamed(draws.space.names, name));
  return axes.length === 0 ? draws : marginalise(draws, axes);
}

/** The space of -c and --bounds, where no input gives one. */
export function spaceOfOptions(
  { columns, bounds }: { columns: readonly string[]; bounds: readonly AxisRange[] },
  probit: boolean,
): Space {
  requireDistinct(columns);
  const names = columns.length > 0 ? columns : defaultNames(bounds.length);
  return { names, bounds: valuesPerAxis('--bounds', bounds, names)!, probit };
}

/** Where the parameters have no names of their own, it is the last, as in FIGARO. */
export function redshiftAxis(names: readonly string[], name: string | undefined): number {
  if (name !== undefined) return axisNamed(names, name);
  const axis = names.findIndex((each) => isNameOf(each, 'redshift'));
  if (axis >= 0) return axis;
  if (names.join() !== defaultNames(names.length).join())
    throw new Failure(
      `none of ${names.join(', ')} is a redshift; name it with --redshift-name, or for a rate give --volume`,
    );
  note(`using ${names.at(-1)} as the redshift; pass --redshift-name to choose another parameter`);
  return names.length - 1;
}

/** One field cannot hold both a parameter and a result. */
export function checkResultNames(parameters: readonly string[], results: readonly string[]): void {
  const taken = parameters.find((name) => results.includes(name));
  if (taken)
    throw new Failure(`the parameter ${taken} has the name of an output field; rename it with --names`);
}

/** dVc/dz / (1+z) at a point, in Gpc³. */
export function exposureOf(
  { names }: Space,
  { redshiftName, cosmology }: { redshiftName?: string; cosmology: Cosmology },
): PointFunction {
  const z = redshiftAxis(names, redshiftName);
  return (point) => exposureGpc3(cosmology, point[z]);
}

/** The finite numbers in a cell, however they are nested; undefined if it holds anything else. */
export function flattenNumbers(cell: Cell | undefined): number[] | undefined {
  const numbers = ([cell] as unknown[]).flat(4).map((each) => cellToNumber(each as Cell) ?? NaN);
  return numbers.every(Number.isFinite) ? numbers : undefined;
}

/** The rows as points, whatever their own names for the parameters. */
export function rowsToPoints(rows: Rows, names: readonly string[], degrees = false): PointSet {
  const plain = withPlainAngles(rows, degrees);
  return interleave(
    names.map((name) => checkNumbers(rows, name, numbersOf(plain, columnNamed(plain, name)), FINITE)),
  );
}

/** The numbers of a quantity, each of which must meet the constraint. */
export function checkedQuantity(rows: Rows, quantity: QuantityName, constraint: Constraint): Float64Array {
  const column = requireQuantity(rows, quantity);
  return checkNumbers(rows, column.name, numbersOf(rows, column), constraint);
}
