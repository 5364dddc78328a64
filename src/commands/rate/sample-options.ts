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
  if (!parts) throw new UsageError(`${quote(given)} is not NAME=VALUE, such as x=1.5`);
  return [parts[1], number(parts[2])];
};

export const SAMPLE_OPTIONS = {
  method: option(
    '--method <method>',
    'exact draws independent samples; ensemble runs an MCMC (default ensemble with --ln-density, --walkers, --steps or --chain-file, else exact)',
    oneOf('exact', 'ensemble'),
  ),
  samples: option('-n, --samples <n>', 'number of independent samples (default 10000)', count),
  seed: seedOption,
  lnDensity: option('--ln-density <expression>', 'log density to sample instead of the rate posterior', text),
  start: list(
    '--start <name=value>',
    'parameters of --ln-density and their starting values (default one input row per walker)',
    assignment,
  ),
  scatter: option(
    '--scatter <share>',
    'spread of the walkers around --start, relative to each value; absolute for a value of 0',
    positive,
    {
      default: '0.001',
    },
  ),
  walkers: option('--walkers <n>', 'number of walkers (default 40)', positiveCount),
  steps: option('--steps <n>', "total length of each walker's chain (default 1000)", positiveCount),
  burn: option('--burn <n>', 'number of burn-in steps to discard', count, { default: '1000' }),
  thin: option('--thin <n>', 'write only every nth step', positiveCount, { default: '1' }),
  chainFile: option(
    '--chain-file <file>',
    'save the chain in this HDF5 file, and resume from it if it exists',
    text,
  ),
  ...MODEL_OPTIONS,
  ...CANDIDATE_OPTIONS,
};

export type SampleOptions = OptionValues<typeof SAMPLE_OPTIONS>;

export const WALKER_FLAGS = '--ln-density or --walkers or --steps or --chain-file';
export const WALKERS = `--method=ensemble or ${WALKER_FLAGS}`;
