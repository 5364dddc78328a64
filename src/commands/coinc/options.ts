import {
  type OptionValues,
  count,
  flag,
  list,
  nonNegative,
  number,
  oneOf,
  option,
  positive,
  positiveCount,
  repeated,
  seconds,
  text,
} from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';
import type { JobPart } from '../../lib/pipeline/coinc/parts.js';
import type { TriggerCut } from '../../lib/pipeline/coinc/read.js';
import { normalizeName } from '../../lib/tables/fields.js';
import type { Gps } from '../../lib/time/gps.js';
import { DOCUMENT_OPTIONS, FIT_OPTIONS } from './ranking-options.js';

function duration(given: string): Gps {
  const value = seconds(given);
  if (value > 0n && value < 10n ** 18n) return value;
  throw new UsageError(`${quote(given)} is not a positive number of seconds`);
}

function detectors(given: string): string[] {
  const ifos = [...new Set(given.match(/[A-Z]\d/g))];
  if (ifos.length > 1 && /^([A-Z]\d[ ,]?)+$/.test(given)) return ifos;
  throw new UsageError(`${quote(given)} is not two or more detectors, such as H1,L1`);
}

function keepValues(given: string): { stat: number; factor: number }[] {
  const steps = given
    .replace(/^\[|\]$/g, '')
    .split(',')
    .map((step) => step.trim().split(':'));
  if (steps.some(({ length }) => length !== 2))
    throw new UsageError(`${quote(given)} is not a list of STAT:FACTOR, such as 9:10,8.5:30`);
  const parsed = steps.map(([stat, factor]) => ({ stat: number(stat), factor: positiveCount(factor) }));
  return parsed.sort((a, b) => b.stat - a.stat);
}

function part(given: string): JobPart {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(given)?.slice(1).map(Number) ?? [];
  if (index < count) return { index, count };
  throw new UsageError(`${quote(given)} is not PART/PARTS with parts counted from 0, such as 0/4`);
}

function cut(given: string): TriggerCut {
  const parts = /^(.+):([^:]+):(lower|upper)(_inc)?$/.exec(given);
  if (!parts) throw new UsageError(`${quote(given)} is not COLUMN:VALUE:lower or COLUMN:VALUE:upper`);
  const [limit, sign] = [number(parts[2]), parts[3] === 'lower' ? 1 : -1];
  // In an expression, a hyphen is a minus sign.
  const name = /^\w+$/.test(parts[1]) ? normalizeName(parts[1]) : parts[1].replaceAll(' ', '');
  return {
    text: `${name}:${limit}:${parts[3]}${parts[4] ?? ''}`,
    column: parts[1],
    keeps: (value) => sign * (value - limit) > 0 || (value === limit && Boolean(parts[4])),
  };
}

const PART = '--template-fraction-range';
const NEEDS_SLIDES = { unusedWith: '--background' };
const HIERARCHICAL = { usedWith: '--removal=hierarchical', ...NEEDS_SLIDES };

