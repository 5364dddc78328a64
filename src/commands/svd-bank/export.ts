import { defineVerb } from '../../lib/cli/command.js';
import { MATCH_OPTIONS, TEMPLATE_OPTIONS } from './options.js';

export const exportBank = defineVerb({
  name: 'export',
  summary: 'Write tables of masses and spins as one template bank that PyCBC and gstlal read',
  options: { flow: MATCH_OPTIONS.flow, approximant: TEMPLATE_OPTIONS.approximant },
  examples: [
    {
      description: 'Convert a CSV file to a bank for pycbc_inspiral',
      run: 'gw-svd-bank export templates.csv --flow 20 --approximant IMRPhenomD -o templates.xml.gz',
    },
  ],
  async run(job, values) {
    job.outputFormat();
    await (await import('./templates.js')).exportTemplates(job, values);
  },
});
