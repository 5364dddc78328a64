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
  throw new UsageError(`${quote(given)} is not a number from 0 up, or inf`);
};

export const INJECTION_OPTIONS = {
  missed: repeated('--missed <file>', 'missed injections; the other injections then count as found', text, {
    conflicts: '--triggers',
  }),
  triggers: repeated('--triggers <file>', 'an injection is found if one of these is near it in time', text),
  window: option('--window <seconds>', 'greatest time between an injection and its trigger', seconds, {
    default: '1',
    usedWith: '--triggers',
  }),
  table: option('-t, --table <name>', 'the table of triggers, if a document has several', text, {
    aliases: ['--coinc-table'],
  }),
  segments: repeated('--segments <file>', 'the time that was searched; rows outside it are left out', text),
};

export const THRESHOLD_OPTIONS = {
  statistic: option(
    '--statistic <expression>',
    'the ranking statistic (default snr; in an LVK file far, the least of any search)',
    text,
  ),
  threshold: option(
    '--threshold <value>',
    'an injection is found only if it is at least this loud (default 1 per year in an LVK file)',
    number,
  ),
  snrThreshold: { ...snrThresholdOption, usedWith: 'injections=LVK' },
};

export const BIN_OPTIONS = {
  distance: option('--distance <expression>', "the injections' distance, in Mpc", text, {
    default: 'distance',
  }),
  weight: option('--weight <expression>', "the injections' weights, or none (default their own)", text),
  distanceBins: list(
    '--distance-bins <edges>',
    'edges in Mpc, or a number of bins (default 20)',
    nonNegative,
    { aliases: ['--dbins'] },
  ),
  logBins: flag('--log-bins', 'space and sum the distance bins in ln distance', { aliases: ['--logbins'] }),
  massBins: list('--mass-bins <edges>', 'a result for each bin between these masses', nonNegativeOrInfinite),
  binType: option(
    '--bin-type <kind>',
    'mass that --mass-bins divides (default Chirp_Mass)',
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
    'what the injections are uniform in, for a Monte Carlo sum in place of distance bins',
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
  minParam: option('--min-param <Mpc>', 'lower bound of the injections (default the nearest)', positive, {
    ...OF_DISTRIBUTION,
    usedWith: 'distribution=log chirp-distance',
  }),
  maxParam: option(
    '--max-param <Mpc>',
    'upper bound of the injections (default the farthest)',
    positive,
    OF_DISTRIBUTION,
  ),
  livetime: option(
    '--livetime <seconds>',
    "time searched, to give vt (default that of --segments, else the file's own)",
    positive,
  ),
  vtUnit: option('--vt-unit <unit>', 'the unit of vt', parseVolumeTimeUnit, {
    default: 'Gpc^3 yr',
    usedWith: WITH_LIVETIME,
  }),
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
    if (edges.some((edge, i) => edge <= edges[i - 1])) throw new UsageError(`${flag}: the edges must rise`);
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
