/** The verbs that turn gw-population's draws into rates. */
import { defineVerb } from '../../lib/cli/command.js';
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
import { UsageError, quote } from '../../lib/errors.js';
import { parseVolumeTimeUnit, unitFactor } from '../../lib/inference/volume-time.js';
import {
  COSMOLOGY_OPTIONS,
  DRAWS_OPTIONS,
  GRID_OPTIONS,
  INJECTION_OPTIONS,
  SELECTION_OPTIONS,
} from '../population/options.js';
import { positiveAmount } from './options.js';

export const UNIT = parseVolumeTimeUnit('Gpc^3 yr');

const years: Parser<number> = (given) => {
  const [, digits, unit] = /^(.*?\d\.?)\s*([a-z]*)$/i.exec(given.trim()) ?? ['', given, ''];
  const value = positive(digits);
  if (unit === '' && value > 100)
    throw new UsageError(`${quote(given)} would be years; give its unit, such as '${digits} s'`);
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

const VOLUME_OPTIONS = {
  time: option('-T, --observing-time <time>', "in years, or with a unit such as '120 day'", years),
  ...SELECTION_OPTIONS,
  ...INJECTION_OPTIONS,
  volume: option(
    '--volume <amount>',
    'for draws without redshift, the volume-time surveyed, in Gpc^3 yr unless it has a unit',
    volumeTime,
  ),
  calibrationError: option(
    '--calibration-error <fraction>',
    'the uncertainty of the volume-time, such as 0.1',
    numberWhere('a fraction from 0 to 1', (value) => value >= 0 && value <= 1),
  ),
  ...COSMOLOGY_OPTIONS,
  ...DRAWS_OPTIONS,
  seed: seedOption,
};

const SAMPLE_OPTIONS = {
  samples: option('-n, --samples <n>', 'how many samples; 10000 unless given', count),
  each: flag('--each', 'instead, the expected value for each draw'),
};

const detections = option(
  '--events <n>',
  'how many were detected; else the number that the draws were fitted to',
  positive,
  {
    aliases: ['--n-obs'],
  },
);

const DIFFERENTIAL_OPTIONS = {
  ...GRID_OPTIONS,
  rate: option('--rate <value>', 'the integrated rate, if it is known', positive),
  rateFile: option('--rate-file <file>', 'or samples of it, such as gw-rate integrated writes', text),
  detections,
  ...VOLUME_OPTIONS,
};

export type VolumeOptions = OptionValues<typeof VOLUME_OPTIONS>;
export type VolumeSampleOptions = VolumeOptions &
  OptionValues<typeof SAMPLE_OPTIONS> & { detections?: number };
export type DifferentialOptions = OptionValues<typeof DIFFERENTIAL_OPTIONS>;

const SELECTION = "--selection 'exp(-redshift/0.3)'";

export const vt = defineVerb({
  name: 'vt',
  summary: "Samples of a population's sensitive volume-time",
  options: { ...SAMPLE_OPTIONS, ...VOLUME_OPTIONS },
  examples: [
    {
      says: 'Fit a population as a rate per volume, then find its volume-time in two years',
      run: `gw-population fit population-events.csv --hierarchical -c redshift -b 0,1.5 --include-dvdz ${SELECTION} --draws 20 -o population.ndjson && gw-rate vt population.ndjson ${SELECTION} -T 2 | gw-credible -c vt`,
    },
  ],
  run: async (job, options) => (await import('./population-rows.js')).writeSamples(job, options, 'vt'),
});

export const integrated = defineVerb({
  name: 'integrated',
  summary: "Samples of a population's rate",
  options: { detections, ...SAMPLE_OPTIONS, ...VOLUME_OPTIONS },
  examples: [
    {
      says: 'The rate, in Gpc^-3 yr^-1',
      run: `gw-rate integrated population.ndjson ${SELECTION} -T 2 | gw-credible -c rate`,
    },
  ],
  run: async (job, options) => (await import('./population-rows.js')).writeSamples(job, options, 'rate'),
});

export const differential = defineVerb({
  name: 'differential',
  summary: "A population's rate density, with bands",
  options: DIFFERENTIAL_OPTIONS,
  examples: [
    {
      says: 'The rate against redshift',
      run: `gw-rate differential population.ndjson ${SELECTION} -T 2 --at 0.2,0.4,0.6`,
    },
  ],
  run: async (job, options) => (await import('./population-rows.js')).writeDifferential(job, options),
});

const NORMALISE_OPTIONS = {
  zMax: option('--z-max <z>', 'the redshift at which that factor was scaled to 1, if it was', positive),
  ...COSMOLOGY_OPTIONS,
  ...DRAWS_OPTIONS,
};

export type NormaliseOptions = OptionValues<typeof NORMALISE_OPTIONS>;

export const normaliseAlpha = defineVerb({
  name: 'normalise-alpha',
  aliases: ['normalize-alpha'],
  summary: 'Take out of the alpha factor the dV/dz/(1+z) that a selection function included',
  options: NORMALISE_OPTIONS,
  examples: [
    {
      says: 'The true detectable fraction',
      run: 'gw-population mixture -c z -b 0,2 --mean 0.5 --std 0.1 --alpha-factor 0.25 | gw-rate normalise-alpha --z-max 2',
    },
  ],
  run: async (job, options) => (await import('./population-rows.js')).writeNormalised(job, options),
});
