import { defineVerb } from '../../lib/cli/command.js';
import { OPTIONS } from './options.js';

const SEARCH = 'gw-coinc coinc-H1.csv coinc-L1.csv --segments coinc-segments.txt';

export default defineVerb({
  name: 'gw-coinc',
  summary: 'Find coincident triggers, and their false-alarm rates from time slides',
  operands: '[triggers...]',
  options: OPTIONS,
  headings: {
    'Triggers and livetime': '--segments --veto --template-bank --ifos --table --match-by --trigger-cuts',
    'Coincidence and slides':
      '--cluster-window --coinc-threshold --timeslide-interval --combination --singles --pivot-ifo --fixed-ifo --loudest-keep --loudest-keep-values',
    Ranking: '--statistic --sngl-ranking --fit-threshold',
    'Signals in the background':
      '--removal --veto-window --hierarchical-removal-window --hierarchical-removal-ifar-thresh --max-hierarchical-removal',
    Outputs: '--emit --output-background --output-fits --output-segments --output-livetimes --output-tables',
    'One candidate, for BAYESTAR':
      '--output-coinc --candidate-time --reference-psd --snr-series --program-name',
    'Injection runs and split jobs': '--background --fits --template-fraction-range --coinc-files',
  },
  examples: [
    { description: 'List the candidates, most significant first', run: SEARCH },
    {
      description: 'Save the background and the analysed time too',
      run: `${SEARCH} --statistic quadsum --output-background background.h5 --output-segments analysed.txt -o candidates.csv`,
    },
    {
      description: 'Rank triggers against a saved background, as for an injection run',
      run: `${SEARCH} --statistic quadsum --background background.h5`,
    },
    {
      description: 'Split the time slides over two jobs, and merge the results',
      run: `for n in 0 1; do ${SEARCH} --template-fraction-range $n/2 -o part$n.h5; done && ${SEARCH} --coinc-files part0.h5,part1.h5`,
    },
  ],
  run: async (job, options) => (await import('./run.js')).run(job, options),
});
