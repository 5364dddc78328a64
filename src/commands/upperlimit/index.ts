import type { VerbGroup } from '../../lib/cli/command.js';
import { efficiency, match, volume } from './injection-verbs.js';
import { limit } from './limit.js';
import { loudest } from './loudest.js';
import { slope } from './slope.js';

export default {
  name: 'gw-upperlimit',
  summary: 'Loudest-event upper limits on a rate, and sensitive volumes from injections',
  verbs: [limit, volume, efficiency, loudest, match, slope],
  defaultVerb: 'limit',
} satisfies VerbGroup;
