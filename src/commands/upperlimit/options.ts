/** Options that several verbs share. */
import type { Job } from '../../lib/cli/job.js';
import {
  type OptionValues,
  type Parser,
  flag,
  list,
  nonNegative,
  number,
  oneOf,
  option,
  positive,
  repeated,
  seconds,
  text,
} from '../../lib/cli/options.js';
import {
  INJECTION_OPTIONS as SET_OPTIONS,
  cosmologyOption,
  snrThresholdOption,
} from '../../lib/cli/population-options.js';
import { UsageError, quote } from '../../lib/errors.js';
import type { VolumeMethod } from '../../lib/pipeline/limits/volume-estimates.js';
import { parseVolumeTimeUnit } from '../../lib/inference/volume-time.js';
import { checkLimit } from '../../lib/limits.js';
import { cellToNumber } from '../../lib/tables/cell.js';

export const nonNegativeOrInfinite: Parser<number> = (given) => {
  const value = cellToNumber(given) ?? NaN;
  if (value >= 0) return value;
  throw new UsageError(`${quote(given)} is not a non-negative number or inf`);
};

export const INJECTION_OPTIONS = {
  missed: repeated(
    '--missed <file>',
    'file of missed injections; all other injections count as found',
    text,
    {
      conflicts: '--triggers',
    },
  ),
  triggers: repeated(
    '--triggers <file>',
    'count an injection as found if a trigger in this file is within --window of it',
    text,
  ),
  window: option('--window <seconds>', 'maximum time between an injection and its trigger', seconds, {
    default: '1',
    usedWith: '--triggers',
  }),
  table: option('-t, --table <name>', 'table of triggers to read, if a document has several', text, {
    aliases: ['--coinc-table'],
  }),
  segments: repeated(
    '--segments <file>',
    'segments that were searched; injections and candidates outside them are ignored',
    text,
  ),
};

export const THRESHOLD_OPTIONS = {
  statistic: option(
    '--statistic <expression>',
    'column or expression for the ranking statistic (default snr, or for an LVK injection set far, the minimum over its searches)',
    text,
  ),
  threshold: option(
    '--threshold <value>',
    'count an injection as found only if its --statistic is at least this significant (default 1 per year for an LVK injection set, else no threshold)',
    number,
  ),
  snrThreshold: { ...snrThresholdOption, usedWith: 'injections=LVK' },
};

export const BIN_OPTIONS = {
  distance: option(
    '--distance <expression>',
    "column or expression for an injection's distance, in Mpc",
    text,
    {
      default: 'distance',
    },
  ),
  weight: option(
    '--weight <expression>',
    "weight of each injection, or none (default the injections' weight column, if any)",
    text,
  ),
  distanceBins: list(
    '--distance-bins <edges>',
    'distance bin edges in Mpc, or the number of bins (default 20)',
    nonNegative,
    { aliases: ['--dbins'] },
  ),
  logBins: flag('--log-bins', 'space the distance bins logarithmically, and integrate in ln distance', {
    aliases: ['--logbins'],
  }),
  massBins: list(
    '--mass-bins <edges>',
    'mass bin edges in solar masses; each bin gets a separate result',
    nonNegativeOrInfinite,
  ),
  binType: option(
    '--bin-type <kind>',
    'mass parameter that --mass-bins applies to (default Chirp_Mass)',
    oneOf('Chirp_Mass', 'Total_Mass', 'Component_Mass', 'Mass1_Mass2', 'BNS_BBH'),
    { requires: '--mass-bins' },
  ),
  totalInjections: SET_OPTIONS.totalInjections,
  cosmology: cosmologyOption('Planck18', { usedWith: 'injections=LVK or --total-injections' }),
};

const distanceKind = oneOf('distance', 'chirp_distance');
const OF_DISTRIBUTION = { requires: '--distribution' };
export const WITH_LIVETIME = '--livetime or --segments or livetime=stated';

