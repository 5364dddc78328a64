import { defineVerb } from '../../lib/cli/command.js';
import { FILTER_OPTIONS } from './options.js';

export default defineVerb({
  name: 'gw-filter',
  summary: 'Search whitened strain with an SVD bank',
  options: FILTER_OPTIONS,
  examples: [
    {
      says: 'Make a bank, and some white data',
      run: 'gw-svd-bank build templates.csv --reference-psd psd.txt --flow 30 -o svd.h5 && gw-simulate noise --psd psd.txt --ifo H1 --start 1000000000 --duration 64 | gw-whiten --psd psd.txt > white.ndjson',
    },
    {
      says: 'The loudest trigger in any 5 s',
      run: 'gw-filter white.ndjson --bank svd.h5 --snr-threshold 4 --cluster 5',
    },
    { says: 'Triggers as LIGO_LW', run: 'gw-filter --bank svd.h5 -o triggers.xml.gz < white.ndjson' },
    {
      says: "One template's SNR against time",
      run: 'gw-filter white.ndjson --bank svd.h5 --emit snr --template 1 -o snr.csv',
    },
  ],
  run: async (job, options) => (await import('./run.js')).runFilter(job, options),
});
