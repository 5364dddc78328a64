import type { VerbRule } from '../../lib/cli/option-rules.js';
import {
  type OptionValues,
  flag,
  list,
  nonNegative,
  odd,
  oneOf,
  option,
  positive,
  positiveCount,
  repeated,
  text,
} from '../../lib/cli/options.js';
import { STATE_OPTIONS, STRAIN_OPTIONS } from '../../lib/cli/strain-options.js';
import { UsageError } from '../../lib/errors.js';

function gateWidth(given: string): number {
  const value = positive(given);
  if (value < 0.01 || value > 2) throw new UsageError('the width must be 0.01 to 2 seconds');
  return value;
}

export const OPTIONS = {
  emit: option(
    '--emit <what>',
    'what to write',
    oneOf('whitened', 'strain', 'psd', 'asd', 'psds', 'horizon', 'info', 'correlation', 'gaps'),
    { default: 'whitened' },
  ),
  psd: option(
    '--psd <file>',
    'PSD or ASD file to whiten with, or a built-in model: aLIGO, iLIGO or white',
    text,
    {
      aliases: ['--reference-psd', '--mean-psd'],
    },
  ),
  psdMode: option(
    '--psd-mode <mode>',
    'update the PSD from the data, or keep it fixed (default fixed with --psd, else running)',
    oneOf('running', 'fixed'),
  ),
  method: option(
    '--method <name>',
    "PSD estimator: lal_whiten's running average, or Welch's median or mean",
    oneOf('running', 'median', 'mean'),
    { default: 'running' },
  ),
  fftLength: option('--fft-length <seconds>', 'length of each FFT, including the zero padding', positive, {
    default: '8',
    aliases: ['--psd-fft-length'],
  }),
  zeroPad: option(
    '--zero-pad <seconds>',
    'zero padding on each side of an FFT (default FFT length / 4)',
    nonNegative,
  ),
  averageSamples: option(
    '--average-samples <n>',
    'number of FFTs in the running average of the PSD',
    positiveCount,
    {
      default: '32',
    },
  ),
  medianSamples: option(
    '--median-samples <n>',
    'number of FFTs in the running median of the PSD; must be odd',
    odd,
    { default: '9' },
  ),
  expandGaps: flag('--expand-gaps', 'widen each gap to cover the whitened samples that it affects'),
  causal: flag(
    '--causal',
    'whiten without looking ahead, as lal_whiten does; the end of the data is not output',
  ),
  dtype: option('--dtype <type>', 'precision of whitened samples', oneOf('float32', 'float64'), {
    default: 'float32',
  }),
  ...STRAIN_OPTIONS,
  ...STATE_OPTIONS,
  segments: option('--segments <file>', 'keep only the data in these segments', text, {
    aliases: ['--keep'],
  }),
  gate: repeated('--gate <file>', 'treat the data in these segments as gaps', text, { aliases: ['--veto'] }),
  autogate: option(
    '--autogate <threshold>',
    'gate glitches whose whitened amplitude exceeds this many standard deviations; 25 to 50 is typical',
    positive,
    {
      aliases: ['--autogating-threshold'],
    },
  ),
  autogateWidth: option(
    '--autogate-width <seconds>',
    'time that --autogate removes on each side of a peak',
    gateWidth,
    {
      default: '0.25',
      aliases: ['--autogating-width'],
      usedWith: '--autogate',
    },
  ),
  gatesOutput: option(
    '--gates-output <file>',
    'write the gates of --autogate to this file, as segments',
    text,
    {
      requires: '--autogate',
    },
  ),
  keepSilence: flag(
    '--keep-silence',
    'treat runs of zeros as data instead of gaps, such as for a noise-free signal',
  ),
  highPass: option('--high-pass <Hz>', 'remove frequencies below this, before whitening', positive, {
    aliases: ['--highpass'],
  }),
  lowPass: option(
    '--low-pass <Hz>',
    'remove frequencies above this from the output, after whitening',
    positive,
    {
      aliases: ['--lowpass'],
      usedWith: '--emit=whitened or --emit=strain',
    },
  ),
  notch: list('--notch <Hz>', 'remove spectral lines at these frequencies from the output', positive, {
    usedWith: '--emit=whitened or --emit=strain',
  }),
  notchWidth: option('--notch-width <Hz>', 'width of the band that each notch removes completely', positive, {
    default: '1',
    usedWith: '--notch',
  }),
  sampleRate: option('--sample-rate <Hz>', 'resample to this rate before whitening', positive),
  horizonMasses: list(
    '--horizon-masses <m1,m2>',
    'component masses for the horizon distance, in solar masses',
    positive,
    {
      default: '1.4,1.4',
    },
  ),
  horizonSnr: option('--horizon-snr <snr>', 'SNR at the horizon distance', positive, { default: '8' }),
  horizonFlow: option('--horizon-flow <Hz>', 'low-frequency cutoff for the horizon distance', positive, {
    default: '20',
  }),
  horizonApproximant: option(
    '--horizon-approximant <name>',
    'waveform model for the horizon distance; TaylorF2 ends at the last stable orbit',
    oneOf('TaylorF2', 'IMRPhenomD'),
    { default: 'TaylorF2' },
  ),
};

