/** The options of the verbs that weigh candidates. */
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
  throw new UsageError(`${quote(given)} is not jeffreys, flat, or two powers from -0.9 up such as -0.5,0`);
};

export const CANDIDATE_OPTIONS = {
  table: option('-t, --table <name>', 'the table of candidates, if a document has several', text),
  ratio: option(
    '--f-over-b <expression>',
    'ratio of signal density to noise density (default: the field f_over_b)',
    text,
  ),
  lnRatio: option(
    '--ln-f-over-b <expression>',
    'logarithm of the ratio f/b (default: the field ln_f_over_b)',
    text,
  ),
  rankingStatPdf: repeated(
    '--ranking-stat-pdf <file>',
    "take the densities from gstlal's RankingStatPDF",
    text,
  ),
  noExtinction: flag(
    '--no-extinction',
    'do not correct the RankingStatPDF for the loss of quiet candidates in clustering',
  ),
  background: repeated('--background <file>', 'estimate the noise density from these triggers', text),
  injections: repeated(
    '--injections <file>',
    'estimate the signal density from these found injections',
    text,
  ),
  weight: option(
    '--weight <expression>',
    'weight of each injection, such as distance^2, or none (default: its weight column, if any)',
    text,
  ),
  statistic: option(
    '--statistic <expression>',
    'ranking statistic (default for a RankingStatPDF: likelihood)',
    text,
  ),
  threshold: option(
    '--threshold <value>',
    'use only triggers at least this loud (default for a RankingStatPDF: its zero-lag peak)',
    threshold,
    { aliases: ['--likelihood-threshold'] },
  ),
  prior: option('--prior <prior>', 'jeffreys, flat, or A,B for signal^A background^B', prior, {
    default: 'jeffreys',
  }),
};

export const CANDIDATE_RULES: VerbRule[] = [
  { when: '--f-over-b', conflicts: '--ln-f-over-b' },
  { when: '--f-over-b or --ln-f-over-b', conflicts: '--ranking-stat-pdf or --background or --injections' },
  { when: '--ranking-stat-pdf', conflicts: '--background or --injections' },
  { when: '--background or --injections', requires: ['--background', '--injections', '--statistic'] },
  {
    when: '--statistic or --threshold',
    requires: '--ranking-stat-pdf or --background or --injections',
    advice: 'given ratios are already normalised to a threshold',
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
  soup: flag('--alphabet-soup', 'give each of the two loudest candidates a class of its own'),
  exactRatios: flag(
    '--exact-ratios',
    'ignore the uncertainty of the ratios f/b that --background and --injections give',
    { requires: '--background' },
  ),
  vt: option(
    '--vt <amount>',
    "the sensitive volume-time, such as '0.3 Gpc^3 yr', to turn counts into rates",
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
