import {
  type OptionValues,
  type Parser,
  count,
  list,
  number,
  oneOf,
  option,
  positive,
  positiveCount,
  seedOption,
  text,
} from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';
import { CANDIDATE_OPTIONS, MODEL_OPTIONS } from './options.js';

const assignment: Parser<[name: string, value: number]> = (given) => {
  const parts = /^([A-Za-z_]\w*)\s*=(.*)$/.exec(given);
  if (!parts) throw new UsageError(`${quote(given)} is not like x=1.5`);
  return [parts[1], number(parts[2])];
};

export const SAMPLE_OPTIONS = {
  method: option(
    '--method <method>',
    'independent draws, or an ensemble of walkers (default exact, unless an option needs walkers)',
    oneOf('exact', 'ensemble'),
  ),
  samples: option('-n, --samples <n>', 'number of independent draws (default 10000)', count),
  seed: seedOption,
  lnDensity: option('--ln-density <expression>', 'log density to sample instead of the rate posterior', text),
  start: list(
    '--start <name=value>',
    'parameters of --ln-density and their starting values (default a row of input for each walker)',
    assignment,
  ),
  scatter: option(
    '--scatter <share>',
    'spread of the walkers around --start, as a fraction of each value (of 1, for 0)',
    positive,
    {
      default: '0.001',
    },
  ),
  walkers: option('--walkers <n>', 'number of walkers (default 40)', positiveCount),
  steps: option('--steps <n>', "the length of each walker's chain (default 1000)", positiveCount),
  burn: option('--burn <n>', 'number of burn-in steps to discard', count, { default: '1000' }),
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

export const WALKER_FLAGS = '--ln-density or --walkers or --steps or --chain-file';
export const WALKERS = `--method=ensemble or ${WALKER_FLAGS}`;
