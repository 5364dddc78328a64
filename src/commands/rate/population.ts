/** The verbs that turn gw-population's draws into rates. */
import { defineVerb } from '../../lib/cli/command.js';
import {
  DIFFERENTIAL_OPTIONS,
  DIFFERENTIAL_RULES,
  NORMALISE_OPTIONS,
  SAMPLE_RULES,
  VOLUME_OPTIONS,
  VOLUME_SAMPLE_OPTIONS,
  detections,
} from './population-options.js';

const SELECTION = "--selection 'exp(-redshift/0.3)'";

const VOLUME_HEADINGS = {
  'Volume-time': '--observing-time --selection --selection-table --volume --calibration-error --cosmology',
  'Selection from injections':
    '--injections --far-threshold --snr-threshold --found --total-injections --injection-density',
  'Population draws': '--label --names --redshift-name',
};

export const vt = defineVerb({
  name: 'vt',
  summary: "Sample a population's sensitive volume-time",
  options: { ...VOLUME_SAMPLE_OPTIONS, ...VOLUME_OPTIONS },
  headings: { Samples: '--samples --each --seed', ...VOLUME_HEADINGS },
  rules: SAMPLE_RULES,
  examples: [
    {
      description: 'Fit a population as a rate per volume, then find its volume-time in two years',
      run: `gw-population fit population-events.csv --hierarchical -c redshift -b 0,1.5 --include-dvdz ${SELECTION} --draws 20 -o population.ndjson && gw-rate vt population.ndjson ${SELECTION} -T 2 | gw-credible -c vt`,
    },
  ],
  run: async (job, options) => (await import('./run-population.js')).writeSamples(job, options, 'vt'),
});

export const integrated = defineVerb({
  name: 'integrated',
  summary: "Sample a population's integrated merger rate",
  options: { detections, ...VOLUME_SAMPLE_OPTIONS, ...VOLUME_OPTIONS },
  headings: { Samples: '--samples --each --events --seed', ...VOLUME_HEADINGS },
  rules: SAMPLE_RULES,
  examples: [
    {
      description: 'Median and credible interval of the rate, in Gpc^-3 yr^-1',
      run: `gw-rate integrated population.ndjson ${SELECTION} -T 2 | gw-credible -c rate`,
    },
  ],
  run: async (job, options) => (await import('./run-population.js')).writeSamples(job, options, 'rate'),
});

export const differential = defineVerb({
  name: 'differential',
  summary: "Compute a population's differential rate, with credible bands",
  options: DIFFERENTIAL_OPTIONS,
  headings: {
    'Grid and bands': '--column --at --at-file --bounds --points --level --degrees --per-coordinate',
    'Integrated rate': '--events --rate --rate-file --seed',
    ...VOLUME_HEADINGS,
  },
  rules: DIFFERENTIAL_RULES,
  examples: [
    {
      description: 'Merger rate at three redshifts',
      run: `gw-rate differential population.ndjson ${SELECTION} -T 2 --at 0.2,0.4,0.6`,
    },
  ],
  run: async (job, options) => (await import('./run-population.js')).writeDifferential(job, options),
});

export const normaliseAlpha = defineVerb({
  name: 'normalise-alpha',
  aliases: ['normalize-alpha'],
  summary: 'Correct the alpha factor of draws whose selection function included dV/dz/(1+z)',
  options: NORMALISE_OPTIONS,
  examples: [
    {
      description: 'Convert an alpha factor to the detectable fraction',
      run: 'gw-population mixture -c z -b 0,2 --mean 0.5 --std 0.1 --alpha-factor 0.25 | gw-rate normalise-alpha --z-max 2',
    },
  ],
  run: async (job, options) => (await import('./run-population.js')).writeNormalised(job, options),
});
