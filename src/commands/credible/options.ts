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
const point: Parser<number[]> = (given) => given.split(',').map((part) => number(part));

export const OPTIONS = {
  levels: list(
    '-l, --level <fractions>',
    'credible levels; 0.9 for intervals and 0.5,0.9 for regions unless given',
    fraction,
  ),
  percents: list('-p, --contour <percent>', 'credible levels as percentages', percent),
  columns: list(
    '-c, --column <names>',
    'parameters of samples, or coordinates of a density; all unless given',
    text,
  ),
  interval: option(
    '--interval <kind>',
    'the kind of interval in one dimension, equal-tailed unless given; upper and lower are one-sided limits',
    oneOf('equal-tailed', 'narrowest', 'hpd', 'from-mode', 'upper', 'lower'),
  ),
  moments: list('--moment <orders>', 'also give these moments', order),
  about: option('--about <value>', 'take those moments about this value, not the mean', number),
  areas: list(
    '-a, --area <sizes>',
    'the probability in the best region of this size; square degrees on the sky',
    positive,
  ),
  heights: list('--height <densities>', 'the level and region above this normalised density', nonNegative),
  at: repeated(
    '--at <point>',
    'the searched area and level of a point: RA,DEC[,MPC] on the sky, else X[,Y[,Z]]',
    point,
  ),
  catalogue: option('--catalogue <file>', 'the same for each row of a table; - for stdin', text, {
    aliases: ['--catalog'],
  }),
  volume: flag('--volume', "also give a sky map's distances and volumes"),
  modes: flag('--modes', 'also count the separate patches of each region of a sky map'),
  rule: option(
    '--rule <rule>',
    'how a region ends: in part of a cell (unless given), with all of it, or at the nearest whole cell',
    oneOf('interpolate', 'cover', 'nearest'),
  ),
  emit: option(
    '--emit <what>',
    "credible intervals or regions, the regions' cells, the normalised density, or facts about the input",
    oneOf('regions', 'cells', 'pdf', 'info'),
    { default: 'regions' },
  ),
  degrees: flag('--degrees', 'ra and dec are in degrees, in and out, not radians'),
  perCoordinate: flag(
    '--per-coordinate',
    "a sky grid's density is per unit of ra, dec and distance, not per steradian or volume",
  ),
  table: option('-t, --table <name>', 'only this analysis, event or table of the file', text, {
    aliases: ['--label'],
  }),
  by: list('--by <columns>', 'treat rows apart that differ in these columns', text),
  density: option(
    '--density <column>',
    'the column that holds a density, if it has another name; none for samples',
    text,
  ),
  weight: option(
    '--weight <column>',
    "the column of the samples' weights, if it has another name; none to ignore them",
    text,
  ),
  log: flag('--log', 'the column named by --density or --weight holds natural logarithms'),
  bandwidth: option(
    '--bandwidth <width>',
    'width of the kernel that smooths samples; from the samples unless given',
    positive,
  ),
};

export type Options = OptionValues<typeof OPTIONS>;
