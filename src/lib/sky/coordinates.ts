/** Columns of right ascension, declination and distance, in radians and Mpc. */
import { Failure, quote } from '../errors.js';
import { type Coordinate, mapCoordinate } from '../inference/grid.js';
import { warn } from '../log.js';
import { findQuantity, isNameOf, resolveAlias, aliasesOf } from '../quantities/names.js';
import { findColumn } from '../tables/fields.js';
import type { Column, Rows } from '../tables/rows.js';

const SKY_AXES = ['ra', 'dec', 'distance'] as const;

/** 0 for ra, 1 for dec, 2 for distance, -1 for any other name. */
export const skyAxisOf = (name: string): number => SKY_AXES.findIndex((axis) => isNameOf(name, axis));

export const isInDegrees = (name: string): boolean => resolveAlias(name)?.unit === 'degrees';

/** As it is stored, so that `skyUnitOf` converts it just once. */
export function findSkyColumn(rows: Rows, axis: number): Column | undefined {
  const found = aliasesOf(SKY_AXES[axis]).flatMap(({ name }) => findColumn(rows, name) ?? []);
  // This warns if they differ.
  if (found.length > 1) findQuantity(rows, SKY_AXES[axis]);
  return found[0];
}

/** Rounding may carry the end of a grid a little past its bound. */
const SLACK = 1e-4;

/** What converts a column to radians or Mpc. */
export function skyUnitOf(axis: number, name: string, degrees: boolean): number {
  return axis < 2 && degrees ? Math.PI / 180 : (resolveAlias(name)?.size ?? 1);
}

const STATED_ANGLES: [RegExp, number][] = [
  [/^deg(rees?)?$/, Math.PI / 180],
  [/^rad(ians?)?$/, 1],
  [/^(h|hours?|hourangle)$/, Math.PI / 12],
];
const STATED_DISTANCES: [RegExp, number][] = [
  [/^pc$/, 1e-6],
  [/^kpc$/, 1e-3],
  [/^mpc$/, 1],
  [/^gpc$/, 1e3],
];

/** What converts a column to radians or Mpc, if its file states a unit. */
export function statedSkyUnit(axis: number, name: string, unit: string | undefined): number | undefined {
  if (!unit) return undefined;
  const known = (axis < 2 ? STATED_ANGLES : STATED_DISTANCES).find(([form]) => form.test(unit.toLowerCase()));
  if (!known) warn(`the unit of ${name}, ${quote(unit)}, is unknown and is ignored`);
  return known?.[1];
}

/** `value` has been multiplied by `unit`. An unknown distance is NaN. */
export function checkSkyCoordinate(axis: number, value: number, unit: number): void {
  if (axis === 2) {
    if (value < 0 || value === Infinity)
      throw new Failure(`the distance is ${value}; it must be finite and 0 or more, in Mpc`);
  } else if (!(Math.abs(value) <= (axis === 0 ? 2 * Math.PI : Math.PI / 2) + SLACK)) {
    const advice = unit === 1 ? 'if it is in degrees, give --degrees' : 'correct it';
    const given = Number((value / unit).toPrecision(12));
    throw new Failure(`${SKY_AXES[axis]} is ${given}, which is out of range; ${advice}`);
  }
}

/** The coordinates of a grid as ra, dec and perhaps distance, if that is what they are. */
export function inSkyOrder(coordinates: readonly Coordinate[]): Coordinate[] | undefined {
  const ordered = coordinates.map((_, axis) => coordinates.find(({ name }) => skyAxisOf(name) === axis));
  return ordered.every((coordinate) => coordinate !== undefined) ? ordered : undefined;
}

export function skyGridInRadians(sky: readonly Coordinate[], degrees: boolean): Coordinate[] {
  return sky.map((coordinate, axis) => {
    const unit = skyUnitOf(axis, coordinate.name, degrees);
    for (const value of coordinate.values) checkSkyCoordinate(axis, value * unit, unit);
    return mapCoordinate(coordinate, (values) => values.map((value) => value * unit));
  });
}
