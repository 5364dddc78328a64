import type { VerbGroup } from '../../lib/cli/command.js';
import { cat, list } from './channels.js';
import { fetch } from './fetch.js';
import { find } from './find.js';

export default {
  name: 'gw-data',
  summary: 'Find, fetch, list and convert detector data',
  verbs: [list, cat, find, fetch],
} satisfies VerbGroup;