/** `mode` is PSD-only when a fixed PSD is written with no strain read, and fixed-PSD when strain is whitened with one. */
const NO_STRAIN = 'mode=PSD-only';
const NO_FFT = '--emit=strain or --emit=gaps';
const NO_PSD = `${NO_FFT} or --emit=correlation`;
const WELCH = '--method=median or --method=mean';
const NO_AVERAGE = `${NO_PSD} or ${WELCH} or ${NO_STRAIN}`;

export const RULES: VerbRule[] = [
  { when: '--psd-mode=fixed', requires: '--psd' },
  {
    when: WELCH,
    conflicts: '--emit=whitened or --emit=psds',
    advice: 'measure with --emit psd, then pass the result to --psd',
  },
  { when: WELCH, conflicts: '--psd' },
  { when: '--emit=asd', conflicts: 'output=xml', advice: 'use --emit psd' },
  { when: '--emit=psds', requires: 'output=ndjson or output=json', advice: '--emit psd writes the last PSD' },
  { when: 'files', conflicts: NO_STRAIN, advice: 'leave out the input files, or pass --psd-mode running' },
  { when: '--autogate', conflicts: '--causal', advice: 'finding a glitch needs the data after it' },
  { when: '--autogate', conflicts: NO_STRAIN, advice: 'a fixed --psd is written without reading strain' },
  { when: '--psd or --psd-mode', unusedWith: NO_PSD, unless: '--autogate' },
  { when: '--method', unusedWith: NO_FFT },
  { when: '--fft-length or --zero-pad', unusedWith: `${NO_FFT} or ${NO_STRAIN}` },
  { when: '--causal', unusedWith: NO_AVERAGE },
  { when: '--average-samples or --median-samples', unusedWith: `${NO_AVERAGE} or mode=fixed-PSD` },
  { when: '--expand-gaps or --dtype', usedWith: '--emit=whitened' },
  { when: '--high-pass', unusedWith: `--emit=correlation or ${NO_STRAIN}` },
  { when: '--sample-rate', unusedWith: NO_STRAIN },
  { when: '--high-pass or --sample-rate', unusedWith: '--emit=gaps', unless: '--autogate' },
  { when: '--autogate', unusedWith: '--emit=correlation' },
  { when: '--channel or --end or --input-rate or --input-start', unusedWith: NO_STRAIN },
  { when: '--calibrate or --keep-invalid or --state-channel', unusedWith: NO_STRAIN },
  { when: '--threads or --segments or --gate or --keep-silence', unusedWith: NO_STRAIN },
  {
    when: '--horizon-masses or --horizon-snr or --horizon-flow or --horizon-approximant',
    usedWith: '--emit=psd or --emit=asd or --emit=psds or --emit=horizon',
  },
];

export type Options = OptionValues<typeof OPTIONS>;
