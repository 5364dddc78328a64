import type { ModelRange } from '../../lib/bank/template-groups.js';
import { type Approximant, approximantNamed } from '../../lib/waveforms/models.js';
import { list, nonNegative, numberWhere, option, positive, repeated, text } from '../../lib/cli/options.js';
import { detectorName } from '../../lib/cli/strain-options.js';
import { UsageError, messageOf, quote } from '../../lib/errors.js';

export function approximant(given: string): Approximant {
  try {
    return approximantNamed(given);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

function modelRange(given: string): ModelRange {
  const parts = given.split(':');
  if (parts.length === 1) return { low: 0, high: Infinity, approximant: approximant(given) };
  if (parts.length !== 3) throw new UsageError(`${quote(given)} is neither MODEL nor LOW:HIGH:MODEL`);
  const [low, high] = parts.slice(0, 2).map((mass) => (/^inf/i.test(mass) ? Infinity : nonNegative(mass)));
  if (low >= high)
    throw new UsageError(`the range ${quote(given)} is empty; write the lower chirp mass first`);
  return { low, high, approximant: approximant(parts[2]) };
}

export const TEMPLATE_OPTIONS = {
  approximant: list(
    '--approximant <model>',
    "TaylorF2 or IMRPhenomD, or LOW:HIGH:MODEL for a range of chirp mass (default the bank's, else TaylorF2 below 1.73 and IMRPhenomD above)",
    modelRange,
  ),
  instrument: option('--instrument-override <ifo>', "detector (default the bank's ifo)", text, {
    aliases: ['--instrument', '--ifo'],
  }),
  minFFinal: option('--min-f-final <hz>', "raise each template's f_final to this", positive),
  maxFFinal: option(
    '--max-f-final <hz>',
    "lower each template's f_final to this (default for templates with no f_final: half of --sample-rate, else 1024)",
    positive,
  ),
};

export const OTHER_PSD_OPTIONS = {
  referencePsd: option('--reference-psd <file>', 'PSD to use (default the one stored in the bank)', text, {
    aliases: ['--psd'],
  }),
  instrument: {
    ...TEMPLATE_OPTIONS.instrument,
    help: 'detector to take from --reference-psd',
    usedWith: '--reference-psd',
  },
};

/** What decides the match between two waveforms. */
export const MATCH_OPTIONS = {
  referencePsd: repeated(
    '--reference-psd <file>',
    'PSD file or model; of several PSDs, the harmonic mean is used',
    text,
    {
      required: true,
      aliases: ['--psd'],
    },
  ),
  instruments: list(
    '--instrument <ifos>',
    'detectors to take from --reference-psd (default all)',
    detectorName,
    {
      aliases: ['--ifo'],
    },
  ),
  flow: option('--flow <hz>', 'starting frequency of the templates', positive, {
    required: true,
    aliases: ['--f-low', '--f-lower', '--low-frequency-cutoff'],
  }),
  maxFFinal: option(
    '--max-f-final <hz>',
    'highest frequency that counts in a match (default 1024)',
    positive,
  ),
  approximant: TEMPLATE_OPTIONS.approximant,
  minimalMatch: option(
    '--minimal-match <match>',
    'least match that each signal should have with some template',
    numberWhere('a match from 0.8 to 0.999', (value) => value >= 0.8 && value <= 0.999),
    { default: '0.97', aliases: ['--match-min'] },
  ),
};
