import type { VerbGroup } from '../../lib/cli/command.js';
import { events } from './events.js';
import { pastro } from './pastro.js';
import { posterior } from './posterior.js';
import { sample } from './sample.js';

export default {
  name: 'gw-rate',
  summary: 'Event rates, rate posteriors and p_astro',
  verbs: [posterior, pastro, sample, events],
} satisfies VerbGroup;
