import { orSexagesimal } from '../../lib/cli/angle-options.js';
import { finiteTime } from '../../lib/cli/finite-times.js';
import type { VerbRule } from '../../lib/cli/option-rules.js';
import {
  type OptionValues,
  type Parser,
  flag,
  fraction,
  list,
  number,
  numberWhere,
  oneOf,
  option,
  positive,
  repeated,
  text,
} from '../../lib/cli/options.js';
import { FRAME_OPTIONS } from '../../lib/cli/strain-options.js';
import { UsageError, quote } from '../../lib/errors.js';
import { SCHEMES } from '../../lib/plot/figure.js';
import { KINDS } from '../../lib/plot/request.js';
import { cellToNumber } from '../../lib/tables/cell.js';
import { gpsToSeconds } from '../../lib/time/gps.js';
import { SERIES_OPTIONS, SERIES_RULES } from './series-options.js';

const gpsSeconds: Parser<number> = (given) => gpsToSeconds(finiteTime(given));

const numberOrDate: Parser<number> = (given) =>
  (cellToNumber(given) === undefined ? gpsSeconds : number)(given);

const size: Parser<{ width: number; height: number }> = (given) => {
  const [width, height] = /^(\d+)x(\d+)$/.exec(given)?.slice(1).map(Number) ?? [0, 0];
  if (Math.min(width, height) >= 100 && Math.max(width, height) <= 5000) return { width, height };
  throw new UsageError(`${quote(given)} is not WIDTHxHEIGHT, each from 100 to 5000, such as 800x450`);
};

const scale = oneOf('linear', 'log');

const anyPicture = (...kinds: string[]): string => kinds.map((kind) => `picture=${kind}`).join(' or ');

export const OPTIONS = {
  kind: option('-k, --kind <kind>', 'kind of plot (default chosen from the data)', oneOf(...KINDS)),
  table: option('-t, --table <name>', 'table to draw, or one analysis in a file of samples', text),
  channel: option(
    '--channel <name>',
    'channel or detector to draw (default all, or the strain channel of a frame file)',
    text,
  ),
  ...FRAME_OPTIONS,
  x: option('-x, --x-column <expression>', 'column or expression on the x axis', text),
  y: repeated(
    '-y, --y-column <expression>',
    'column or expression on the y axis; repeat for several lines',
    text,
  ),
  color: option('--color <expression>', 'column or expression that colours dots and tiles, or none', text, {
    aliases: ['--colour'],
  }),
  columns: repeated(
    '-c, --column <expression>',
    'column or expression for a histogram, a posterior or a corner plot; one panel each',
    text,
  ),
  by: list(
    '--by <columns>',
    'group rows into curves or colours by these columns; none puts the rows of all inputs in one group',
    text,
  ),
  weight: option('--weight <expression>', 'weight of each row in a histogram or a posterior, or none', text),
  bins: option(
    '--bins <n>',
    'number of histogram bins (default chosen from the number of rows)',
    numberWhere(
      'a whole number from 1 to 100000',
      (value) => Number.isInteger(value) && value >= 1 && value <= 1e5,
    ),
  ),
  cumulative: flag('--cumulative', 'plot a cumulative histogram: the number of rows at or above each value'),
  livetime: option(
    '--livetime <seconds>',
    'time searched, for the expected count against IFAR (default the field livetime)',
    positive,
  ),
  backgroundFile: option(
    '--background <file>',
    'compare the candidates with this background, written by gw-coinc --output-background',
    text,
  ),
  levels: list(
    '--level <fraction>',
    'credible levels (default 0.9 for intervals, 0.5,0.9 for contours, all for bands)',
    fraction,
  ),
  trueValues: list(
    '--true-value <values>',
    'true values to mark: one for each panel or parameter, or RA,DEC on a sky map',
    orSexagesimal(numberOrDate),
  ),
  trueLabel: option('--true-label <text>', 'legend entry for --true-value', text, {
    default: 'True value',
    usedWith: '--true-value',
  }),
  injected: option(
    '--injected <curve>',
    'also draw this curve: an expression in x, or a file of two columns',
    text,
  ),
  injectedLabel: option('--injected-label <text>', 'legend entry for --injected', text, {
    default: 'Simulated',
    usedWith: '--injected',
  }),
  degrees: flag('--degrees', 'sky positions in the rows and in --true-value are in degrees'),
  view: option(
    '--view <part>',
    'part of a sky map to draw; auto adds a zoomed panel if the credible region is small',
    oneOf('auto', 'all', 'zoom'),
    { default: 'auto' },
  ),
  ...SERIES_OPTIONS,
  title: option('--title <text>', 'title of the plot or web page', text),
  labels: repeated(
    '--label <text>',
    'legend entry for each input, in order (default its channel or file name)',
    text,
  ),
  xlabel: option('--xlabel <text>', 'label of the x axis', text),
  ylabel: option('--ylabel <text>', 'label of the y axis', text),
  clabel: option('--clabel <text>', 'label of the colour bar', text),
  unit: option('--unit <unit>', 'unit of a rate or other main quantity, such as "Gpc^-3 yr^-1"', text),
  xscale: option('--xscale <scale>', 'scale of the x axis', scale),
  yscale: option('--yscale <scale>', 'scale of the y axis', scale),
  cscale: option('--cscale <scale>', 'scale of the colour bar', scale),
  xmin: option('--xmin <value>', 'left limit: a number, a date, or seconds from --epoch', numberOrDate),
  xmax: option('--xmax <value>', 'right limit: a number, a date, or seconds from --epoch', numberOrDate),
  ymin: option('--ymin <value>', 'lower limit of the y axis', number),
  ymax: option('--ymax <value>', 'upper limit of the y axis', number),
  cmin: option('--cmin <value>', 'lower limit of the colour bar', number),
  cmax: option('--cmax <value>', 'upper limit of the colour bar', number),
  cmap: option('--cmap <name>', 'colour map', oneOf(...SCHEMES)),
  epoch: option(
    '--epoch <time>',
    'time to use as zero on a time axis (default a round UTC time at the start of the data)',
    gpsSeconds,
  ),
  size: option('--size <WxH>', 'width and height in pixels (default 800x450 for most kinds)', size, {
    aliases: ['--geometry'],
  }),
  zoom: option(
    '--zoom <factor>',
    'scale a PNG by this factor',
    numberWhere('a number from 0.1 to 8', (value) => value >= 0.1 && value <= 8),
    { default: '1', usedWith: 'output=png' },
  ),
  to: option(
    '--to <format>',
    'output format; ndjson, csv and txt are for --emit tiles and --emit loudest (default from the suffix of -o, else svg for a plot and ndjson for records)',
    oneOf('svg', 'png', 'html', 'ndjson', 'csv', 'txt'),
  ),
};

