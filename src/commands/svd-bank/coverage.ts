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
      "model of the signals (default each one's waveform column, else as for the templates)",
      approximant,
    ),
    emit: option(
      '--emit <what>',
      'a record for each signal, or for each region of chirp mass',
      oneOf('signals', 'summary'),
      {
        default: 'signals',
      },
    ),
    regions: option(
      '--regions <count>',
      'number of equal steps in log chirp mass to summarise',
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
      says: 'The fitting factors of random signals, as a picture',
      run: 'gw-simulate injections --duration 200 --count 200 --min-mass1 25 --max-mass1 60 -o signals.xml\ngw-svd-bank coverage bank.xml.gz --reference-psd psd.txt --flow 20 --signals signals.xml | gw-plot -o coverage.svg',
    },
    {
      says: 'By region of chirp mass',
      run: 'gw-svd-bank coverage bank.xml.gz --reference-psd psd.txt --flow 20 --signals signals.xml --emit summary --to csv',
    },
  ],
  async run(job, values) {
    job.outputFormat();
    await (await import('./templates.js')).checkCoverage(job, values);
  },
});
