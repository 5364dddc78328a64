/** The mass ratio and the effective spins of posterior samples, from whichever columns they have. */
import { warn } from '../log.js';
import { findQuantity } from '../quantities/names.js';
import {
  type Constraint,
  FINITE,
  NON_NEGATIVE,
  POSITIVE,
  checkNumbers,
  requireNumbers,
} from '../tables/constraints.js';
import { findColumn } from '../tables/fields.js';
import { type Rows, sliceRows, withColumn } from '../tables/rows.js';
import { checkedQuantity } from './parameters.js';
import { type Spin, chiEffOf, chiPOf, spinPriors } from './spin-prior.js';

const MASS_RATIO: Constraint = { wanted: 'the lighter mass over the heavier', test: (q) => q > 0 && q <= 1 };
const BODIES = [1, 2] as const;
const BATCH = 16384;
const COSINE: Constraint = { wanted: 'a number from -1 to 1', test: (value) => Math.abs(value) <= 1 };

function massRatios(rows: Rows): Float64Array {
  const frame = (['', '_source'] as const).find((suffix) => findQuantity(rows, `mass1${suffix}`));
  if (findColumn(rows, 'q')) return requireNumbers(rows, MASS_RATIO, 'q');
  if (frame === undefined || findQuantity(rows, 'mass_ratio'))
    return checkedQuantity(rows, 'mass_ratio', MASS_RATIO);
  const [first, second] = BODIES.map((body) => checkedQuantity(rows, `mass${body}${frame}`, POSITIVE));
  return checkNumbers(
    rows,
    'mass_2/mass_1',
    second.map((mass, row) => mass / first[row]),
    MASS_RATIO,
  );
}

function spinsOf(rows: Rows, body: 1 | 2): Spin[] {
  const cosines = findQuantity(rows, `tilt${body}`)
    ? checkedQuantity(rows, `tilt${body}`, FINITE).map(Math.cos)
    : requireNumbers(rows, COSINE, `cos_tilt_${body}`);
  const magnitudes = findQuantity(rows, `a${body}`)
    ? checkedQuantity(rows, `a${body}`, NON_NEGATIVE)
    : requireNumbers(rows, NON_NEGATIVE, `a${body}`, `spin${body}`);
  return Array.from(magnitudes, (magnitude, row) => ({
    magnitude,
    cosTilt: cosines[row],
  }));
}

/** Adds chi_eff and chi_p where they are missing and the component spins are there. */
function withEffectiveSpins(rows: Rows, q: Float64Array): Rows {
  const missing = Object.entries({ chi_eff: chiEffOf, chi_p: chiPOf }).filter(
    ([name]) => !findColumn(rows, name),
  );
  // Beside a tilt, as in GWTC-1's release, spin1 is a magnitude and not the aligned part.
  const hasTilts = findQuantity(rows, 'tilt1') ?? findQuantity(rows, 'cos_tilt1');
  if (missing.length === 0 || !(findQuantity(rows, 'a1') ?? (hasTilts && findColumn(rows, 'spin1'))))
    return rows;
  const [primaries, secondaries] = BODIES.map((body) => spinsOf(rows, body));
  return missing
    .map(([name, derive]) => ({
      name,
      values: q.map((ratio, row) => derive(primaries[row], secondaries[row], ratio)),
    }))
    .reduce(withColumn, rows);
}

/** The samples with their spin priors; `field` names the conditional one. */
export function* spinPriorBatches(batch: Rows, maxSpin: number, field: string): Generator<Rows> {
  const fields = { conditional: field, joint: 'joint_prior', chiEff: 'chi_eff_prior' };
  if (batch.columns.some(({ name }) => name === field))
    warn(`the column ${field} is replaced; to keep it, pass a different --field`);
  for (let start = 0; start < batch.length; start += BATCH) {
    const given = sliceRows(batch, start, start + BATCH);
    const q = massRatios(given);
    const rows = withEffectiveSpins(given, q);
    const [chiP, chiEff] = [
      requireNumbers(rows, NON_NEGATIVE, 'chi_p'),
      requireNumbers(rows, FINITE, 'chi_eff'),
    ];
    const priors = Array.from(q, (ratio, row) => spinPriors(chiP[row], chiEff[row], ratio, maxSpin));
    yield (['conditional', 'joint', 'chiEff'] as const)
      .map((part) => ({ name: fields[part], values: Float64Array.from(priors, (each) => each[part]) }))
      .reduce(withColumn, rows);
  }
}
