import type { VerbRule } from '../../lib/cli/option-rules.js';
import {
  type OptionValues,
  type Parser,
  count,
  flag,
  numberWhere,
  option,
  positive,
  seedOption,
  text,
} from '../../lib/cli/options.js';
import {
  COSMOLOGY_OPTIONS,
  DRAWS_OPTIONS,
  GRID_OPTIONS,
  INJECTION_OPTIONS,
  SELECTION_OPTIONS,
  SELECTION_RULES,
} from '../../lib/cli/population-options.js';
import { UsageError, quote } from '../../lib/errors.js';
import { parseVolumeTimeUnit, unitFactor } from '../../lib/inference/volume-time.js';
import { positiveAmount } from './options.js';

export const UNIT = parseVolumeTimeUnit('Gpc^3 yr');

const years: Parser<number> = (given) => {
  const [, digits, unit] = /^(.*?\d\.?)\s*([a-z]*)$/i.exec(given.trim()) ?? ['', given, ''];
  const value = positive(digits);
  if (unit === '' && value > 100)
    throw new UsageError(`${quote(given)} would be read as years; add a unit, such as '${digits} s'`);
  try {
    return value * unitFactor(parseVolumeTimeUnit(`Gpc^3 ${unit || 'yr'}`), UNIT);
  } catch {
    throw new UsageError(`${quote(given)} is not a time in s, h, day or yr`);
  }
};

const volumeTime: Parser<number> = (given) => {
  const { value, unit } = positiveAmount(given);
  return value * unitFactor(unit, UNIT);
};

export const VOLUME_OPTIONS = {
  time: option(
    '-T, --observing-time <time>',
    "observing time, in years or with a unit such as '120 day' (default the time recorded in an LVK injection file)",
    years,
  ),
  ...SELECTION_OPTIONS,
  ...INJECTION_OPTIONS,
  volume: option(
    '--volume <amount>',
    'surveyed volume-time, for draws without redshift; in Gpc^3 yr unless a unit is given',
    volumeTime,
  ),
  calibrationError: option(
    '--calibration-error <fraction>',
    'fractional calibration uncertainty of the volume-time, such as 0.1',
    numberWhere('a fraction from 0 to 1', (value) => value >= 0 && value <= 1),
  ),
  ...COSMOLOGY_OPTIONS,
  ...DRAWS_OPTIONS,
  seed: seedOption,
};

const VOLUME_RULES: VerbRule[] = [
  {
    requires: '--observing-time or --volume',
    unless: '--injections',
    advice: '--volume is for draws without redshift',
  },
  {
    when: '--observing-time',
    conflicts: '--volume',
    requires: '--selection or --selection-table or --injections',
  },
  { when: '--redshift-name', unusedWith: '--volume' },
  { when: '--cosmology', unusedWith: '--volume', unless: '--injections' },
  ...SELECTION_RULES,
];

export const SAMPLE_RULES: VerbRule[] = [
  ...VOLUME_RULES,
  { when: '--calibration-error', conflicts: '--each' },
  { when: '--seed', unusedWith: '--each' },
];

const GIVEN_RATE = '--rate or --rate-file';
export const DIFFERENTIAL_RULES: VerbRule[] = [
  { when: '--events or --observing-time or --volume or --calibration-error', conflicts: GIVEN_RATE },
  { when: '--selection or --selection-table or --injections', conflicts: GIVEN_RATE },
  {
    when: '--total-injections or --injection-density or --found or --far-threshold or --snr-threshold',
    unusedWith: GIVEN_RATE,
  },
  { when: '--redshift-name or --cosmology', unusedWith: GIVEN_RATE },
  { when: '--seed', unusedWith: '--rate' },
  ...VOLUME_RULES.map((rule) => ({
    ...rule,
    unless: rule.unless ? `${rule.unless} or ${GIVEN_RATE}` : GIVEN_RATE,
  })),
];

export const VOLUME_SAMPLE_OPTIONS = {
  samples: option('-n, --samples <n>', 'number of samples (default 10000)', count, { conflicts: '--each' }),
  each: flag('--each', 'write the expected value for each draw instead of samples'),
};

export const detections = option(
  '--events <n>',
  'number of events detected (default the number that the draws were fitted to)',
  positive,
  {
    aliases: ['--n-obs'],
  },
);

export const DIFFERENTIAL_OPTIONS = {
  ...GRID_OPTIONS,
  rate: option('--rate <value>', 'use this integrated rate instead of inferring it', positive),
  rateFile: option(
    '--rate-file <file>',
    'read samples of the integrated rate from this file, such as the output of gw-rate integrated',
    text,
    { conflicts: '--rate' },
  ),
  detections,
  ...VOLUME_OPTIONS,
};

export type VolumeOptions = OptionValues<typeof VOLUME_OPTIONS>;
export type VolumeSampleOptions = VolumeOptions &
  OptionValues<typeof VOLUME_SAMPLE_OPTIONS> & { detections?: number };
export type DifferentialOptions = OptionValues<typeof DIFFERENTIAL_OPTIONS>;

export const NORMALISE_OPTIONS = {
  zMax: option(
    '--z-max <z>',
    'redshift at which the selection function scaled dV/dz/(1+z) to 1 (default no scaling)',
    positive,
  ),
  ...COSMOLOGY_OPTIONS,
  ...DRAWS_OPTIONS,
};

export type NormaliseOptions = OptionValues<typeof NORMALISE_OPTIONS>;
