import { defineVerb } from '../../lib/cli/command.js';
import { list, numberWhere, oneOf, option, positive, seedOption, text } from '../../lib/cli/options.js';
import { STRAIN_OPTIONS, sidePsd, readJobStrain } from '../../lib/cli/strain-options.js';
import type { Glitch } from '../../lib/signal/glitches.js';
import type { Series } from '../../lib/signal/series.js';
import { detectorOfRawStrain, range, reportingJob } from './options.js';

const KINDS = ['blip', 'sine-gaussian', 'scattering'] as const;

const rate = numberWhere('a rate from 0 to 10 Hz', (value) => value >= 0 && value <= 10);
const index = numberWhere('a number from 0 to 20', (value) => value >= 0 && value <= 20);

export const glitches = defineVerb({
  name: 'glitches',
  summary: 'Add random glitches to strain',
  options: {
    psd: option(
      '--psd <file>',
      'PSD that defines the glitch SNRs: a file, or the model aLIGO, iLIGO or white',
      text,
      {
        required: true,
        aliases: ['--reference-psd'],
      },
    ),
    rate: option('--rate <Hz>', 'mean number of glitches per second', rate, { default: '0.02' }),
    kinds: list(
      '--kinds <kinds>',
      'kinds of glitch to draw, with equal probability (default all)',
      oneOf(...KINDS),
    ),
    minSnr: option('--min-snr <snr>', 'minimum SNR of a glitch', positive, { default: '6' }),
    maxSnr: option('--max-snr <snr>', 'maximum SNR of a glitch', positive, { default: '1000' }),
    snrIndex: option('--snr-index <power>', 'draw SNRs from a power law with density SNR^-POWER', index, {
      default: '2',
    }),
    seed: seedOption,
    emit: option('--emit <what>', 'write the strain, or a table of the glitches', oneOf('strain', 'table'), {
      default: 'strain',
    }),
    report: option('--report <file>', 'also write the table of glitches to this file', text),
    ...STRAIN_OPTIONS,
  },
  headings: {
    Glitches: '--psd --rate --kinds --min-snr --max-snr --snr-index --seed',
    Results: '--emit --report',
    Input: '--channel --ifo --start --end --input-rate --input-start --calibrate --keep-invalid --threads',
  },
  examples: [
    {
      description: 'Add a glitch every 10 s on average, and save a list of them',
      run: 'gw-simulate glitches noise.hdf5 --psd aLIGO --rate 0.1 --report glitches.csv -o glitchy.hdf5',
    },
    {
      description: 'Draw only loud blips, and print their table instead of the strain',
      run: 'gw-simulate glitches noise.hdf5 --psd aLIGO --rate 0.1 --kinds blip --min-snr 20 --emit table',
    },
  ],
  async run(job, options) {
    const { report, seed, snrIndex, rate: ratePerS } = options;
    const reporter = reportingJob(job, report, 'table');
    const snr = range('snr', options.minSnr, options.maxSnr);
    const kinds = KINDS.filter((kind) => options.kinds.length === 0 || options.kinds.includes(kind));
    const { STRAIN_WRITERS } = await import('../../lib/formats/strain/write.js');
    const { peekFirst } = await import('../../lib/signal/blocks.js');
    const { addGlitches, glitchModel, glitchRows, withGlitches } =
      await import('../../lib/pipeline/strain/glitches.js');
    const [first, blocks] = await peekFirst(readJobStrain(job, options));
    const detector = detectorOfRawStrain(first);
    const psd = await sidePsd(job, options.psd, detector, first.start);
    const draw = { kinds, ratePerS, snr, snrIndex, seed, detector };
    const model = glitchModel(draw, psd, first.rateHz, options.psd);
    const added: Glitch[] = [];
    const pairs = withGlitches(blocks, model, added);
    const writeTable = (to: typeof job): Promise<void> => to.write([glitchRows(added, detector)]);

    async function* glitchy(): AsyncGenerator<Series> {
      yield* addGlitches(pairs, model);
      if (report !== undefined) await writeTable(reporter);
    }

    if (options.emit === 'strain') return job.write(glitchy(), { writers: STRAIN_WRITERS });
    while (!(await pairs.next()).done);
    for (const to of report === undefined ? [job] : [reporter, job]) await writeTable(to);
  },
});
