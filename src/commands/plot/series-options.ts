/** The options of pictures that are made from time series. */
import type { VerbRule } from '../../lib/cli/option-rules.js';
import {
  type Parser,
  flag,
  list,
  number,
  numberWhere,
  oneOf,
  option,
  positive,
  text,
} from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';

const range: Parser<[number, number]> = (given) => {
  const ends = given.split(',').map((end) => positive(end));
  if (ends.length === 2 && ends[0] <= ends[1]) return [ends[0], ends[1]];
  throw new UsageError(`${quote(given)} is not LOW,HIGH, such as 20,500`);
};

const shift: Parser<[name: string, seconds: number]> = (given) => {
  const parts = /^(.+)=([^=]+)$/.exec(given);
  if (parts) return [parts[1], number(parts[2])];
  throw new UsageError(`${quote(given)} is not NAME=SECONDS, such as L1=0.007`);
};

export const SERIES_OPTIONS = {
  shifts: list(
    '--shift <name=seconds>',
    'delay the series of a detector, channel or file by this many seconds, such as L1=0.007',
    shift,
  ),
  inverted: list('--invert <name>', 'change the sign of the series of this detector, channel or file', text),
  qrange: option('--qrange <low,high>', 'range of Q that a Q-scan searches (default 4,64)', range),
  mismatch: option(
    '--mismatch <fraction>',
    'maximum fractional energy loss between the tiles of a Q-scan (default 0.2)',
    numberWhere('a number from 0.01 to 0.5', (value) => value >= 0.01 && value <= 0.5),
  ),
  frange: option(
    '--frange <low,high>',
    'frequency range of a Q-scan or spectrogram, in Hz (default --ymin and --ymax, else all frequencies)',
    range,
  ),
  fftLength: option(
    '--fft-length <seconds>',
    'length of each FFT of a spectrogram (default 1, or less for a span under 32 s)',
    positive,
  ),
  stride: option(
    '--stride <seconds>',
    'duration of each time bin of a spectrogram (default half an FFT, or more for a long span)',
    positive,
  ),
  ratio: flag('--ratio', 'divide a spectrogram by its median at each frequency'),
  emit: option(
    '--emit <what>',
    'write the plot, or records for all tiles or the loudest tile of a Q-scan or spectrogram',
    oneOf('picture', 'tiles', 'loudest'),
    { default: 'picture' },
  ),
};

export const SERIES_RULES: VerbRule[] = [
  { when: '--shift or --invert', usedWith: 'picture=channel' },
  { when: '--qrange or --mismatch', usedWith: '--kind=qscan' },
  { when: '--fft-length or --stride or --ratio', usedWith: '--kind=spectrogram' },
  { when: '--frange', usedWith: '--kind=qscan or --kind=spectrogram' },
];
