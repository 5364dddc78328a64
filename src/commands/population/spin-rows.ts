/** Posterior samples with their spin priors. */
import type { Job } from '../../lib/cli/job.js';
import { UsageError } from '../../lib/errors.js';
import { warn } from '../../lib/io/log.js';
import { breathe } from '../../lib/io/scratch.js';
import { type Spin, effectiveSpin, precessingSpin, spinPriors } from '../../lib/population/spin-prior.js';
import {
  type Demand,
  FINITE,
  FROM_ZERO,
  POSITIVE,
  checkNumbers,
  requireNumbers,
} from '../../lib/tables/demands.js';
import { findColumn } from '../../lib/tables/fields.js';
import { type Rows, sliceRows, withColumn } from '../../lib/tables/rows.js';
import { tableRows } from './columns.js';

const BATCH = 16384;
const MASS_RATIO: Demand = { wanted: 'the lighter mass over the heavier', test: (q) => q > 0 && q <= 1 };
const COSINE: Demand = { wanted: 'a number from -1 to 1', test: (value) => Math.abs(value) <= 1 };

function massRatios(rows: Rows): Float64Array {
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
function withEffectiveSpins(rows: Rows, q: Float64Array): Rows {
  const missing = Object.entries({ chi_eff: effectiveSpin, chi_p: precessingSpin }).filter(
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

export async function* spinPriorRows(
  job: Job,
  { maxSpin, field, label }: { maxSpin: number; field: string; label?: string },
): AsyncGenerator<Rows> {
  const fields = { conditional: field, joint: 'joint_prior', chiEff: 'chi_eff_prior' } as const;
  if (field === fields.joint || field === fields.chiEff)
    throw new UsageError(`${field} is written anyway; choose another --field`);
  for await (const batch of tableRows(job, { label })) {
    if (batch.columns.some(({ name }) => name === field))
      warn(`the column ${field} is replaced; to keep it, give --field another name`);
    for (let start = 0; start < batch.length; start += BATCH) {
      const given = sliceRows(batch, start, start + BATCH);
      const q = massRatios(given);
      const rows = withEffectiveSpins(given, q);
      const [chiP, chiEff] = [
        requireNumbers(rows, FROM_ZERO, 'chi_p'),
        requireNumbers(rows, FINITE, 'chi_eff'),
      ];
      const priors = Array.from(q, (ratio, row) => spinPriors(chiP[row], chiEff[row], ratio, maxSpin));
      yield (['conditional', 'joint', 'chiEff'] as const)
        .map((part) => ({ name: fields[part], values: Float64Array.from(priors, (each) => each[part]) }))
        .reduce(withColumn, rows);
      await breathe();
    }
  }
}
