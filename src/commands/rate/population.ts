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

export const vt = defineVerb({
  name: 'vt',
  summary: "Samples of a population's sensitive volume-time",
  options: { ...VOLUME_SAMPLE_OPTIONS, ...VOLUME_OPTIONS },
  rules: SAMPLE_RULES,
  examples: [
    {
      says: 'Fit a population as a rate per volume, then find its volume-time in two years',
      run: `gw-population fit population-events.csv --hierarchical -c redshift -b 0,1.5 --include-dvdz ${SELECTION} --draws 20 -o population.ndjson && gw-rate vt population.ndjson ${SELECTION} -T 2 | gw-credible -c vt`,
    },
  ],
  run: async (job, options) => (await import('./run-population.js')).writeSamples(job, options, 'vt'),
});

export const integrated = defineVerb({
  name: 'integrated',
  summary: "Samples of a population's rate",
  options: { detections, ...VOLUME_SAMPLE_OPTIONS, ...VOLUME_OPTIONS },
  rules: SAMPLE_RULES,
  examples: [
    {
      says: 'The rate, in Gpc^-3 yr^-1',
      run: `gw-rate integrated population.ndjson ${SELECTION} -T 2 | gw-credible -c rate`,
    },
  ],
  run: async (job, options) => (await import('./run-population.js')).writeSamples(job, options, 'rate'),
});

export const differential = defineVerb({
  name: 'differential',
  summary: "A population's rate density, with bands",
  options: DIFFERENTIAL_OPTIONS,
  rules: DIFFERENTIAL_RULES,
  examples: [
    {
      says: 'The rate against redshift',
      run: `gw-rate differential population.ndjson ${SELECTION} -T 2 --at 0.2,0.4,0.6`,
    },
  ],
  run: async (job, options) => (await import('./run-population.js')).writeDifferential(job, options),
});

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
  run: async (job, options) => (await import('./run-population.js')).writeNormalised(job, options),
});
