import { defineVerb } from '../../lib/cli/command.js';
import { nonNegative, option, positive, seedOption, text } from '../../lib/cli/options.js';
import { detectorName } from '../../lib/cli/strain-options.js';
import { SPAN_OPTIONS, spanOf } from './options.js';

export const noise = defineVerb({
  name: 'noise',
  summary: 'Stationary Gaussian noise with a given PSD',
  operands: '',
  reads: false,
  options: {
    psd: option('--psd <file>', 'a PSD or ASD, or the model aLIGO, iLIGO or white', text, {
      default: 'aLIGO',
      aliases: ['--reference-psd'],
    }),
    ifo: option(
      '--ifo <name>',
      'the detector: it chooses the PSD, and each has noise of its own',
      detectorName,
      { aliases: ['--instrument'] },
    ),
    channel: option('--channel <name>', 'a name for the channel', text, { aliases: ['--channel-name'] }),
    ...SPAN_OPTIONS,
    sampleRate: option('--sample-rate <Hz>', 'samples a second', positive, { default: '4096' }),
    filterLength: option(
      '--filter-length <seconds>',
      'least length of the colouring filter; longer keeps narrower lines',
      positive,
      { default: '16' },
    ),
    scale: option(
      '--scale <factor>',
      'multiply the noise by this; 0 leaves injections alone in the data',
      nonNegative,
      { default: '1' },
    ),
    seed: seedOption,
  },
  examples: [
    {
      says: 'A minute of Advanced LIGO at its design',
      run: 'gw-simulate noise --ifo H1 --start 1000000000 --duration 64 -o noise.hdf5',
    },
    {
      says: 'From a PSD file, straight into the whitener',
      run: 'gw-simulate noise --psd psd.txt --duration 128 --sample-rate 1024 | gw-whiten --emit horizon --method median',
    },
  ],
  async run(job, options) {
    const { start, durationS } = spanOf(options);
    const { STRAIN_WRITERS } = await import('../../lib/formats/strain/write.js');
    const { noiseBlocks } = await import('./noise-blocks.js');
    await job.write(noiseBlocks({ ...options, start, durationS }), { writers: STRAIN_WRITERS });
  },
});
