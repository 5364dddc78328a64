/** Volume × time: its units, and its uncertainty. */
import { Failure, quote } from '../errors.js';
import { JULIAN_YEAR_S } from '../numeric/constants.js';
import type { Random } from '../numeric/random.js';
import type { Search } from './loudest-event.js';

export interface VolumeTimeUnit {
  /** Such as `Gpc^3 yr`. */
  readonly name: string;
  /** Such as `Gpc^-3 yr^-1`. */
  readonly rateName: string;
  readonly mpc3Seconds: number;
}

const LENGTHS_MPC = new Map(Object.entries({ pc: 1e-6, kpc: 1e-3, Mpc: 1, Gpc: 1e3 }));
const YEARS = { yr: 1, kyr: 1e3, Myr: 1e6, Gyr: 1e9 };
const TIMES_S = new Map([
  ...Object.entries({ s: 1, h: 3600, day: 86400 }),
  ...Object.entries(YEARS).map(([name, years]): [string, number] => [name, years * JULIAN_YEAR_S]),
]);
const SPELLINGS = new Map(
  Object.entries({ sec: 's', hr: 'h', hour: 'h', d: 'day', days: 'day', year: 'yr', years: 'yr' }),
);

/** Reads `Gpc^3 yr`, `Mpc3*day` and the like, or the unit of a rate, `Gpc^-3 yr^-1`. */
export function parseVolumeTimeUnit(text: string): VolumeTimeUnit {
  const parts =
    /^([a-z]+)(?:\^|\*\*)?[3³][\s*·.]*([a-z]+)$/i.exec(text.trim()) ??
    /^([a-z]+)\^-3 ([a-z]+)\^-1$/i.exec(text.trim());
  const [, length = '', given = ''] = parts ?? [];
  const time = SPELLINGS.get(given) ?? given;
  const mpc3Seconds = (LENGTHS_MPC.get(length) ?? NaN) ** 3 * (TIMES_S.get(time) ?? NaN);
  if (mpc3Seconds > 0)
    return { name: `${length}^3 ${time}`, rateName: `${length}^-3 ${time}^-1`, mpc3Seconds };
  const known = `${[...LENGTHS_MPC.keys()].join(', ')} and ${[...TIMES_S.keys()].join(', ')}`;
  throw new Failure(`${quote(text)} is not a unit of volume-time; write one like 'Gpc^3 yr', from ${known}`);
}

/** What a volume-time in one unit is multiplied by to be in another. A bare number is taken to be in the other's. */
export function unitFactor(from: VolumeTimeUnit | undefined, to: VolumeTimeUnit | undefined): number {
  return from && to ? from.mpc3Seconds / to.mpc3Seconds : 1;
}

/** Beyond these sizes, in any unit, a volume-time or its rate would leave the range of doubles. */
export const isInSafeRange = (value: number): boolean => value >= 1e-250 && value <= 1e250;
export const SAFE_RANGE_TEXT = 'a number from 1e-250 to 1e250';

/** Log-normal, with the median `value` (Kapadia et al., arXiv:1903.06881). */
export interface VolumeTime {
  value: number;
  /** The standard deviation of its logarithm. */
  sigma: number;
  unit?: VolumeTimeUnit;
}

export function drawVolumeTime(random: Random, { value, sigma }: VolumeTime): number {
  return value * Math.exp(sigma * random.normal());
}

/** Of several searches together, whose errors are independent. */
export function totalVolumeTime(searches: readonly Search[]): VolumeTime {
  const value = searches.reduce((sum, { vt }) => sum + vt, 0);
  return { value, sigma: Math.sqrt(searches.reduce((sum, { vtError }) => sum + vtError ** 2, 0)) / value };
}
