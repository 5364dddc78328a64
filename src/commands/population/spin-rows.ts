/** Posterior samples with their spin priors. */
import type { Job } from '../../lib/cli/job.js';
import { UsageError } from '../../lib/errors.js';
import { warn } from '../../lib/log.js';
import { yieldToEventLoop } from '../../lib/io/scratch.js';
import { massRatios, withEffectiveSpins } from '../../lib/population/spin-parameters.js';
import { spinPriors } from '../../lib/population/spin-prior.js';
import { FINITE, FROM_ZERO, requireNumbers } from '../../lib/tables/constraints.js';
import { type Rows, sliceRows, withColumn } from '../../lib/tables/rows.js';
import { tableRows } from './columns.js';

const BATCH = 16384;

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
      await yieldToEventLoop();
    }
  }
}
