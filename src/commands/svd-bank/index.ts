import type { VerbGroup } from '../../lib/cli/command.js';
import { build } from './build.js';
import { convert } from './convert.js';
import { info } from './info.js';
import { split } from './split.js';
import { verify } from './verify.js';

const command: VerbGroup = {
  name: 'gw-svd-bank',
  summary: 'Split template banks and decompose them for multi-rate filtering',
  verbs: [build, split, info, verify, convert],
  defaultVerb: 'build',
};

export default command;
