import type { VerbGroup } from '../../lib/cli/command.js';
import { glitches } from './glitches.js';
import { inject } from './inject.js';
import { injections } from './injections.js';
import { noise } from './noise.js';

export default {
  name: 'gw-simulate',
  summary: 'Simulate detector noise, glitches and the signals of compact binaries',
  verbs: [noise, injections, inject, glitches],
} satisfies VerbGroup;
