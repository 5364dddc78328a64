/** The mass ratio and the effective spins of posterior samples, from whichever columns they have. */
import {
  type Constraint,
  FINITE,
  FROM_ZERO,
  POSITIVE,
  checkNumbers,
  requireNumbers,
} from '../tables/constraints.js';
import { findColumn } from '../tables/fields.js';
import { type Rows, withColumn } from '../tables/rows.js';
import { type Spin, chiEffOf, chiPOf } from './spin-prior.js';

const MASS_RATIO: Constraint = { wanted: 'the lighter mass over the heavier', test: (q) => q > 0 && q <= 1 };
const COSINE: Constraint = { wanted: 'a number from -1 to 1', test: (value) => Math.abs(value) <= 1 };

export function massRatios(rows: Rows): Float64Array {
  const frame = ['', '_source'].find((suffix) => findColumn(rows, `mass_1${suffix}`));
  if (frame === undefined || findColumn(rows, 'q', 'mass_ratio'))
    return requireNumbers(rows, MASS_RATIO, 'q', 'mass_ratio');
  const [first, second] = [1, 2].map((body) => requireNumbers(rows, POSITIVE, `mass_${body}${frame}`));
  return checkNumbers(
    rows,
    'mass_2/mass_1',
    second.map((mass, row) => mass / first[row]),
    MASS_RATIO,
  );
}

function spinsOf(rows: Rows, body: number): Spin[] {
  const cosines = findColumn(rows, `tilt_${body}`)
    ? requireNumbers(rows, FINITE, `tilt_${body}`).map(Math.cos)
    : requireNumbers(rows, COSINE, `cos_tilt_${body}`);
  return Array.from(requireNumbers(rows, FROM_ZERO, `a_${body}`), (magnitude, row) => ({
    magnitude,
    cosTilt: cosines[row],
  }));
}

/** Adds chi_eff and chi_p where they are missing and the component spins are there. */
export function withEffectiveSpins(rows: Rows, q: Float64Array): Rows {
  const missing = Object.entries({ chi_eff: chiEffOf, chi_p: chiPOf }).filter(
    ([name]) => !findColumn(rows, name),
  );
  if (missing.length === 0 || !findColumn(rows, 'a_1')) return rows;
  const [primaries, secondaries] = [1, 2].map((body) => spinsOf(rows, body));
  return missing
    .map(([name, derive]) => ({
      name,
      values: q.map((ratio, row) => derive(primaries[row], secondaries[row], ratio)),
    }))
    .reduce(withColumn, rows);
}
