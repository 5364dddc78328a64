import { defineVerb } from '../../lib/cli/command.js';
import { OPTIONS, RULES } from './options.js';

export default defineVerb({
  name: 'gw-whiten',
  summary: 'Whiten strain and measure its PSD',
  options: OPTIONS,
  headings: {
    Whitening: '--emit --psd --psd-mode --fft-length --zero-pad --causal --dtype',
    Input: '--channel --ifo --start --end --input-rate --input-start --calibrate --keep-invalid --threads',
    'PSD estimation': '--method --average-samples --median-samples',
    'Filtering and resampling': '--high-pass --sample-rate --low-pass --notch --notch-width',
    'Gates and gaps':
      '--autogate --autogate-width --gates-output --gate --segments --state-channel --state-bits --expand-gaps --keep-silence',
    'Horizon distance': '--horizon-masses --horizon-snr --horizon-flow --horizon-approximant',
  },
  rules: RULES,
  examples: [
    {
      description: 'Simulate some noise, and whiten it with a running PSD estimate',
      run: 'gw-simulate noise --psd psd.txt --ifo H1 --start 1000000000 --duration 64 -o H1.hdf5 && gw-whiten H1.hdf5 -o white.hdf5',
    },
    {
      description: "Measure a PSD by Welch's median",
      run: 'gw-whiten H1.hdf5 --emit psd --method median --fft-length 4 -o psd.xml.gz',
    },
    {
      description: 'Whiten two seconds with that PSD, and print columns of time and value',
      run: 'gw-whiten H1.hdf5 --psd psd.xml.gz --start 1000000008 --end 1000000010 --to txt',
    },
    {
      description: 'Gate loud glitches, and keep a list of the gates',
      run: 'gw-whiten H1.hdf5 --psd psd.xml.gz --autogate 25 --gates-output gates.txt -o gated.hdf5',
    },
    {
      description: 'High-pass, resample and listen',
      run: 'gw-whiten H1.hdf5 --high-pass 20 --sample-rate 2048 -o white.wav',
    },
    {
      description: 'Convert to a GWF frame file, and whiten one of its channels',
      run: 'gw-whiten H1.hdf5 --emit strain -o H1.gwf && gw-whiten H1.gwf --channel H1:STRAIN -o white.gwf',
    },
    {
      description: 'Print the binary neutron star range against time',
      run: 'gw-whiten H1.hdf5 --emit horizon --to csv',
    },
    {
      description: 'Convert a PSD file to an ASD, without reading strain',
      run: 'gw-whiten --psd psd.xml.gz --emit asd -o asd.txt',
    },
    {
      description: 'Whiten with low latency, as lal_whiten does in a search',
      run: 'gw-whiten H1.hdf5 --causal --fft-length 32 --average-samples 64 --median-samples 7 --expand-gaps -o live.ndjson',
    },
  ],
  run: async (job, options) => (await import('./run.js')).run(job, options),
});