export const OPTIONS = {
  table: option(
    '-t, --table <name>',
    "table of triggers (default sngl_inspiral, or PyCBC's detector groups)",
    text,
  ),
  ifos: list('--ifos <names>', 'detectors to use (default all in the input)', text),
  segments: repeated(
    '--segments <[ifo=]file>',
    'segments that were searched; IFO=FILE applies to one detector (default the segments recorded in the trigger files)',
    text,
  ),
  vetoes: repeated(
    '--veto <[ifo=]file>',
    'segments to exclude from the triggers and the livetime; IFO=FILE applies to one detector',
    text,
    {
      aliases: ['--veto-files'],
    },
  ),
  bank: option(
    '--template-bank <file>',
    'template bank in which to look up masses and spins, for triggers that lack them',
    text,
    {
      aliases: ['--bank', '--bank-file'],
    },
  ),
  matchBy: option(
    '--match-by <what>',
    'match templates between detectors by ID, or by masses and spins',
    oneOf('id', 'parameters'),
    { default: 'id' },
  ),
  cuts: repeated(
    '--trigger-cuts <column:value:limit>',
    'keep only triggers that pass this cut, such as snr:5:lower; LIMIT is lower, upper, lower_inc or upper_inc',
    cut,
  ),
  snglRanking: option(
    '--sngl-ranking <name>',
    'single-detector ranking: newsnr, snr, newsnr_sgveto, or any column or expression',
    text,
    { default: 'newsnr' },
  ),
  statistic: option(
    '--statistic <name>',
    'ranking statistic: the log ratio of signal to noise rates, or the quadrature sum of the single-detector rankings',
    oneOf('exp_fit', 'quadsum'),
    {
      default: 'exp_fit',
      aliases: ['--ranking-statistic'],
    },
  ),
  ...FIT_OPTIONS,
  coincThreshold: option(
    '--coinc-threshold <seconds>',
    'allowance for timing errors, added to the light travel time',
    nonNegative,
    { default: '0.002' },
  ),
  interval: option('--timeslide-interval <seconds>', 'step between time slides', duration, {
    default: '0.1',
  }),
  pivotIfo: option(
    '--pivot-ifo <name>',
    'detector whose triggers are time-shifted (default the first of each combination, alphabetically)',
    text,
  ),
  fixedIfo: option(
    '--fixed-ifo <name>',
    'detector that the pivot is slid against (default the next one alphabetically)',
    text,
  ),
  combinations: repeated(
    '--combination <ifos>',
    'search only this detector combination, such as H1,L1,V1 (default all combinations)',
    detectors,
  ),
  singles: flag(
    '--singles',
    'also report single-detector candidates; every FAR then includes a trials factor',
  ),
  clusterWindow: option(
    '--cluster-window <seconds>',
    'keep a coincidence only if it is the loudest within this time, in its own slide',
    duration,
    { default: '10' },
  ),
  loudestKeep: option(
    '--loudest-keep <n>',
    'thin the background: keep the N loudest coincidences of all slides, the N loudest of every 10th slide, and so on',
    positiveCount,
    { default: '100000', conflicts: '--loudest-keep-values', ...NEEDS_SLIDES },
  ),
  keepValues: option(
    '--loudest-keep-values <stat:factor,...>',
    'thin the background by a further FACTOR below each STAT, such as 9:10,8.5:30',
    keepValues,
    NEEDS_SLIDES,
  ),
  removal: option(
    '--removal <method>',
    'how to remove signals from the background',
    oneOf('none', 'exclusive', 'hierarchical'),
    { default: 'hierarchical', ...NEEDS_SLIDES },
  ),
  vetoWindow: option(
    '--veto-window <seconds>',
    'time on each side of a zero-lag coincidence that --removal exclusive removes from the background',
    duration,
    { default: '0.1', usedWith: '--removal=exclusive' },
  ),
  removalWindow: option(
    '--hierarchical-removal-window <seconds>',
    'time on each side of a candidate that --removal hierarchical removes from the background',
    duration,
    { default: '1', usedWith: '--removal=hierarchical or --singles' },
  ),
  removalIfarYears: option(
    '--hierarchical-removal-ifar-thresh <years>',
    'also remove candidates with an IFAR above this from the background (default only those louder than all background)',
    positive,
    HIERARCHICAL,
  ),
  mostRemovals: option(
    '--max-hierarchical-removal <n>',
    'maximum number of candidates to remove from the background (default no limit)',
    count,
    HIERARCHICAL,
  ),
  background: option(
    '--background <file>',
    "rank against an earlier run's --output-background instead of making time slides; for injection runs",
    text,
    {
      conflicts: ['--output-background', '--emit=background', '--coinc-files', PART],
    },
  ),
  part: option(
    `${PART} <part/parts>`,
    'compute only the time slides of this part of the bank, such as 0/4 for the first quarter, and write them for --coinc-files',
    part,
    {
      conflicts:
        '--coinc-files or --emit or --output-background or --output-livetimes or --output-segments or --output-tables or --output-coinc',
    },
  ),
  coincFiles: list(
    '--coinc-files <files>',
    `read the time slides from the outputs of all ${PART} jobs`,
    text,
  ),
  emit: option(
    '--emit <what>',
    'what to write to the main output',
    oneOf('candidates', 'background', 'livetimes', 'segments', 'unclustered', 'fits', 'tables', 'coinc'),
    { default: 'candidates' },
  ),
  outputBackground: option(
    '--output-background <file>',
    'also write the weighted background to this file',
    text,
  ),
  outputLivetimes: option(
    '--output-livetimes <file>',
    "also write each combination's livetimes to this file",
    text,
  ),
  outputSegments: option('--output-segments <file>', 'also write the analysed time to this file', text),
  ...DOCUMENT_OPTIONS,
};

export type CoincOptions = OptionValues<typeof OPTIONS>;
