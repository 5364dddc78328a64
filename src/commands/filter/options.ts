import {
  type OptionValues,
  flag,
  integer,
  oneOf,
  option,
  positive,
  repeated,
  seconds,
  text,
} from '../../lib/cli/options.js';
import { STRAIN_OPTIONS } from '../../lib/cli/strain-options.js';
import { UsageError } from '../../lib/errors.js';
import type { Gps } from '../../lib/time/gps.js';

function window(given: string): Gps {
  const value = seconds(given);
  if (value < 0n) throw new UsageError('a window cannot be negative');
  return value;
}

export const FILTER_OPTIONS = {
  banks: repeated('--bank <file>', 'an SVD bank, from gw-svd-bank build or gstlal', text, {
    required: true,
    aliases: ['--svd-bank'],
  }),
  snrThreshold: option(
    '--snr-threshold <snr>',
    "the least SNR of a trigger; by default the bank's, usually 4",
    positive,
  ),
  peakWindow: option(
    '--peak-window <seconds>',
    'keep a peak only if its template has no louder one this near',
    window,
    { default: '1' },
  ),
  cluster: option(
    '--cluster <seconds>',
    'keep a trigger only if no template has a louder one this near',
    window,
  ),
  emit: option('--emit <what>', "triggers, or one template's SNR at every sample", oneOf('triggers', 'snr'), {
    default: 'triggers',
  }),
  template: option('--template <id>', 'the template for --emit snr, as gw-svd-bank info numbers it', integer),
  keepsEdges: flag('--keep-edges', 'also search the edges that gw-whiten marks as unreliable'),
  ...STRAIN_OPTIONS,
};

export type FilterOptions = OptionValues<typeof FILTER_OPTIONS>;
