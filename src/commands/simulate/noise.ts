import { defineVerb } from '../../lib/cli/command.js';
import { nonNegative, option, positive, seedOption, text, withRules } from '../../lib/cli/options.js';
import { startProgress } from '../../lib/cli/progress.js';
import { detectorName, sidePsd } from '../../lib/cli/strain-options.js';
import { ifoOfChannel } from '../../lib/formats/strain/choice.js';
import { SPAN_OPTIONS, SPAN_RULES, durationOf } from './options.js';

export const noise = defineVerb({
  name: 'noise',
  summary: 'Generate stationary Gaussian noise with a given PSD',
  operands: '',
  reads: false,
  options: {
    psd: option('--psd <file>', 'PSD or ASD file, or a built-in model: aLIGO, iLIGO or white', text, {
      default: 'aLIGO',
      aliases: ['--reference-psd'],
    }),
    ifo: option('--ifo <name>', 'detector; selects the PSD and an independent noise stream', detectorName, {
      aliases: ['--instrument'],
    }),
    channel: option('--channel <name>', 'channel name to label the output with', text, {
      aliases: ['--channel-name'],
    }),
    ...SPAN_OPTIONS,
    sampleRate: option('--sample-rate <Hz>', 'sample rate', positive, { default: '4096' }),
    filterLength: option(
      '--filter-length <seconds>',
      'minimum length of the colouring filter; a longer filter resolves narrower spectral lines',
      positive,
      { default: '16', unusedWith: '--scale=0' },
    ),
    scale: option(
      '--scale <factor>',
      'multiply the noise by this factor; 0 produces all zeros',
      nonNegative,
      {
        default: '1',
      },
    ),
    seed: withRules(seedOption, { unusedWith: '--scale=0' }),
  },
  rules: SPAN_RULES,
  examples: [
    {
      description: 'Generate a minute of noise at Advanced LIGO design sensitivity',
      run: 'gw-simulate noise --ifo H1 --start 1000000000 --duration 64 -o noise.hdf5',
    },
    {
      description: 'Generate noise from a PSD file, and measure its horizon distance',
      run: 'gw-simulate noise --psd psd.txt --duration 128 --sample-rate 1024 | gw-whiten --emit horizon --method median',
    },
  ],
  async run(job, options) {
    const durationS = durationOf(options);
    const { STRAIN_WRITERS } = await import('../../lib/formats/strain/write.js');
    const { noiseBlocks } = await import('../../lib/pipeline/strain/noise.js');
    job.outputFormat({ writers: STRAIN_WRITERS });
    const ifo = options.ifo ?? ifoOfChannel(options.channel);
    const psd = await sidePsd(job, options.psd, ifo, options.start);
    const { advance } = startProgress('noise', durationS, 's');
    await job.write(noiseBlocks(psd, { ...options, ifo, durationS }, advance), { writers: STRAIN_WRITERS });
  },
});
