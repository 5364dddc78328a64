import { defineVerb } from '../../lib/cli/command.js';
import { repeated, text } from '../../lib/cli/options.js';
import { startProgress } from '../../lib/cli/progress.js';
import { warn } from '../../lib/log.js';
import { plainFlag } from '../../lib/segments/flag.js';
import { NO_TIME, isEmpty } from '../../lib/segments/list.js';
import { flagNameOf, nameKind } from '../../lib/servers/hosts.js';
import { checkOutput, requestedTime, writeFlags } from './flags.js';
import { SERVER_OPTIONS, SPAN_OPTIONS, WRITE_OPTIONS } from './options.js';

export const query = defineVerb({
  name: 'query',
  summary: 'Fetch flags from a segment database or from GWOSC',
  description:
    'Names like H1:DMT-ANALYSIS_READY:1 are fetched from DQSEGDB, and names like H1_DATA from GWOSC. Without --end, the query runs to the current time.',
  operands: '<flags...>',
  reads: false,
  options: {
    ...SPAN_OPTIONS,
    segments: repeated('--segments <file>', 'query only the time within the segments in this file', text),
    ...SERVER_OPTIONS,
    ...WRITE_OPTIONS,
  },
  rules: [{ requires: '--start or --segments' }],
  examples: [
    {
      description: 'Query a local mock server, which the script runs until the command exits',
      run: 'node segments-server.mjs gw-segments query H1:SCIENCE:1 --start 1400000000 --end 1400005000 --host {}',
    },
  ],
  async run(job, options) {
    checkOutput(job, options);
    job.setContext('flag names', ...job.operands.map(nameKind));
    const wanted = await requestedTime(job, options, options.segments);
    const { queryFlags } = await import('../../lib/servers/query.js');
    const requests = new Map(job.operands.map((name) => [name, wanted]));
    const found = await queryFlags(requests, options, startProgress('querying', requests.size, 'flags'));
    for (const [name, { known }] of found)
      if (isEmpty(known)) warn('the server has no known segments for this flag in the requested time', name);
    // A flag that failed stays, with no segments, so that a later intersection does not go on without it.
    const flags = [...requests.keys()].map((name) => found.get(name) ?? plainFlag(NO_TIME, flagNameOf(name)));
    await writeFlags(job, flags, options);
  },
});
