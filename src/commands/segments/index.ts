import type { VerbGroup } from '../../lib/cli/command.js';
import { annotate, cat, info, select } from './listing.js';
import { query } from './query.js';
import { connects, contains, disjoint, intersects } from './predicates.js';
import { intersect, subtract, union, xor } from './sets.js';
import { clip, coalesce, contract, invert, pad, protract, round, shift } from './transforms.js';
import { definer, vetoes } from './vetoes.js';

export default {
  name: 'gw-segments',
  summary: 'Combine, convert and query segment lists, data-quality flags and veto definers',
  verbs: [
    ...[cat, info, select, annotate],
    ...[union, intersect, subtract, xor],
    ...[coalesce, invert, pad, protract, contract, shift, round, clip],
    ...[contains, intersects, connects, disjoint],
    ...[definer, vetoes, query],
  ],
} satisfies VerbGroup;
