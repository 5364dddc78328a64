/** Right ascension, which has a seam that a bounded axis cannot cross. */
import type { PointSet, AxisRange, Space } from './space.js';
import { isInDegrees, skyAxisOf } from '../sky/coordinates.js';

/** In the unit that the name implies. */
export const halfTurnOf = (name: string): number => (isInDegrees(name) ? 180 : Math.PI);

/** A full turn from 0, or centred on 0 if that puts its seam among fewer of the values. */
export function fullTurnRange(values: Float64Array, halfTurn: number): AxisRange {
  const nearSeam = (side: number): number =>
    values.filter((value) => side * Math.cos((Math.PI * value) / halfTurn) > 0.99).length;
  return nearSeam(-1) < nearSeam(1) / 2 ? [-halfTurn, halfTurn] : [0, 2 * halfTurn];
}

/** Moves a right ascension that is outside its bounds by a turn, if that brings it inside them. */
export function wrapPoints({ names, bounds }: Space, points: PointSet): PointSet {
  const axis = names.findIndex((name) => skyAxisOf(name) === 0);
  if (axis < 0) return points;
  const [low, high] = bounds[axis];
  const turn = 2 * halfTurnOf(names[axis]);
  // Wider bounds are in degrees, whatever the name says.
  if (high - low > 1.01 * turn) return points;
  const wrap = (x: number): number =>
    [x, x - turn, x + turn].find((each) => each >= low && each <= high) ?? x;
  return points.map((x, at) => (at % names.length === axis && Math.abs(x) <= turn ? wrap(x) : x));
}
