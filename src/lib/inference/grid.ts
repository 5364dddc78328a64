/** A density on a rectangular grid in two or three dimensions. Each point stands for the cell around it. */
import { Failure } from '../errors.js';
import { countBelow } from '../numeric/arrays.js';
import { upperMedian } from '../numeric/quantiles.js';
import type { Cells } from './regions.js';

/** A coordinate of every row, with the edges of its bins if they were given. */
export interface Coordinate {
  name: string;
  values: Float64Array;
  edges?: { lower: Float64Array; upper: Float64Array };
}

export interface GridAxis {
  name: string;
  /** Rising. */
  points: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

/** Its cells are the rows, in their order. */
export interface Grid extends Cells {
  readonly axes: readonly GridAxis[];
  /** The row nearest along every axis, and whether its cell holds the point. */
  nearest(point: readonly number[]): { row: number; isInside: boolean };
}

/** On the sky the axes are ra and dec in radians, then perhaps distance, and sizes are solid angles or volumes. */
export type Measure = 'flat' | 'sky' | 'sky-per-coordinate';

const TURN = 2 * Math.PI;

export function distinctValues(values: Float64Array): Float64Array {
  return Float64Array.from(new Set(values)).sort();
}

/** Applies one function to a coordinate's values and edges. */
export function mapCoordinate(
  { name, values, edges }: Coordinate,
  change: (values: Float64Array) => Float64Array,
): Coordinate {
  return {
    name,
    values: change(values),
    edges: edges && { lower: change(edges.lower), upper: change(edges.upper) },
  };
}

function cellsAlong({ name, values, edges }: Coordinate): GridAxis {
  const points = distinctValues(values);
  const last = points.length - 1;
  const [lower, upper] = [points.slice(), points.slice()];
  if (edges) {
    values.forEach((value, row) => {
      lower[countBelow(points, value)] = edges.lower[row];
      upper[countBelow(points, value)] = edges.upper[row];
    });
    const bad = points.findIndex(
      (_, bin) => !(upper[bin] - lower[bin] > 1e6 * Math.max(0, (upper[bin - 1] ?? -Infinity) - lower[bin])),
    );
    if (bad < 0) return { name, points, lower, upper };
    throw new Failure(
      `the ${name} bin from ${lower[bad]} to ${upper[bad]} is empty or overlaps another; correct it`,
    );
  }
  if (last === 0)
    throw new Failure(`${name} has only one value, so its cells have no width; leave it out of -c`);
  // Cells meet half way between points; those at the ends reach as far outward as inward.
  for (let point = 0; point < last; point++)
    upper[point] = lower[point + 1] = (points[point] + points[point + 1]) / 2;
  lower[0] = 2 * points[0] - upper[0];
  upper[last] = 2 * points[last] - lower[last];
  return { name, points, lower, upper };
}

/** A grid that holds both ra = 0 and ra = 2π would count that strip of sky twice. */
function trimToOneTurn({ lower, upper }: GridAxis): void {
  const excess = upper.at(-1)! - lower[0] - TURN;
  if (excess <= 0) return;
  lower[0] += excess / 2;
  upper[upper.length - 1] -= excess / 2;
  if (lower[0] > upper[0] || lower.at(-1)! > upper.at(-1)!)
    throw new Failure('ra spans more than a full turn; if it is in degrees, give --degrees');
}

/** A grid across ra = 0 has a wide gap in the middle of its values, which is its outside and not two wide cells. */
function unwrapped(ra: Coordinate): Coordinate {
  const points = distinctValues(ra.values);
  let widest = points[0] + TURN - points.at(-1)!;
  let cut = -Infinity;
  const gaps = points.subarray(1).map((point, index) => point - points[index]);
  const usual = upperMedian(gaps);
  gaps.forEach((gap, index) => {
    if (gap > widest && gap > 2.5 * usual) [widest, cut] = [gap, points[index]];
  });
  if (ra.edges || points.at(-1)! - points[0] >= TURN) return ra;
  return { ...ra, values: ra.values.map((value) => (value <= cut ? value + TURN : value)) };
}

function nearestOn({ points, lower, upper }: GridAxis, value: number): { index: number; isInside: boolean } {
  const right = Math.min(countBelow(points, value), points.length - 1);
  const holds = (index: number): boolean => lower[index] <= value && value <= upper[index];
  const left = Math.max(0, right - 1);
  const isLeft = holds(left) === holds(right) ? value - points[left] <= points[right] - value : holds(left);
  return { index: isLeft ? left : right, isInside: holds(isLeft ? left : right) };
}

/** The rows may be in any order, but every cell must be there once. */
export function gridOf(given: readonly Coordinate[], values: Float64Array, measure: Measure): Grid {
  const isSky = measure !== 'flat';
  const coordinates = isSky ? given.with(0, unwrapped(given[0])) : given;
  const axes = coordinates.map(cellsAlong);
  if (isSky) trimToOneTurn(axes[0]);
  const cellCount = axes.reduce((count, { points }) => count * points.length, 1);
  const shape = axes.map(({ name, points }) => `${points.length} of ${name}`).join(' by ');
  const incomplete = new Failure(
    `${values.length} rows do not fill a grid of ${shape} exactly once; include every cell, or separate the densities with --by`,
  );
  if (cellCount !== values.length) throw incomplete;

  const rowOfCell = new Int32Array(cellCount).fill(-1);
  const sizes = new Float64Array(cellCount);
  const density = values.slice();
  for (let row = 0; row < cellCount; row++) {
    let cell = 0;
    let size = 1;
    axes.forEach(({ points, lower, upper }, axis) => {
      const index = countBelow(points, coordinates[axis].values[row]);
      cell = cell * points.length + index;
      size *= upper[index] - lower[index];
    });
    if (rowOfCell[cell] >= 0) throw incomplete;
    rowOfCell[cell] = row;
    // A cell on the sky is cos(dec) dra ddec, times distance² ddistance.
    const jacobian = isSky
      ? Math.max(0, Math.cos(coordinates[1].values[row])) * (coordinates[2]?.values[row] ?? 1) ** 2
      : 1;
    sizes[row] = size * jacobian;
    if (measure === 'sky-per-coordinate') density[row] = jacobian > 0 ? density[row] / jacobian : 0;
  }

  return {
    axes,
    density,
    sizeOf: (row) => sizes[row],
    nearest(point) {
      let cell = 0;
      let isInside = true;
      axes.forEach((axis, number) => {
        const middle = (axis.lower[0] + axis.upper.at(-1)!) / 2;
        const turns = isSky && number === 0 ? Math.round((point[0] - middle) / TURN) : 0;
        const found = nearestOn(axis, point[number] - turns * TURN);
        cell = cell * axis.points.length + found.index;
        isInside &&= found.isInside;
      });
      return { row: rowOfCell[cell], isInside };
    },
  };
}
