/** The bounds of a parameter where none are given, and the samples that lie on them. */
import { Failure } from '../errors.js';
import { isNameOf } from '../quantities/names.js';
import { skyAxisOf } from '../sky/coordinates.js';
import { normalizeName } from '../tables/fields.js';
import { halfTurnOf, fullTurnRange } from './angles.js';
import type { AxisRange } from './space.js';

export function valueRange(values: Float64Array): AxisRange {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

function rangeByName(name: string): AxisRange | undefined {
  if (isNameOf(name, 'mass_ratio', 'chi_p', 'a1', 'a2')) return [0, 1];
  if (isNameOf(name, 'chi_eff') || /^cos./.test(normalizeName(name))) return [-1, 1];
  return skyAxisOf(name) === 1 ? [-halfTurnOf(name) / 2, halfTurnOf(name) / 2] : undefined;
}

/** The range that a parameter of this name cannot leave, if the values keep to it. */
export function naturalBounds(name: string, values: Float64Array): AxisRange | undefined {
  const [least, most] = valueRange(values);
  if (skyAxisOf(name) === 0 && Math.max(-least, most) <= 2 * halfTurnOf(name))
    return fullTurnRange(values, halfTurnOf(name));
  const range = rangeByName(name);
  return range && least >= range[0] && most <= range[1] ? range : undefined;
}

/** Round numbers, a quarter of the values' range beyond them; but not below 0 if no value is. */
export function boundsAround(name: string, values: Float64Array): AxisRange {
  const [least, most] = valueRange(values);
  if (least === most) throw new Failure(`${name} is always ${least}; choose other parameters with -c`);
  const step = 10 ** Math.floor(Math.log10((most - least) / 10));
  const margin = (most - least) / 4;
  const [low, high] = [Math.floor((least - margin) / step), Math.ceil((most + margin) / step)].map((steps) =>
    Number((steps * step).toPrecision(15)),
  );
  return [least >= 0 ? Math.max(0, low) : low, high];
}

/** A sample on a bound would map to infinity, so it is moved in by this share of the range. */
const INSET = 1e-6;

export function nudgeOffBounds([low, high]: AxisRange, x: number): number {
  return x === low ? low + INSET * (high - low) : x === high ? high - INSET * (high - low) : x;
}