/** Only warnings, since one line of a Makefile may draw many kinds of picture. */
export const RULES: VerbRule[] = [
  ...SERIES_RULES,
  { when: '--label', conflicts: 'output=html' },
  { when: '--table', unusedWith: anyPicture('sky map', 'bank', 'spectra', 'channel') },
  { when: '--channel', usedWith: anyPicture('channel') },
  { when: '--x-column', unusedWith: anyPicture('ranks', 'tiles') },
  {
    when: '--y-column',
    unusedWith: anyPicture(
      'ranks',
      'tiles',
      'histogram',
      'posterior',
      'corner',
      'intervals',
      'contour',
      'ifar',
      'foreground',
    ),
  },
  { when: '--column', usedWith: anyPicture('histogram', 'posterior', 'corner', 'bands', 'contour') },
  {
    when: '--color',
    usedWith: anyPicture('scatter', 'tiles', 'sky', 'found-missed'),
    unusedWith: anyPicture('contour'),
  },
  { when: '--by', usedWith: anyPicture('table'), unusedWith: anyPicture('foreground', 'found-missed') },
  { when: '--weight or --bins', usedWith: anyPicture('binned') },
  { when: '--cumulative', usedWith: anyPicture('histogram') },
  { when: '--bins', unusedWith: '--cumulative', unless: anyPicture('posterior') },
  { when: '--level', usedWith: anyPicture('posterior', 'corner', 'bands', 'contour', 'ifar', 'foreground') },
  { when: '--livetime', usedWith: anyPicture('ifar', 'foreground') },
  { when: '--background', usedWith: anyPicture('foreground') },
  {
    when: '--unit',
    usedWith: anyPicture('series', 'line', 'bars', 'bands', 'posterior', 'intervals', 'volume'),
    unusedWith: anyPicture('channel', 'contour'),
  },
  { when: '--degrees', usedWith: `--true-value or ${anyPicture('map')}` },
  { when: '--degrees', unusedWith: anyPicture('sky map'), unless: '--true-value' },
  { when: '--view', usedWith: [anyPicture('map'), anyPicture('contour')] },
  { when: '--epoch', usedWith: `--xmin or --xmax or --true-value or ${anyPicture('time')}` },
  { when: '--xlabel or --ylabel or --xscale or --yscale', unusedWith: anyPicture('map', 'corner') },
  { when: '--xmin or --xmax or --ymin or --ymax', unusedWith: anyPicture('map', 'corner') },
  { when: '--clabel or --cscale or --cmin or --cmax or --cmap', usedWith: anyPicture('coloured') },
];

export type PlotOptions = OptionValues<typeof OPTIONS>;
