import { defineVerb } from '../../lib/cli/command.js';
import { HEADINGS, OPTIONS, RULES } from './options.js';
import { respellSqliteFlags } from './sqlite-flags.js';

export default defineVerb({
  name: 'gw-ligolw-cat',
  summary: 'Read, merge, select, query and convert tables',
  options: OPTIONS,
  headings: HEADINGS,
  rules: RULES,
  rewriteArguments: respellSqliteFlags,
  examples: [
    { description: 'List the tables in a file', run: 'gw-ligolw-cat coincs.xml --list' },
    {
      description: 'Convert one table to CSV',
      run: 'gw-ligolw-cat coincs.xml -t sngl_inspiral -o triggers.csv',
    },
    {
      description: 'Print the times and re-weighted SNRs of triggers above SNR 6, loudest first',
      run: `gw-ligolw-cat coincs.xml -t sngl_inspiral -c ifo,end,new_snr --where 'snr > 6' --sort -new_snr`,
    },
    {
      description: 'Apply vetoes, then cluster with a 1 s window',
      run: 'gw-ligolw-cat coincs.xml -t sngl_inspiral --veto coinc-vetoes.txt --cluster 1 --to csv',
    },
    {
      description: 'Merge files, renumbering their IDs',
      run: 'gw-ligolw-cat coincs.xml coincs.xml --deduplicate -o merged.xml.gz',
    },
    { description: 'Convert to an SQLite database', run: 'gw-ligolw-cat merged.xml.gz -o merged.sqlite' },
    {
      description: 'Run an SQL query (this works on any input format)',
      run: `gw-ligolw-cat merged.sqlite --sql 'SELECT ifo, count(*) AS n FROM sngl_inspiral GROUP BY ifo'`,
    },
    {
      description: 'Add a time slide, then list all time slides',
      run: 'gw-ligolw-cat coincs.xml --add time_slide:H1=0,L1=10 | gw-ligolw-cat --time-slides',
    },
  ],
  run: async (job, options) => (await import('./run.js')).run(job, options),
});
