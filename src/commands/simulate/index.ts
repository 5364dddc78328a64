import type { VerbGroup } from '../../lib/cli/command.js';
import { noise } from './noise.js';

export default {
  name: 'gw-simulate',
  summary: 'Simulate detector noise and the signals of compact binaries',
  verbs: [noise],
} satisfies VerbGroup;
