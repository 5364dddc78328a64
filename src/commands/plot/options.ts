import { finiteTime } from '../../lib/cli/finite-times.js';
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
  repeated,
  text,
} from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';
import { SCHEMES } from '../../lib/plot/figure.js';
import { KINDS } from '../../lib/plot/request.js';
import { cellToNumber } from '../../lib/tables/cell.js';
import { gpsToSeconds } from '../../lib/time/gps.js';

const gpsSeconds: Parser<number> = (given) => gpsToSeconds(finiteTime(given));

const numberOrDate: Parser<number> = (given) =>
  (cellToNumber(given) === undefined ? gpsSeconds : number)(given);

const size: Parser<{ width: number; height: number }> = (given) => {
  const [width, height] = /^(\d+)x(\d+)$/.exec(given)?.slice(1).map(Number) ?? [0, 0];
  if (Math.min(width, height) >= 100 && Math.max(width, height) <= 5000) return { width, height };
  throw new UsageError(`${quote(given)} is not WIDTHxHEIGHT, each from 100 to 5000, such as 800x450`);
};

const scale = oneOf('linear', 'log');

export const OPTIONS = {
  kind: option('-k, --kind <kind>', 'the picture, if not the one that the data suggest', oneOf(...KINDS)),
  table: option('-t, --table <name>', 'the table to draw, or one analysis in a file of samples', text),
  channel: option('--channel <name>', 'the channel to draw, of several in a file', text),
  x: option('-x, --x-column <expression>', 'what goes across', text),
  y: repeated('-y, --y-column <expression>', 'what goes up; several make several lines', text),
  color: option('--color <expression>', 'what colours the dots or tiles, or none', text, {
    aliases: ['--colour'],
  }),
  columns: repeated(
    '-c, --column <expression>',
    'what to make a histogram or a posterior of; a panel each',
    text,
  ),
  by: list(
    '--by <columns>',
    'columns that divide the rows into curves or colours; none joins all files too',
    text,
  ),
  weight: option('--weight <expression>', 'the weight of each row in a histogram or a posterior', text),
  bins: option(
    '--bins <n>',
    'the number of bins',
    numberWhere(
      'a whole number from 1 to 100000',
      (value) => Number.isInteger(value) && value >= 1 && value <= 1e5,
    ),
  ),
  cumulative: flag('--cumulative', 'draw how many rows are at or above each value'),
  levels: list(
    '--level <fraction>',
    'of intervals (0.9 unless given), contours (0.5,0.9) and bands',
    fraction,
  ),
  trueValues: list(
    '--true-value <values>',
    'mark this value: one for each panel, or RA,DEC on the sky',
    numberOrDate,
  ),
  trueLabel: option('--true-label <text>', 'its name in the legend', text, { default: 'True value' }),
  injected: option('--injected <curve>', 'draw this too: an expression in x, or a file of two columns', text),
  injectedLabel: option('--injected-label <text>', 'its name in the legend', text, { default: 'Simulated' }),
  degrees: flag('--degrees', 'sky positions, of dots and of --true-value, are in degrees'),
  view: option(
    '--view <part>',
    'of a sky map; auto adds a close view of a small region',
    oneOf('auto', 'all', 'zoom'),
    { default: 'auto' },
  ),
  title: option('--title <text>', 'the title', text),
  xlabel: option('--xlabel <text>', 'the label of the x axis', text),
  ylabel: option('--ylabel <text>', 'the label of the y axis', text),
  clabel: option('--clabel <text>', 'the label of the colour bar', text),
  unit: option('--unit <unit>', 'the unit of a rate or other main quantity, such as "Gpc^-3 yr^-1"', text),
  xscale: option('--xscale <scale>', 'the scale of the x axis', scale),
  yscale: option('--yscale <scale>', 'the scale of the y axis', scale),
  cscale: option('--cscale <scale>', 'the scale of the colour bar', scale),
  xmin: option('--xmin <value>', 'the left limit: a number, a date, or seconds from --epoch', numberOrDate),
  xmax: option('--xmax <value>', 'the right limit', numberOrDate),
  ymin: option('--ymin <value>', 'the lower limit', number),
  ymax: option('--ymax <value>', 'the upper limit', number),
  cmin: option('--cmin <value>', 'the lower limit of the colours', number),
  cmax: option('--cmax <value>', 'the upper limit of the colours', number),
  cmap: option('--cmap <name>', 'the colours', oneOf(...SCHEMES)),
  epoch: option(
    '--epoch <time>',
    'the zero of a time axis; by default a round time at its start',
    gpsSeconds,
  ),
  size: option('--size <WxH>', 'in pixels; 800x450 for most kinds', size, { aliases: ['--geometry'] }),
  zoom: option(
    '--zoom <factor>',
    'pixels of a PNG for each of --size',
    numberWhere('a number from 0.1 to 8', (value) => value >= 0.1 && value <= 8),
    { default: '1' },
  ),
  to: option('--to <format>', 'the format, if not that of the suffix; svg otherwise', oneOf('svg', 'png')),
};

export type PlotOptions = OptionValues<typeof OPTIONS>;
