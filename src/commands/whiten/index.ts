import { defineVerb } from '../../lib/cli/command.js';
import { OPTIONS, RULES } from './options.js';

export default defineVerb({
  name: 'gw-whiten',
  summary: 'Whiten strain and measure its PSD',
  options: OPTIONS,
  rules: RULES,
  examples: [
    {
      says: 'Whiten with a PSD that follows the data',
      run: 'gw-simulate noise --psd psd.txt --ifo H1 --start 1000000000 --duration 64 -o H1.hdf5 && gw-whiten H1.hdf5 -o white.hdf5',
    },
    {
      says: "Measure a PSD by Welch's median",
      run: 'gw-whiten H1.hdf5 --emit psd --method median --fft-length 4 -o psd.xml.gz',
    },
    {
      says: 'Whiten two seconds with it, as columns of time and value',
      run: 'gw-whiten H1.hdf5 --psd psd.xml.gz --start 1000000008 --end 1000000010 --to txt',
    },
    {
      says: 'Gate loud glitches, and keep a list of the gates',
      run: 'gw-whiten H1.hdf5 --psd psd.xml.gz --autogate 25 --gates-output gates.txt -o gated.hdf5',
    },
    {
      says: 'High-pass, resample and listen',
      run: 'gw-whiten H1.hdf5 --high-pass 20 --sample-rate 2048 -o white.wav',
    },
    {
      says: 'Write frames, and whiten a channel of them',
      run: 'gw-whiten H1.hdf5 --emit strain -o H1.gwf && gw-whiten H1.gwf --channel H1:STRAIN -o white.gwf',
    },
    { says: 'The range for neutron stars as time goes on', run: 'gw-whiten H1.hdf5 --emit horizon --to csv' },
    { says: 'Convert a PSD, with no strain', run: 'gw-whiten --psd psd.xml.gz --emit asd -o asd.txt' },
    {
      says: 'As lal_whiten runs in a search',
      run: 'gw-whiten H1.hdf5 --causal --fft-length 32 --average-samples 64 --median-samples 7 --expand-gaps -o live.ndjson',
    },
  ],
  run: async (job, options) => (await import('./run.js')).run(job, options),
});
