import { orSexagesimal } from '../../lib/cli/angle-options.js';
import type { GivenAngle } from '../../lib/quantities/sexagesimal.js';
import type { VerbRule } from '../../lib/cli/option-rules.js';
import {
  type OptionValues,
  type Parser,
  flag,
  fraction,
  list,
  nonNegative,
  number,
  numberWhere,
  oneOf,
  option,
  positive,
  repeated,
  text,
} from '../../lib/cli/options.js';

const percent = numberWhere('a percentage above 0 and at most 100', (value) => value > 0 && value <= 100);
const order = numberWhere(
  'a whole number from 1 to 32',
  (value) => Number.isInteger(value) && value >= 1 && value <= 32,
);
const point: Parser<GivenAngle[]> = (given) => given.split(',').map((part) => orSexagesimal(number)(part));

const SEARCH = '--at or --catalogue';
const NO_REGIONS = `${SEARCH} or --emit=info or --emit=pdf`;
const ONE_DIMENSION = 'input=one-dimensional';
const SKY_MAP = 'input=sky map';
const NOT_SAMPLES = `${SKY_MAP} or table=density`;

export const OPTIONS = {
  levels: list(
    '-l, --level <fractions>',
    'credible levels, as fractions (default 0.9 for intervals, 0.5,0.9 for regions)',
    fraction,
    { conflicts: NO_REGIONS },
  ),
  percents: list('-p, --contour <percent>', 'credible levels as percentages', percent, {
    conflicts: NO_REGIONS,
  }),
  columns: list(
    '-c, --column <names>',
    'columns to use: parameters of samples, or coordinates of a density (default all)',
    text,
    { conflicts: SKY_MAP },
  ),
  interval: option(
    '--interval <kind>',
    'kind of interval in one dimension; upper and lower are one-sided limits (default equal-tailed)',
    oneOf('equal-tailed', 'narrowest', 'hpd', 'from-mode', 'upper', 'lower'),
    { requires: ONE_DIMENSION, conflicts: NO_REGIONS, usedWith: '--level or --contour or level=the default' },
  ),
  moments: list('--moment <orders>', 'also report the moments of these orders', order, {
    requires: ONE_DIMENSION,
    conflicts: SEARCH,
    unusedWith: '--emit=pdf',
  }),
  about: option('--about <value>', 'value about which --moment is computed (default the mean)', number, {
    requires: '--moment',
  }),
  areas: list(
    '-a, --area <sizes>',
    'report the probability in the most probable region of this size, in square degrees on the sky',
    positive,
    { conflicts: [NO_REGIONS, ONE_DIMENSION] },
  ),
  heights: list(
    '--height <densities>',
    'report the region where the normalised density exceeds this value',
    nonNegative,
    {
      conflicts: NO_REGIONS,
    },
  ),
  at: repeated(
    '--at <point>',
    'report the searched area and credible level of a point: RA,DEC[,MPC] on the sky, otherwise X[,Y[,Z]]',
    point,
    { requires: '--emit=regions', conflicts: '--catalogue' },
  ),
  catalogue: option(
    '--catalogue <file>',
    'report the searched area and credible level of each row of a table; - for stdin',
    text,
    { aliases: ['--catalog'], requires: '--emit=regions' },
  ),
  volume: flag('--volume', "also report a sky map's distances and volumes", {
    requires: SKY_MAP,
    conflicts: '--emit=cells',
  }),
  modes: flag('--modes', 'also count the disconnected patches in each region of a sky map', {
    requires: [SKY_MAP, '--emit=regions'],
  }),
  rule: option(
    '--rule <rule>',
    "how to count a region's last cell: in part (interpolate), whole (cover), or rounded to the nearest cell (default interpolate)",
    oneOf('interpolate', 'cover', 'nearest'),
    { conflicts: [NO_REGIONS, ONE_DIMENSION] },
  ),
  emit: option(
    '--emit <what>',
    'what to write: credible intervals or regions, the cells in the regions, the normalised density, or a summary of the input',
    oneOf('regions', 'cells', 'pdf', 'info'),
    { default: 'regions' },
  ),
  degrees: flag('--degrees', 'read and write ra and dec in degrees instead of radians', {
    requires: `${SKY_MAP} or input=sky grid`,
    usedWith: `${SEARCH} or --emit=cells or --emit=info or input=sky grid`,
  }),
  perCoordinate: flag(
    '--per-coordinate',
    "treat a sky grid's density as per unit of ra, dec and distance, not per steradian or volume",
    { requires: 'input=sky grid' },
  ),
  table: option('-t, --table <name>', 'read only this analysis, event or table of the input', text, {
    aliases: ['--label'],
    conflicts: SKY_MAP,
  }),
  by: list('--by <columns>', 'group rows by these columns', text, { conflicts: SKY_MAP }),
  density: option(
    '--density <column>',
    'column that contains the density, or none to read the rows as samples (default detected from the column names)',
    text,
    { conflicts: SKY_MAP },
  ),
  weight: option(
    '--weight <column>',
    'column or expression for the sample weights, or none to ignore weights (default detected from the column names)',
    text,
    { conflicts: NOT_SAMPLES },
  ),
  burnIn: option(
    '--burn-in <steps>',
    'number of initial steps of each chain, or rows of a table, to discard (default the burn-in stored in the file, or half of an emcee chain)',
    numberWhere('a whole number, 0 or more', (value) => Number.isInteger(value) && value >= 0),
    { conflicts: NOT_SAMPLES },
  ),
  log: flag('--log', 'read the --density or --weight column as natural logarithms', {
    requires: '--density or --weight',
    usedWith: '--weight or table=density',
    unusedWith: '--weight=none',
  }),
  bandwidth: option(
    '--bandwidth <width>',
    'bandwidth of the kernel density estimate of samples (default estimated from the samples)',
    positive,
    { conflicts: NOT_SAMPLES },
  ),
};

export const RULES: VerbRule[] = [
  { when: '--emit=cells', conflicts: ONE_DIMENSION, advice: 'try --emit pdf' },
  { when: '--emit=pdf', requires: ONE_DIMENSION, advice: 'try --emit cells' },
];

export type Options = OptionValues<typeof OPTIONS>;
