import { defineVerb } from '../../lib/cli/command.js';
import { CANDIDATE_OPTIONS, CANDIDATE_RULES } from './options.js';

export const pastro = defineVerb({
  name: 'pastro',
  summary: 'Add p_astro, the probability of being a signal, to each candidate',
  description:
    'Rows keep their order. With --ranking-stat-pdf or --background, ln_f_over_b is added too. Both fields are null below the threshold.',
  options: CANDIDATE_OPTIONS,
  rules: CANDIDATE_RULES,
  examples: [
    { description: 'p_astro of each candidate', run: 'gw-rate pastro rate-candidates.ndjson' },
    {
      description: 'Keep the likely signals, using a flat prior',
      run: "gw-rate pastro rate-candidates.ndjson --prior flat | gw-ligolw-cat --where 'p_astro > 0.5'",
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { candidatesWithRatios } = await import('./ratios.js');
    const { withPastro } = await import('../../lib/pipeline/rate/pastro.js');
    const isDerived = options.rankingStatPdf.length + options.background.length > 0;
    await job.write(await withPastro(candidatesWithRatios(job, options), options.prior, isDerived));
  },
});