export const VOLUME_OPTIONS = {
  ...BIN_OPTIONS,
  distribution: option(
    '--distribution <kind>',
    'distance distribution of the injections; estimates the volume by a Monte Carlo sum instead of distance bins',
    oneOf('log', 'uniform', 'distancesquared', 'volume'),
    { conflicts: '--distance-bins or --log-bins' },
  ),
  distributionParam: option(
    '--distribution-param <name>',
    'quantity that --distribution describes (default distance)',
    distanceKind,
    OF_DISTRIBUTION,
  ),
  limitsParam: option(
    '--limits-param <name>',
    'quantity that --min-param and --max-param bound (default --distribution-param)',
    distanceKind,
    OF_DISTRIBUTION,
  ),
  minParam: option(
    '--min-param <Mpc>',
    'minimum distance of the injected distribution (default the nearest injection)',
    nonNegative,
    {
      ...OF_DISTRIBUTION,
      usedWith: 'distribution=log chirp-distance',
    },
  ),
  maxParam: option(
    '--max-param <Mpc>',
    'maximum distance of the injected distribution (default the farthest injection)',
    positive,
    OF_DISTRIBUTION,
  ),
  livetime: option(
    '--livetime <seconds>',
    'time searched, for computing vt (default the livetime of --segments, else the livetime recorded in the injection file)',
    positive,
  ),
  vtUnit: option('--vt-unit <unit>', 'unit of the output volume-time', parseVolumeTimeUnit, {
    default: 'Gpc^3 yr',
    usedWith: WITH_LIVETIME,
  }),
};

export const BIN_HEADINGS = {
  'Distance and mass bins': '--distance-bins --log-bins --mass-bins --bin-type',
  'Injection columns': '--distance --weight',
  'LVK injection sets': '--total-injections --cosmology',
};

export const VOLUME_HEADINGS = {
  'Volume-time': '--livetime --segments --vt-unit',
  'Monte Carlo volume': '--distribution --max-param --min-param --distribution-param --limits-param',
  ...BIN_HEADINGS,
};

export type InjectionOptions = OptionValues<typeof INJECTION_OPTIONS>;
export type ThresholdOptions = OptionValues<typeof THRESHOLD_OPTIONS>;

export function checkBins({
  distanceBins,
  massBins,
  binType,
  logBins,
}: OptionValues<typeof BIN_OPTIONS>): void {
  for (const [flag, edges] of Object.entries({ '--distance-bins': distanceBins, '--mass-bins': massBins }))
    if (edges.some((edge, i) => edge <= edges[i - 1]))
      throw new UsageError(`${flag}: the edges must increase`);
  const count = distanceBins.length === 1 ? distanceBins[0] : distanceBins.length;
  if (distanceBins.length === 1 && !(Number.isInteger(count) && count > 0))
    throw new UsageError('--distance-bins: give a number of bins, or at least two edges');
  if (logBins && distanceBins[0] === 0)
    throw new UsageError('--log-bins cannot start at 0; raise the first edge');
  if (massBins.length === 1) throw new UsageError('--mass-bins needs at least two edges');
  if (binType === 'BNS_BBH' && massBins.length !== 4)
    throw new UsageError('BNS_BBH needs four --mass-bins edges: two for neutron stars, two for black holes');
  checkLimit('GRID', 64 * count * Math.max(1, massBins.length));
}

export function volumeMethod(job: Job, options: OptionValues<typeof VOLUME_OPTIONS>): VolumeMethod {
  const { distribution, distributionParam, limitsParam = distributionParam, minParam, maxParam } = options;
  checkBins(options);
  if (minParam! >= maxParam!) throw new UsageError('--min-param must be below --max-param');
  const isOfChirpDistance = distributionParam === 'chirp_distance';
  const hasChirpLimits = limitsParam === 'chirp_distance';
  if (minParam === 0 && distribution === 'log' && hasChirpLimits)
    throw new UsageError('--min-param must be positive with --distribution log');
  job.setContext('distribution', `${distribution} ${hasChirpLimits ? 'chirp-distance' : 'distance'}`);
  const draw = distribution && {
    distribution,
    isOfChirpDistance,
    hasChirpLimits,
    minMpc: minParam,
    maxMpc: maxParam,
  };
  return { ...options, draw };
}
