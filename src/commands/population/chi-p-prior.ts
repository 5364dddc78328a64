import { defineVerb } from '../../lib/cli/command.js';
import { fraction, option, text } from '../../lib/cli/options.js';
import { labelOption } from '../../lib/cli/population-options.js';
import { UsageError } from '../../lib/errors.js';
import type { Rows } from '../../lib/tables/rows.js';

export const chiPPrior = defineVerb({
  name: 'chi-p-prior',
  summary: 'Add p(chi_p | chi_eff, q) for isotropic spins to each row',
  options: {
    maxSpin: option(
      '--a-max <spin>',
      'maximum spin magnitude; magnitudes are uniform from 0 to this value',
      fraction,
      {
        default: '1',
      },
    ),
    field: option('--field <name>', 'name of the output column for the conditional prior', text, {
      default: 'prior',
    }),
    label: labelOption,
  },
  examples: [
    {
      description: 'Evaluate the prior at one point',
      run: 'echo \'{"chi_p":0.3,"chi_eff":0.2,"q":0.5}\' | gw-population chi-p-prior',
    },
    {
      description: 'Use spin magnitudes up to 0.8',
      run: "printf 'chi_p chi_eff mass_ratio\\n0.3 0.2 0.5\\n0.1 0.79 0.9\\n' | gw-population chi-p-prior --a-max 0.8",
    },
  ],
  async run(job, options) {
    const { inputRows } = await import('../../lib/cli/population-io.js');
    const { spinPriorBatches } = await import('../../lib/population/spin-parameters.js');
    const { yieldToEventLoop } = await import('../../lib/io/scratch.js');
    const { maxSpin, field, label } = options;
    if (field === 'joint_prior' || field === 'chi_eff_prior')
      throw new UsageError(`${field} is already an output column; choose another --field`);
    async function* batches(): AsyncGenerator<Rows> {
      for await (const rows of inputRows(job, label))
        for (const batch of spinPriorBatches(rows, maxSpin, field)) {
          yield batch;
          await yieldToEventLoop();
        }
    }
    await job.write(batches());
  },
});
