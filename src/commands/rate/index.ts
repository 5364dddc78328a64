import type { VerbGroup } from '../../lib/cli/command.js';
import { events } from './events.js';
import { pastro } from './pastro.js';
import { differential, integrated, normaliseAlpha, vt } from './population.js';
import { posterior } from './posterior.js';
import { sample } from './sample.js';

export default {
  name: 'gw-rate',
  summary: 'Event rates, rate posteriors and p_astro',
  verbs: [posterior, pastro, sample, events, vt, integrated, differential, normaliseAlpha],
} satisfies VerbGroup;
