import { defineVerb } from '../../lib/cli/command.js';
import { EVENTS_OPTIONS } from './events-options.js';

export const events = defineVerb({
  name: 'events',
  summary: 'Compute the trigger rate against time, in Hz',
  options: EVENTS_OPTIONS,
  examples: [
    {
      description: 'Trigger rate in one-week bins',
      run: 'gw-rate events rate-candidates.ndjson --stride 604800',
    },
    {
      description: 'Rates of triggers with SNR at least 6 and at least 8',
      run: 'gw-rate events rate-candidates.ndjson --stride 604800 --column snr --bins 6,8',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    job.setContext('bins', options.bins[0]?.length === 2 ? 'range' : 'value');
    await job.write(await (await import('./run-events.js')).eventRateRows(job, options));
  },
});
