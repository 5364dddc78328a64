/** Named, bounded parameters, and the probit map that sends them to the whole real line (arXiv:2109.05960). */
import { normalCdf, normalDensity, normalQuantile } from '../numeric/special.js';

export type AxisRange = readonly [low: number, high: number];

export interface Space {
  readonly names: readonly string[];
  readonly bounds: readonly AxisRange[];
  /** Without the map, mixtures are of the parameters themselves and reach beyond the bounds. */
  readonly probit: boolean;
}

/** Points one after another, each with a value for every axis. */
export type PointSet = Float64Array;

/** FIGARO's scale of the mapped axis, which draws files take for granted. */
export const probitScale = ([low, high]: AxisRange): number => 0.34 * (high - low);

export function toProbit(range: AxisRange, x: number): number {
  const [low, high] = range;
  // From the nearer bound, which keeps the digits.
  const y = probitScale(range) * normalQuantile(Math.min(x - low, high - x) / (high - low));
  return x - low <= high - x ? y : -y;
}

const [REACH, STEPS] = [8, 256];
let cdfTable: Float64Array | undefined;

/** Φ, by a Taylor series from the nearest tabulated point: good to 1e-11 of itself, and far quicker than erfc. */
function quickCdf(z: number): number {
  if (!(Math.abs(z) < REACH)) return normalCdf(z);
  const index = Math.round((z + REACH) * STEPS);
  const near = index / STEPS - REACH;
  const table = (cdfTable ??= new Float64Array(4 * REACH * STEPS + 2));
  if (table[2 * index] === 0) table.set([normalCdf(near), normalDensity(near)], 2 * index);
  const d = z - near;
  const square = near * near;
  const series = 1 + d * (-near / 2 + d * ((square - 1) / 6 + (d * near * (3 - square)) / 24));
  return table[2 * index] + table[2 * index + 1] * d * series;
}

export function fromProbit(range: AxisRange, y: number): number {
  return range[0] + (range[1] - range[0]) * quickCdf(y / probitScale(range));
}

/** ln dx/dy. */
export function lnProbitSlope(range: AxisRange, y: number): number {
  const scale = probitScale(range);
  return Math.log((range[1] - range[0]) / scale / Math.sqrt(2 * Math.PI)) - 0.5 * (y / scale) ** 2;
}

/** Into the coordinates of the mixture. A point that is not inside the bounds has none that is finite. */
export function mapPoints({ bounds, probit }: Space, points: PointSet): PointSet {
  return probit ? points.map((x, at) => toProbit(bounds[at % bounds.length], x)) : points;
}

/** Back to the parameters, in place. */
export function unmapPoint({ bounds, probit }: Space, point: Float64Array): void {
  if (probit)
    for (let axis = 0; axis < point.length; axis++) point[axis] = fromProbit(bounds[axis], point[axis]);
}

/** What a density of the mapped points is multiplied by to be one of the parameters; 0 outside the bounds. */
export function jacobians({ bounds, probit }: Space, mapped: PointSet): Float64Array {
  const size = bounds.length;
  return new Float64Array(mapped.length / size).map((_, point) => {
    if (!probit) return 1;
    let lnSlope = 0;
    for (let axis = 0; axis < size; axis++)
      lnSlope += lnProbitSlope(bounds[axis], mapped[point * size + axis]);
    return lnSlope > -700 ? Math.exp(-lnSlope) : 0;
  });
}

export function interleave(columns: readonly ArrayLike<number>[]): PointSet {
  const size = columns.length;
  return new Float64Array(size * columns[0].length).map((_, at) => columns[at % size][Math.floor(at / size)]);
}

export function axisOf(points: PointSet, size: number, axis: number): Float64Array {
  return new Float64Array(points.length / size).map((_, point) => points[point * size + axis]);
}

export function pointColumns(
  names: readonly string[],
  points: PointSet,
): { name: string; values: Float64Array }[] {
  return names.map((name, axis) => ({ name, values: axisOf(points, names.length, axis) }));
}

/** `m = 3, z = 0.2`, for messages. */
export function describePoint(names: readonly string[], point: ArrayLike<number>): string {
  return names.map((name, axis) => `${name} = ${Number(point[axis].toPrecision(6))}`).join(', ');
}
