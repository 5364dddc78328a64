import type { VerbGroup } from '../../lib/cli/command.js';
import { meanMchirp, rings, segments, slides } from './documents.js';
import { offsource } from './offsource.js';
import { antenna, horizon, triggers } from './sky.js';
import { order, thresholds } from './thresholds.js';
import { trials } from './trials.js';

export default {
  name: 'gw-grb',
  summary: 'Plan a search around an external trigger: horizons, on- and off-source windows, and trials',
  verbs: [
    horizon,
    antenna,
    thresholds,
    offsource,
    trials,
    triggers,
    order,
    segments,
    rings,
    slides,
    meanMchirp,
  ],
} satisfies VerbGroup;
