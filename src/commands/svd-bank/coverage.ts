import { defineVerb } from '../../lib/cli/command.js';
import { oneOf, option, positiveCount, repeated, text, threadsOption } from '../../lib/cli/options.js';
import { MATCH_OPTIONS, approximant } from './options.js';

export const coverage = defineVerb({
  name: 'coverage',
  summary: "Find each signal's fitting factor: its best match with any template of a bank",
  options: {
    signals: repeated('--signals <file>', 'table of masses and aligned spins, such as injections', text, {
      required: true,
      aliases: ['--signal-file'],
    }),
    ...MATCH_OPTIONS,
    signalApproximant: option(
      '--signal-approximant <model>',
      'waveform model of the signals (default their waveform column, else the model of the templates)',
      approximant,
    ),
    emit: option(
      '--emit <what>',
      'write one record per signal, or a summary per chirp-mass region',
      oneOf('signals', 'summary'),
      {
        default: 'signals',
      },
    ),
    regions: option(
      '--regions <count>',
      'number of regions for --emit summary, evenly spaced in log chirp mass',
      positiveCount,
      {
        default: '5',
        usedWith: '--emit=summary',
      },
    ),
    threads: threadsOption,
  },
  examples: [
    {
      description: 'Plot the fitting factors of random signals',
      run: 'gw-simulate injections --duration 200 --count 200 --min-mass1 25 --max-mass1 60 -o signals.xml\ngw-svd-bank coverage bank.xml.gz --reference-psd psd.txt --flow 20 --signals signals.xml | gw-plot -o coverage.svg',
    },
    {
      description: 'Summarise the fitting factors by chirp mass',
      run: 'gw-svd-bank coverage bank.xml.gz --reference-psd psd.txt --flow 20 --signals signals.xml --emit summary --to csv',
    },
  ],
  async run(job, values) {
    job.outputFormat();
    await (await import('./templates.js')).checkCoverage(job, values);
  },
});
