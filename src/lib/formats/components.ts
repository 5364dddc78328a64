/** Gaussian components as a user gives them, in rows or in options. */
import { Failure } from '../errors.js';
import { diagonalMatrix, isCovariance } from '../population/covariance.js';
import { type Component, type Draws, gaussianMapper, normaliseWeights } from '../population/mixture.js';
import { flattenNumbers } from '../population/parameters.js';
import type { Space } from '../population/space.js';
import { findQuantity } from '../quantities/names.js';
import { absoluteWeights, weightReader } from '../quantities/weights.js';
import { type Cell, cellToText } from '../tables/cell.js';
import { findColumn } from '../tables/fields.js';
import { type Column, type Rows, cellAt } from '../tables/rows.js';

/** A component as it was given, not yet checked. */
export interface UncheckedComponent {
  label?: string;
  weight?: Cell;
  mean?: Cell;
  std?: Cell;
  cov?: Cell;
  fault(message: string): Failure;
}

export async function componentsInRows(
  table: AsyncIterable<Rows>,
  names: readonly string[],
): Promise<UncheckedComponent[]> {
  const given: UncheckedComponent[] = [];
  for await (const rows of table) {
    const own = (await weightReader({ mayBeEmpty: true }))(rows);
    const weights = own && absoluteWeights(own);
    const labels = findColumn(rows, 'label') ?? findQuantity(rows, 'event');
    const covariances = findQuantity(rows, 'cov');
    for (let row = 0; row < rows.length; row++) {
      const at = (column?: Column): Cell | undefined => (column && cellAt(column, row)) ?? undefined;
      const cell = (name: string): Cell | undefined => at(findColumn(rows, name));
      const flat = (stem: string): Cell => names.map((name) => cell(`${stem}_${name}`) ?? null);
      given.push({
        label: cellToText(at(labels)) || undefined,
        weight: weights?.[row],
        mean: cell('mean') ?? flat('mean'),
        std: cell('std') ?? flat('std'),
        cov: at(covariances),
        fault: (message) => new Failure(message, rows.place?.(row)),
      });
    }
  }
  if (given.length === 0)
    throw new Failure('there are no components; give rows with mean and std, or --mean');
  return given;
}

function componentOf(given: UncheckedComponent, size: number): Component {
  const [mean, std, cov, weight] = [given.mean, given.std, given.cov, given.weight ?? 1].map(flattenNumbers);
  if (mean?.length !== size)
    throw given.fault(`a mean is missing or not ${size} finite numbers; give one for each parameter`);
  if (weight?.length !== 1 || weight[0] <= 0)
    throw given.fault('a weight is not a positive number; correct it');
  const widths = std?.every((width) => width > 0) ? (std.length === 1 ? mean.map(() => std[0]) : std) : [];
  const covariance =
    given.cov === undefined
      ? diagonalMatrix(widths.map((width) => width * width))
      : Float64Array.from(cov ?? []);
  if (covariance.length !== size * size || !isCovariance(covariance, size))
    throw given.fault(
      `a component has no valid width; give a positive std for each parameter, or a symmetric positive-definite ${size} by ${size} cov`,
    );
  return { weight: weight[0], mean: Float64Array.from(mean), covariance };
}

/** A density of one draw for each label. */
export function drawsOfComponents(
  components: readonly UncheckedComponent[],
  space: Space,
  alphaFactor: number,
): Draws[] {
  const map = gaussianMapper(space);
  const densities = new Map<string | undefined, Component[]>();
  for (const given of components) {
    const component = componentOf(given, space.names.length);
    const mapped = map(component);
    if (!mapped) throw given.fault('a component lies almost wholly outside the bounds; widen --bounds');
    densities.set(given.label, [...(densities.get(given.label) ?? []), { ...component, ...mapped }]);
  }
  return [...densities].map(([label, own]) => ({
    label,
    space,
    mixtures: [{ components: normaliseWeights(own), pointCount: 0, concentration: 1, alphaFactor }],
  }));
}
