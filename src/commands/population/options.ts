/** Options that several verbs share, gw-rate's population verbs among them. */
import {
  type OptionSpec,
  type OptionValues,
  type Parser,
  flag,
  fraction,
  list,
  number,
  numberWhere,
  option,
  positiveCount,
  repeated,
  text,
} from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';
import { warn } from '../../lib/log.js';
import type { Cosmology } from '../../lib/population/cosmology.js';
import type { Range } from '../../lib/population/space.js';

/** `1,2`, or with FIGARO's brackets, `[[1,2],[3,4]]`. */
export const numbers: Parser<number[]> = (given) =>
  given
    .replace(/[[\]]/g, '')
    .split(',')
    .map((part) => number(part.trim()));

const ranges: Parser<Range[]> = (given) => {
  const ends = numbers(given);
  const pairs = ends.flatMap((low, at): Range[] => (at % 2 === 0 ? [[low, ends[at + 1]]] : []));
  if (pairs.every(([low, high]) => low < high)) return pairs;
  throw new UsageError(`${quote(given)} is not LOW,HIGH with the lower first`);
};

export const range: Parser<Range> = (given) => {
  const [first, ...others] = ranges(given);
  if (others.length > 0) warn(`${quote(given)} is several ranges, and only the first counts`);
  return first;
};

export function boundsOption(help: string): OptionSpec<Range[]> {
  const spec = repeated('-b, --bounds <low,high>', help, ranges);
  return { ...spec, parse: (texts) => spec.parse(texts).flat() };
}

/** The values of an option, one for each parameter; with `mayShare`, a single one serves them all. */
export function perAxis<Value>(
  flagName: string,
  given: readonly Value[],
  names: readonly string[],
  mayShare = false,
): Value[] | undefined {
  if (given.length === 0) return undefined;
  if (given.length === names.length) return [...given];
  if (given.length === 1 && mayShare) return names.map(() => given[0]);
  throw new UsageError(`${flagName} has ${given.length}; give one for each of ${names.join(', ')}`);
}

const COSMOLOGIES = new Map<string, Cosmology>([
  ['planck18', { h0: 67.4, omegaMatter: 0.315 }],
  ['planck15', { h0: 67.9, omegaMatter: 0.3065 }],
  ['planck15-bao', { h0: 67.74, omegaMatter: 0.3089 }],
]);

const cosmology: Parser<Cosmology> = (given) => {
  const named = COSMOLOGIES.get(given.toLowerCase());
  if (named) return named;
  const [h0, omegaMatter, extra] = given.split(',').map(Number);
  if (h0 >= 10 && h0 <= 1000 && omegaMatter >= 0.001 && omegaMatter <= 1 && extra === undefined)
    return { h0, omegaMatter };
  throw new UsageError(
    `${quote(given)} is not Planck18, Planck15, Planck15-BAO, or H0,OMEGA_M such as 70,0.3`,
  );
};

export function cosmologyOption(name: string): OptionSpec<Cosmology> {
  const help = 'Planck18, Planck15, Planck15-BAO, or H0,OMEGA_M of a flat universe';
  return option('--cosmology <name>', help, cosmology, { default: name });
}

export const labelOption = option('-t, --label <name>', 'only this event, analysis or table', text, {
  aliases: ['--table'],
});
export const noProbitOption = flag(
  '--no-probit',
  'use the parameters as they are; the density then passes the bounds',
);

export const DRAWS_OPTIONS = {
  names: list('--names <names>', "names for the parameters, which FIGARO's files lack", text),
  label: option('-t, --label <name>', 'only this density of several', text),
};

export const SELECTION_OPTIONS = {
  selection: option('--selection <expression>', 'the chance of detection, from the parameters', text, {
    aliases: ['--selfunc'],
  }),
  selectionTable: option(
    '--selection-table <file>',
    'the same on a grid, in the column selection or p_det',
    text,
  ),
};

export const INJECTION_OPTIONS = {
  injections: option('--injections <file>', 'estimate the selection from these injections', text),
  totalInjections: option('--total-injections <n>', 'how many were made, found or not', positiveCount),
  injectionDensity: option(
    '--injection-density <expression>',
    'the density that they were drawn from, in the fitted parameters; sampling_pdf unless given',
    text,
  ),
  found: option(
    '--found <expression>',
    "which were found, such as 'far < 1'; else the column found, or all",
    text,
  ),
};

export const COSMOLOGY_OPTIONS = {
  redshiftName: option(
    '--redshift-name <name>',
    'the parameter that is the redshift, if not redshift or z',
    text,
  ),
  cosmology: cosmologyOption('Planck18'),
};

export const GRID_OPTIONS = {
  columns: list('-c, --column <names>', 'keep these parameters, and integrate over the others', text),
  bounds: boundsOption('the range of the grid along each'),
  points: list(
    '-n, --points <n>',
    'points along each; 1000 in one dimension, 200 in two, 50 in three, else 15',
    numberWhere('a whole number from 2 up', (value) => Number.isSafeInteger(value) && value >= 2),
  ),
  at: repeated(
    '--at <point>',
    'evaluate here, not on a grid; give a value for each parameter, with commas',
    numbers,
  ),
  atFile: option('--at-file <file>', 'evaluate at each row of this table', text),
  levels: list('--level <fractions>', 'the credible levels of the bands', fraction, { default: '0.68,0.9' }),
  degrees: flag('--degrees', 'ra and dec are in degrees, not radians'),
  perCoordinate: flag(
    '--per-coordinate',
    'on the sky, give densities per unit of ra, dec and distance, not per steradian or Mpc³',
  ),
};

export type DrawsOptions = OptionValues<typeof DRAWS_OPTIONS>;
export type GridOptions = OptionValues<typeof GRID_OPTIONS>;
export type SelectionOptions = OptionValues<typeof SELECTION_OPTIONS> &
  Partial<OptionValues<typeof INJECTION_OPTIONS>>;
