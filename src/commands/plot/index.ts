import { defineVerb } from '../../lib/cli/command.js';
import { OPTIONS, RULES } from './options.js';

export default defineVerb({
  name: 'gw-plot',
  summary: 'Plot any gwkit stream or file as SVG or PNG, or several as a web page',
  printsText: (given) => (given.get('--emit')?.at(-1) ?? 'picture') === 'picture',
  options: OPTIONS,
  headings: {
    'What to draw': '--kind --x-column --y-column --column --color --by --table --channel',
    'Labels and output': '--title --label --xlabel --ylabel --clabel --unit --size --zoom --to',
    Axes: '--xmin --xmax --ymin --ymax --cmin --cmax --xscale --yscale --cscale --cmap --epoch',
    'Histograms, posteriors and sky maps':
      '--bins --weight --cumulative --level --true-value --true-label --injected --injected-label --degrees --view',
    Searches: '--background --livetime',
    'Series, Q-scans and spectrograms':
      '--shift --invert --qrange --frange --mismatch --fft-length --stride --ratio --emit --calibrate --keep-invalid',
  },
  rules: RULES,
  examples: [
    { description: 'Plot triggers against time', run: 'gw-plot -o triggers.svg < rate-candidates.ndjson' },
    { description: 'Plot a noise curve', run: 'gw-plot psd.txt --title "Design sensitivity" -o asd.png' },
    {
      description: 'Plot a sky map with its 50% and 90% credible regions',
      run: 'gw-plot skymap.fits.gz -o sky.png',
    },
    {
      description: 'Plot a posterior with its credible interval and the true value',
      run: 'gw-rate posterior rate-candidates.ndjson --emit pdf --vt "0.3 Gpc^3 yr" | gw-plot --true-value 20 -o rate.svg',
    },
    {
      description: 'Q-scan one second of data around a GPS time',
      run: 'gw-simulate noise --ifo H1 --start 1000000000 --duration 32 | gw-whiten | gw-plot --kind qscan --epoch 1000000016 -o scan.png',
    },
    {
      description: 'Scatter plot of chosen columns or expressions',
      run: 'gw-plot limit-injections.csv -x "mass1 + mass2" -y distance --color snr -o injections.svg',
    },
    {
      description: 'Cumulative histogram of SNR',
      run: 'gw-plot rate-background.csv -c snr --cumulative -o background.svg',
    },
    {
      description: 'Make a web page with a plot and a table for each input',
      run: 'gw-plot Candidates=rate-candidates.ndjson Injections=limit-injections.csv --title "First week" -o results.html',
    },
  ],
  run: async (job, options) => (await import('./run.js')).run(job, options),
});
