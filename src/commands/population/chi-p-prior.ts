import { defineVerb } from '../../lib/cli/command.js';
import { fraction, option, text } from '../../lib/cli/options.js';
import { labelOption } from './options.js';

export const chiPPrior = defineVerb({
  name: 'chi-p-prior',
  summary: 'Add p(chi_p | chi_eff, q) for isotropic spins to each row',
  options: {
    maxSpin: option('--a-max <spin>', 'the largest spin; magnitudes are uniform up to it', fraction, {
      default: '1',
    }),
    field: option('--field <name>', 'the name of the new column', text, { default: 'prior' }),
    label: labelOption,
  },
  examples: [
    { says: 'At one point', run: 'echo \'{"chi_p":0.3,"chi_eff":0.2,"q":0.5}\' | gw-population chi-p-prior' },
    {
      says: 'For spins up to 0.8',
      run: "printf 'chi_p chi_eff mass_ratio\\n0.3 0.2 0.5\\n0.1 0.79 0.9\\n' | gw-population chi-p-prior --a-max 0.8",
    },
  ],
  async run(job, options) {
    await job.write((await import('./spin-rows.js')).spinPriorRows(job, options));
  },
});
