/** Options that several verbs share. */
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
import { UsageError, quote } from '../../lib/errors.js';
import { parseVolumeTimeUnit } from '../../lib/inference/volume-time.js';
import { cellToNumber } from '../../lib/tables/cell.js';

export const nonNegativeOrInfinite: Parser<number> = (given) => {
  const value = cellToNumber(given) ?? NaN;
  if (value >= 0) return value;
  throw new UsageError(`${quote(given)} is not a number from 0 up, or inf`);
};

export const INJECTION_OPTIONS = {
  missed: repeated('--missed <file>', 'the missed injections; the others are then the found ones', text),
  triggers: repeated('--triggers <file>', 'an injection is found if one of these is near it in time', text),
  window: option('--window <seconds>', 'how near', seconds, { default: '1' }),
  table: option('-t, --table <name>', 'the table of triggers, if a document has several', text, {
    aliases: ['--coinc-table'],
  }),
  segments: repeated(
    '--segments <file>',
    'the time that was searched; what lies outside it is left out',
    text,
  ),
};

export const THRESHOLD_OPTIONS = {
  statistic: option('--statistic <expression>', 'the ranking statistic; snr unless given', text),
  threshold: option('--threshold <value>', 'an injection is found only if it is at least this loud', number),
};

export const BIN_OPTIONS = {
  distance: option('--distance <expression>', "the injections' distance, in Mpc", text, {
    default: 'distance',
  }),
  distanceBins: list(
    '--distance-bins <edges>',
    'edges in Mpc, or how many bins to make; 20 unless given',
    nonNegative,
    { aliases: ['--dbins'] },
  ),
  logBins: flag('--log-bins', 'space and sum the distance bins in ln distance', { aliases: ['--logbins'] }),
  massBins: list('--mass-bins <edges>', 'a result for each bin between these masses', nonNegativeOrInfinite),
  binType: option(
    '--bin-type <kind>',
    'which mass; Chirp_Mass unless given',
    oneOf('Chirp_Mass', 'Total_Mass', 'Component_Mass', 'Mass1_Mass2', 'BNS_BBH'),
  ),
};

const drawnIn = oneOf('distance', 'chirp_distance');

export const VOLUME_OPTIONS = {
  ...BIN_OPTIONS,
  distribution: option(
    '--distribution <kind>',
    'what the injections are uniform in, for a Monte Carlo sum in place of distance bins',
    oneOf('log', 'uniform', 'distancesquared', 'volume'),
  ),
  distributionParam: option(
    '--distribution-param <name>',
    'what that is a distribution of; distance unless given',
    drawnIn,
  ),
  limitsParam: option('--limits-param <name>', 'what they were cut off in; the same unless given', drawnIn),
  minParam: option('--min-param <Mpc>', 'the lower cut; by default the nearest injection', positive),
  maxParam: option('--max-param <Mpc>', 'the upper cut; by default the farthest injection', positive),
  livetime: option(
    '--livetime <seconds>',
    'the time that was searched, to give vt; by default that of --segments',
    positive,
  ),
  vtUnit: option('--vt-unit <unit>', 'the unit of vt', parseVolumeTimeUnit, { default: 'Gpc^3 yr' }),
};

export type InjectionOptions = OptionValues<typeof INJECTION_OPTIONS>;
export type ThresholdOptions = OptionValues<typeof THRESHOLD_OPTIONS>;
export type BinOptions = OptionValues<typeof BIN_OPTIONS>;
export type VolumeOptions = OptionValues<typeof VOLUME_OPTIONS>;
