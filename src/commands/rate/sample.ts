import { defineVerb } from '../../lib/cli/command.js';
import {
  type OptionValues,
  type Parser,
  count,
  list,
  longFlag,
  number,
  oneOf,
  option,
  positive,
  positiveCount,
  seedOption,
  text,
} from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';
import { warn } from '../../lib/log.js';
import { CANDIDATE_OPTIONS, MODEL_OPTIONS } from './options.js';

const assignment: Parser<[name: string, value: number]> = (given) => {
  const parts = /^([A-Za-z_]\w*)\s*=(.*)$/.exec(given);
  if (!parts) throw new UsageError(`${quote(given)} is not like x=1.5`);
  return [parts[1], number(parts[2])];
};

const SAMPLE_OPTIONS = {
  method: option(
    '--method <method>',
    'independent draws, the default, or an ensemble of walkers',
    oneOf('exact', 'ensemble'),
  ),
  samples: option('-n, --samples <n>', 'how many independent draws; 10000 unless given', count),
  seed: seedOption,
  lnDensity: option('--ln-density <expression>', 'let the walkers sample this, not the rate posterior', text),
  start: list(
    '--start <name=value>',
    'its parameters and where to start; else a row of input for each walker',
    assignment,
  ),
  scatter: option(
    '--scatter <share>',
    'how far walkers start from there, as a share of the value (of 1, for 0)',
    positive,
    {
      default: '0.001',
    },
  ),
  walkers: option('--walkers <n>', 'how many walkers; 40 unless given', positiveCount),
  steps: option('--steps <n>', "the length of each walker's chain; 1000 unless given", positiveCount),
  burn: option('--burn <n>', 'steps to discard before it', count, { default: '1000' }),
  thin: option('--thin <n>', 'write only every nth step', positiveCount, { default: '1' }),
  chainFile: option(
    '--chain-file <file>',
    'keep the chain in this HDF5 file, and continue the one that is there',
    text,
  ),
  ...MODEL_OPTIONS,
  ...CANDIDATE_OPTIONS,
};

export type SampleOptions = OptionValues<typeof SAMPLE_OPTIONS>;

/** An option at its default is not counted, since --save-options writes those. */
function warnOfUnused(options: SampleOptions, user: string, names: readonly string[]): void {
  const flags = (names as (keyof SampleOptions)[]).flatMap((name) => {
    const spec = SAMPLE_OPTIONS[name];
    const usual = spec.parse(spec.default === undefined ? [] : [spec.default]);
    return JSON.stringify(options[name]) === JSON.stringify(usual) ? [] : longFlag(spec);
  });
  if (flags.length > 0) warn(`${user} no use for ${flags.join(', ')}`);
}

export const sample = defineVerb({
  name: 'sample',
  summary: 'Draw from the rate posterior, or from any density',
  options: SAMPLE_OPTIONS,
  examples: [
    { says: 'Independent draws of the counts', run: 'gw-rate sample rate-candidates.ndjson --samples 5' },
    {
      says: 'A chain of the same posterior, to be continued with more --steps',
      run: 'gw-rate sample rate-candidates.ndjson --steps 200 --chain-file chain.h5 | gw-credible -c signal',
    },
    {
      says: 'A density of your own',
      run: "gw-rate sample --ln-density '-x^2/2 - (y - x^2)^2' --start x=0,y=1 --thin 10 | gw-credible -c x -c y",
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { method, lnDensity, walkers, steps, chainFile, samples } = options;
    const needsWalkers = [lnDensity, walkers, steps, chainFile].some((value) => value !== undefined);
    if (needsWalkers && method === 'exact')
      throw new UsageError(
        '--ln-density, --walkers, --steps and --chain-file are not for --method exact; drop them',
      );
    if (options.start.length > 0 && lnDensity === undefined)
      throw new UsageError('--start is for --ln-density; give that');
    if (!needsWalkers && method !== 'ensemble') {
      warnOfUnused(options, 'independent draws have', ['burn', 'thin', 'scatter']);
      return job.write(await (await import('./draws.js')).exactDraws(job, options));
    }
    if (samples !== undefined)
      throw new UsageError('walkers give --walkers times --steps samples; drop --samples');
    if (options.start.length === 0) warnOfUnused(options, 'without --start, walkers have', ['scatter']);
    else if (job.operands.length > 0) warn('with --start, the input is not read');
    if (lnDensity !== undefined) warnOfUnused(options, '--ln-density has', Object.keys(CANDIDATE_OPTIONS));
    await job.write(await (await import('./chain.js')).chainRows(job, options));
  },
});
