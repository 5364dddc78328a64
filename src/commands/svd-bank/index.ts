import type { VerbGroup } from '../../lib/cli/command.js';
import { build } from './build.js';
import { convert } from './convert.js';
import { coverage } from './coverage.js';
import { exportBank } from './export.js';
import { info } from './info.js';
import { place } from './place.js';
import { split } from './split.js';
import { verify } from './verify.js';

const command: VerbGroup = {
  name: 'gw-svd-bank',
  summary: 'Place template banks, and decompose them for multi-rate filtering',
  verbs: [build, place, coverage, exportBank, split, info, verify, convert],
  defaultVerb: 'build',
};

export default command;
