/** The options that gw-population and gw-rate share. */
import { UsageError, quote } from '../errors.js';
import { warn } from '../log.js';
import type { Cosmology } from '../population/cosmology.js';
import type { AxisRange } from '../population/space.js';
import { orSexagesimal } from './angle-options.js';
import type { VerbRule } from './option-rules.js';
import {
  type OptionRules,
  type OptionSpec,
  type OptionValues,
  type Parser,
  flag,
  fraction,
  list,
  number,
  numberWhere,
  option,
  positive,
  positiveCount,
  repeated,
  text,
} from './options.js';

/** `1,2`, or with FIGARO's brackets, `[[1,2],[3,4]]`. */
const partsOf = (given: string): string[] =>
  given
    .replace(/[[\]]/g, '')
    .split(',')
    .map((part) => part.trim());

export const numbers: Parser<number[]> = (given) => partsOf(given).map((part) => number(part));

const ranges: Parser<AxisRange[]> = (given) => {
  const ends = numbers(given);
  const pairs = ends.flatMap((low, at): AxisRange[] => (at % 2 === 0 ? [[low, ends[at + 1]]] : []));
  if (pairs.every(([low, high]) => low < high)) return pairs;
  throw new UsageError(`${quote(given)} is not LOW,HIGH with the lower first`);
};

export const range: Parser<AxisRange> = (given) => {
  const [first, ...others] = ranges(given);
  if (others.length > 0) warn(`${quote(given)} has several ranges; only the first is used`);
  return first;
};

export function boundsOption(help: string, rules?: OptionRules): OptionSpec<AxisRange[]> {
  const spec = repeated('-b, --bounds <low,high>', help, ranges, rules);
  return { ...spec, parse: (texts) => spec.parse(texts).flat() };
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

export function cosmologyOption(name: string, rules?: OptionRules): OptionSpec<Cosmology> {
  const help = 'cosmology: Planck18, Planck15, Planck15-BAO, or H0,OMEGA_M for a flat universe';
  return option('--cosmology <name>', help, cosmology, { default: name, ...rules });
}

export const labelOption = option('-t, --label <name>', 'read only this event, analysis or table', text, {
  aliases: ['--table'],
});
export const noProbitOption = flag(
  '--no-probit',
  'do not apply the probit map; the density then extends past the bounds',
);

export const DRAWS_OPTIONS = {
  names: list('--names <names>', 'parameter names, for FIGARO files, which do not store them', text),
  label: option('-t, --label <name>', 'use only the density with this label', text),
};

export const SELECTION_OPTIONS = {
  selection: option(
    '--selection <expression>',
    'detection probability, as an expression of the parameters',
    text,
    {
      aliases: ['--selfunc'],
    },
  ),
  selectionTable: option(
    '--selection-table <file>',
    'table of the detection probability on a grid, in the column selection or p_det',
    text,
    { conflicts: '--selection' },
  ),
};

export const snrThresholdOption = option(
  '--snr-threshold <snr>',
  'SNR above which an LVK injection with no search results (O1, O2) counts as found (default 10)',
  positive,
);

export const INJECTION_OPTIONS = {
  injections: option('--injections <file>', 'estimate the selection function from these injections', text),
  totalInjections: option(
    '--total-injections <n>',
    'total number of injections generated, found or missed (default the number recorded in an LVK file)',
    positiveCount,
  ),
  injectionDensity: option(
    '--injection-density <expression>',
    'density that the injections were drawn from, in the fitted parameters (default from sampling_pdf or the lnpdraw columns)',
    text,
  ),
  found: option(
    '--found <expression>',
    "condition for an injection to count as found, such as 'far < 1' (default the column found, else --far-threshold in an LVK file, else all)",
    text,
    { conflicts: '--far-threshold or --snr-threshold' },
  ),
  farThreshold: option(
    '--far-threshold <per-year>',
    'count an injection as found if its false-alarm rate in any search is below this (default 1 in an LVK file)',
    positive,
  ),
  snrThreshold: snrThresholdOption,
};

export const SELECTION_RULES: VerbRule[] = [
  { when: '--injections', conflicts: '--selection or --selection-table' },
  {
    when: '--total-injections or --injection-density or --found or --far-threshold or --snr-threshold',
    requires: '--injections',
  },
];

export const COSMOLOGY_OPTIONS = {
  redshiftName: option(
    '--redshift-name <name>',
    'name of the redshift parameter (default redshift or z)',
    text,
  ),
  cosmology: cosmologyOption('Planck18'),
};

export const GRID_OPTIONS = {
  columns: list('-c, --column <names>', 'keep these parameters, and marginalise over the others', text),
  bounds: boundsOption('range of the grid along each parameter', { conflicts: '--at or --at-file' }),
  points: list(
    '-n, --points <n>',
    'grid points along each parameter (default 1000 in one dimension, 200 in two, 50 in three, else 15)',
    numberWhere('an integer of at least 2', (value) => Number.isSafeInteger(value) && value >= 2),
    { conflicts: '--at or --at-file' },
  ),
  at: repeated(
    '--at <point>',
    'evaluate at this point instead of on a grid: one value per parameter, separated by commas',
    (given) => partsOf(given).map((part) => orSexagesimal(number)(part)),
  ),
  atFile: option('--at-file <file>', 'evaluate at each row of this table instead of on a grid', text, {
    conflicts: '--at',
  }),
  levels: list('--level <fractions>', 'credible levels of the bands', fraction, { default: '0.68,0.9' }),
  degrees: flag('--degrees', 'ra and dec are in degrees, not radians', { requires: 'parameters=sky' }),
  perCoordinate: flag(
    '--per-coordinate',
    'report sky densities per unit of ra, dec and distance, instead of per steradian or Mpc³',
    { requires: 'parameters=sky' },
  ),
};

export type DrawsOptions = OptionValues<typeof DRAWS_OPTIONS>;
export type GridOptions = OptionValues<typeof GRID_OPTIONS>;
export type SelectionOptions = Partial<OptionValues<typeof SELECTION_OPTIONS & typeof INJECTION_OPTIONS>> & {
  cosmology?: Cosmology;
};
