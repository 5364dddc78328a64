import { defineVerb } from '../../lib/cli/command.js';
import { repeated, text } from '../../lib/cli/options.js';
import { UsageError } from '../../lib/errors.js';
import { warn } from '../../lib/log.js';
import { plainFlag } from '../../lib/segments/flag.js';
import { NO_TIME, isEmpty } from '../../lib/segments/list.js';
import { flagNameOf } from '../../lib/servers/hosts.js';
import { checkOutput, wantedTime, writeFlags } from './flags.js';
import { SERVER_OPTIONS, SPAN_OPTIONS, WRITE_OPTIONS } from './options.js';

export const query = defineVerb({
  name: 'query',
  summary: 'Fetch flags from a segment database or from GWOSC',
  description:
    'A name like H1:DMT-ANALYSIS_READY:1 is asked of DQSEGDB, and one like H1_DATA of GWOSC. With no --end, up to now.',
  operands: '<flags...>',
  reads: false,
  options: {
    ...SPAN_OPTIONS,
    segments: repeated('--segments <file>', 'only within these segments', text),
    ...SERVER_OPTIONS,
    ...WRITE_OPTIONS,
  },
  examples: [
    {
      says: 'Ask a stand-in server on this machine, which the script runs for as long as the command',
      run: 'node segments-server.mjs gw-segments query H1:SCIENCE:1 --start 1400000000 --end 1400005000 --host {}',
    },
  ],
  async run(job, options) {
    checkOutput(job, options);
    if (options.start === undefined && options.segments.length === 0)
      throw new UsageError('say what time to ask for, with --start and --end, or --segments');
    const wanted = await wantedTime(job, options, options.segments);
    const { queryFlags } = await import('./servers.js');
    const found = await queryFlags(new Map(job.operands.map((name) => [name, wanted])), options);
    for (const [name, { known }] of found)
      if (isEmpty(known)) warn('the server knows nothing of it at those times', name);
    // A flag that failed stays, with no segments, so that a later intersection does not go on without it.
    const flags = [...new Set(job.operands)].map(
      (name) => found.get(name) ?? plainFlag(NO_TIME, flagNameOf(name)),
    );
    await writeFlags(job, flags, options);
  },
});
