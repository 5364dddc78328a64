import { defineVerb } from '../../lib/cli/command.js';
import { OPTIONS, RULES } from './options.js';
import { respellSqliteFlags } from './sqlite-flags.js';

export default defineVerb({
  name: 'gw-ligolw-cat',
  summary: 'Read, merge, select, query and convert tables',
  options: OPTIONS,
  rules: RULES,
  rewriteArguments: respellSqliteFlags,
  examples: [
    { says: 'What a file holds', run: 'gw-ligolw-cat coincs.xml --list' },
    {
      says: 'Exact times and re-weighted SNRs of the loud triggers, loudest first',
      run: `gw-ligolw-cat coincs.xml -t sngl_inspiral -c ifo,end,new_snr --where 'snr > 6' --sort -new_snr`,
    },
    {
      says: 'The loudest trigger within a second, outside the vetoes, as CSV',
      run: 'gw-ligolw-cat coincs.xml -t sngl_inspiral --veto coinc-vetoes.txt --cluster 1 --to csv',
    },
    {
      says: 'Merge files, with new IDs',
      run: 'gw-ligolw-cat coincs.xml coincs.xml --deduplicate -o merged.xml.gz',
    },
    { says: 'Make a database', run: 'gw-ligolw-cat merged.xml.gz -o merged.sqlite' },
    {
      says: 'Query it, or any other input',
      run: `gw-ligolw-cat merged.sqlite --sql 'SELECT ifo, count(*) AS n FROM sngl_inspiral GROUP BY ifo'`,
    },
    {
      says: 'Add a time slide, and list them',
      run: 'gw-ligolw-cat coincs.xml --add time_slide:H1=0,L1=10 | gw-ligolw-cat --time-slides',
    },
  ],
  run: async (job, options) => (await import('./run.js')).run(job, options),
});
