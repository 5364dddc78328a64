import { defineVerb } from '../../lib/cli/command.js';
import { EVENTS_OPTIONS } from './events-options.js';

export const events = defineVerb({
  name: 'events',
  summary: 'The rate of triggers against time, in Hz',
  options: EVENTS_OPTIONS,
  examples: [
    { says: 'Week by week', run: 'gw-rate events rate-candidates.ndjson --stride 604800' },
    {
      says: 'Above two thresholds',
      run: 'gw-rate events rate-candidates.ndjson --stride 604800 --column snr --bins 6,8',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    job.setContext('bins', options.bins[0]?.length === 2 ? 'range' : 'value');
    await job.write(await (await import('./run-events.js')).eventRateRows(job, options));
  },
});
