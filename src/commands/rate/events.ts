import { defineVerb } from '../../lib/cli/command.js';
import { UsageError } from '../../lib/errors.js';
import { isFiniteGps } from '../../lib/time/gps.js';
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
    if (options.stride <= 0n || !isFiniteGps(options.stride))
      throw new UsageError('--stride must be a positive number of seconds');
    if (options.start! >= options.end!) throw new UsageError('--end must be after --start');
    const { eventRateRows } = await import('../../lib/pipeline/rate/events.js');
    const segments = options.segments.length > 0 ? job.sideInputs(options.segments) : undefined;
    await job.write(await eventRateRows(job.inputs(), segments, options));
  },
});
