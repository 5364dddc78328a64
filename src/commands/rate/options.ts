/** Options of the verbs that classify candidates as signal or noise. */
import type { VerbRule } from '../../lib/cli/option-rules.js';
import { type OptionValues, type Parser, flag, option, repeated, text } from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';
import type { PriorShapes } from '../../lib/inference/signal-fraction.js';
import { type VolumeTimeUnit, isInSafeRange, parseVolumeTimeUnit } from '../../lib/inference/volume-time.js';
import { cellToNumber } from '../../lib/tables/cell.js';

const threshold: Parser<number> = (given) => {
  const value = cellToNumber(given) ?? NaN;
  if (Number.isNaN(value)) throw new UsageError(`${quote(given)} is not a number`);
  return value;
};

const prior: Parser<PriorShapes> = (given) => {
  const named = new Map(Object.entries({ jeffreys: '-0.5,-0.5', flat: '0,0', uniform: '0,0' }));
  const powers = (named.get(given.toLowerCase()) ?? given)
    .split(',')
    .map((part) => cellToNumber(part) ?? NaN);
  if (powers.length === 2 && powers.every((power) => power >= -0.9 && power <= 1e6))
    return { signal: powers[0] + 1, background: powers[1] + 1 };
  throw new UsageError(
    `${quote(given)} is not jeffreys, flat, or two exponents of at least -0.9, such as -0.5,0`,
  );
};

export const CANDIDATE_OPTIONS = {
  table: option('-t, --table <name>', 'table of candidates to read, if a document has several', text),
  ratio: option(
    '--f-over-b <expression>',
    'column or expression for f/b, the ratio of signal density to noise density (default the field f_over_b)',
    text,
  ),
  lnRatio: option(
    '--ln-f-over-b <expression>',
    'column or expression for ln(f/b), the log ratio of signal density to noise density (default the field ln_f_over_b)',
    text,
  ),
  rankingStatPdf: repeated(
    '--ranking-stat-pdf <file>',
    'read the signal and noise densities from this gstlal RankingStatPDF',
    text,
  ),
  noExtinction: flag(
    '--no-extinction',
    'do not correct the RankingStatPDF for the loss of quiet candidates in clustering',
  ),
  background: repeated(
    '--background <file>',
    'estimate the noise density from these background triggers',
    text,
  ),
  injections: repeated(
    '--injections <file>',
    'estimate the signal density from these found injections',
    text,
  ),
  weight: option(
    '--weight <expression>',
    "weight of each injection, such as distance^2, or none (default the injections' weight column, if any)",
    text,
  ),
  statistic: option(
    '--statistic <expression>',
    'column or expression for the ranking statistic; required with --background (default likelihood)',
    text,
  ),
  threshold: option(
    '--threshold <value>',
    'use only triggers whose --statistic is at least this significant (default the zero-lag peak of --ranking-stat-pdf, else no threshold)',
    threshold,
    { aliases: ['--likelihood-threshold'] },
  ),
  prior: option(
    '--prior <prior>',
    'prior on the expected counts: jeffreys, flat, or exponents A,B for signal^A background^B',
    prior,
    {
      default: 'jeffreys',
    },
  ),
};

export const CANDIDATE_RULES: VerbRule[] = [
  { when: '--f-over-b', conflicts: '--ln-f-over-b' },
  { when: '--f-over-b or --ln-f-over-b', conflicts: '--ranking-stat-pdf or --background or --injections' },
  { when: '--ranking-stat-pdf', conflicts: '--background or --injections' },
  { when: '--background or --injections', requires: ['--background', '--injections', '--statistic'] },
  {
    when: '--statistic or --threshold',
    requires: '--ranking-stat-pdf or --background or --injections',
    advice: 'ratios read from a field are already normalised above a threshold',
  },
  { when: '--weight', requires: '--injections' },
  { when: '--no-extinction', requires: '--ranking-stat-pdf' },
];

export type CandidateOptions = OptionValues<typeof CANDIDATE_OPTIONS>;

interface Amount {
  value: number;
  unit?: VolumeTimeUnit;
  isPercent?: boolean;
}

const amount: Parser<Amount> = (given) => {
  const [, digits, rest = ''] = /^\s*([\d.]+(?:e[+-]?\d+)?)[\s*]*(.*)$/i.exec(given) ?? [];
  const value = Number(digits);
  if (!Number.isFinite(value))
    throw new UsageError(`${quote(given)} is not an amount such as '0.3 Gpc^3 yr'`);
  return rest === '%'
    ? { value, isPercent: true }
    : { value, unit: rest ? parseVolumeTimeUnit(rest) : undefined };
};

export const positiveAmount: Parser<Amount> = (given) => {
  const parsed = amount(given);
  if (isInSafeRange(parsed.value) && !parsed.isPercent) return parsed;
  throw new UsageError(`${quote(given)} is not a positive amount such as '0.3 Gpc^3 yr'`);
};

export const MODEL_OPTIONS = {
  soup: flag(
    '--alphabet-soup',
    "use gstlal's alphabet-soup model, in which each of the two loudest candidates has its own signal class",
  ),
  exactRatios: flag(
    '--exact-ratios',
    'ignore the uncertainty of the ratios f/b estimated from --background and --injections',
    { requires: '--background' },
  ),
  vt: option(
    '--vt <amount>',
    "sensitive volume-time, such as '0.3 Gpc^3 yr', for converting counts to rates",
    positiveAmount,
  ),
  vtFile: option(
    '--vt-file <file>',
    'read the volume-time and its error from the output of gw-upperlimit volume',
    text,
    { conflicts: '--vt' },
  ),
  vtError: option('--vt-error <amount>', 'uncertainty of the volume-time, such as 0.03 or 10%', amount, {
    requires: '--vt or --vt-file',
  }),
};

export type ModelOptions = OptionValues<typeof MODEL_OPTIONS>;

export const RATE_FLAGS = '--vt --vt-file --vt-error';

export const CANDIDATE_HEADINGS = {
  'Candidates and their ratios f/b': '--table --f-over-b --ln-f-over-b',
  'Estimating f/b from a ranking statistic':
    '--statistic --threshold --background --injections --weight --exact-ratios --ranking-stat-pdf --no-extinction',
  Model: '--prior --alphabet-soup',
};
