import { defineVerb } from '../../lib/cli/command.js';
import { flag, option, text } from '../../lib/cli/options.js';
import { REQUEST_OPTIONS } from '../../lib/cli/request-options.js';
import { Failure } from '../../lib/errors.js';
import { formatGps } from '../../lib/time/gps.js';
import { rowsFromColumns } from '../../lib/tables/rows.js';
import { SPAN_OPTIONS, reportGaps, requireFiniteSpan } from './options.js';

/** `H` for H1. */
const site = (given: string): string => given.toUpperCase().replace(/^([A-Z])\d$/, '$1');

export const find = defineVerb({
  name: 'find',
  summary: 'Query a gwdatafind server for frame files, and write them as a LAL cache',
  description:
    'Warns if the files do not cover the whole span. --to ffl writes an FFL, and --to ndjson one record per file.',
  operands: '',
  reads: false,
  options: {
    observatory: option('--observatory <site>', 'site or detector, such as H or H1', site, {
      aliases: ['--ifo'],
      required: true,
    }),
    type: option('-t, --type <name>', 'frame type, such as H1_HOFT_C00', text, {
      requires: ['--start', '--end'],
    }),
    ...SPAN_OPTIONS,
    urlType: option('-u, --url-type <scheme>', 'URL scheme, such as file or osdf', text, {
      default: 'file',
    }),
    match: option('-m, --match <regex>', 'keep only URLs that match this regular expression', text),
    strict: flag('--strict', 'fail if the files do not cover the whole span'),
    showTypes: flag('--show-types', "list the site's frame types instead of files", {
      conflicts: ['--type', '--start', '--end', '--url-type', '--match', '--strict'],
    }),
    host: option(
      '--host <url>',
      'server to query (default $GWDATAFIND_SERVER or $LIGO_DATAFIND_SERVER)',
      text,
      { aliases: ['--server'] },
    ),
    ...REQUEST_OPTIONS,
  },
  rules: [{ requires: '--type or --show-types' }],
  examples: [
    {
      description:
        "Query a local mock server, which the script runs until the command exits, and list the frames' channels",
      run: 'node data-server.mjs gw-data find --observatory H --type H1_DEMO --start 1400000000 --end 1400000032 --host {} | gw-data list',
    },
  ],
  async run(job, options) {
    const { observatory, type, urlType, match, host, timeout: timeoutS, retries } = options;
    const output = { defaultFormat: type === undefined ? 'ndjson' : 'cache' };
    job.outputFormat(output);
    const { datafindClient, findFrames, findTypes } = await import('../../lib/servers/datafind.js');
    const client = datafindClient(host, { timeoutS, retries });
    if (type === undefined)
      return job.write([
        rowsFromColumns([{ name: 'type', values: (await findTypes(client, observatory)).sort() }]),
      ]);
    const span = requireFiniteSpan(options);
    const files = await findFrames(client, { site: observatory, type, span, urlType, match });
    if (files.length === 0)
      throw new Failure(
        `${client.server.origin} has no ${observatory}-${type} files from ${span.map(formatGps).join(' to ')}; check the times and --url-type, and the type with --show-types`,
      );
    const { gapsBetween } = await import('../../lib/servers/listed-files.js');
    reportGaps(gapsBetween(files, span), type, options.strict);
    await job.write([(await import('../../lib/formats/cache.js')).cacheRows(files)], output);
  },
});
