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
    "waveform model: TaylorF2, IMRPhenomD, or LOW:HIGH:MODEL for a chirp-mass range (default the bank's model, else TaylorF2 below a chirp mass of 1.73 and IMRPhenomD above)",
    modelRange,
  ),
  instrument: option(
    '--instrument-override <ifo>',
    "detector that the bank is for (default the bank's ifo column)",
    text,
    {
      aliases: ['--instrument', '--ifo'],
    },
  ),
  minFFinal: option(
    '--min-f-final <hz>',
    "lower limit on each template's final frequency, f_final",
    positive,
  ),
  maxFFinal: option(
    '--max-f-final <hz>',
    "upper limit on each template's final frequency, f_final (default none if the template has an f_final, else half of --sample-rate, else 1024)",
    positive,
  ),
};

export const OTHER_PSD_OPTIONS = {
  referencePsd: option('--reference-psd <file>', 'PSD to use (default the one stored in the bank)', text, {
    aliases: ['--psd'],
  }),
  instrument: {
    ...TEMPLATE_OPTIONS.instrument,
    help: 'detector whose PSD to read from --reference-psd',
    usedWith: '--reference-psd',
  },
};

/** What decides the match between two waveforms. */
export const MATCH_OPTIONS = {
  referencePsd: repeated(
    '--reference-psd <file>',
    'PSD file or built-in model; several PSDs are combined by their harmonic mean',
    text,
    {
      required: true,
      aliases: ['--psd'],
    },
  ),
  instruments: list(
    '--instrument <ifos>',
    'detectors whose PSDs to read from --reference-psd (default all)',
    detectorName,
    {
      aliases: ['--ifo'],
    },
  ),
  flow: option('--flow <hz>', 'starting frequency of the templates', positive, {
    required: true,
    aliases: ['--f-low', '--f-lower', '--low-frequency-cutoff'],
  }),
  maxFFinal: option('--max-f-final <hz>', 'high-frequency cutoff for matches (default 1024)', positive),
  approximant: TEMPLATE_OPTIONS.approximant,
  minimalMatch: option(
    '--minimal-match <match>',
    'minimum match between any signal and its best template',
    numberWhere('a match from 0.8 to 0.999', (value) => value >= 0.8 && value <= 0.999),
    { default: '0.97', aliases: ['--match-min'] },
  ),
};
