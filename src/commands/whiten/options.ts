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
import { STRAIN_OPTIONS } from '../../lib/cli/strain-options.js';

export const OPTIONS = {
  emit: option(
    '--emit <what>',
    'what to write',
    oneOf('whitened', 'strain', 'psd', 'asd', 'psds', 'horizon', 'info', 'correlation', 'gaps'),
    { default: 'whitened' },
  ),
  psd: option('--psd <file>', 'a PSD or ASD to whiten with, or the model aLIGO, iLIGO or white', text, {
    aliases: ['--reference-psd', '--mean-psd'],
  }),
  psdMode: option(
    '--psd-mode <mode>',
    'whether the PSD follows the data; fixed if --psd is given, else running',
    oneOf('running', 'fixed'),
  ),
  method: option(
    '--method <name>',
    "how a PSD is measured: as lal_whiten does, or by Welch's median or mean",
    oneOf('running', 'median', 'mean'),
    { default: 'running' },
  ),
  fftLength: option('--fft-length <seconds>', 'length of each FFT, zero pads included', positive, {
    default: '8',
    aliases: ['--psd-fft-length'],
  }),
  zeroPad: option(
    '--zero-pad <seconds>',
    'zeros on each side; a quarter of the FFT unless given, so 2',
    nonNegative,
  ),
  averageSamples: option('--average-samples <n>', 'FFTs in the running average', positiveCount, {
    default: '32',
  }),
  medianSamples: option('--median-samples <n>', 'FFTs in the running median', odd, { default: '9' }),
  expandGaps: flag('--expand-gaps', 'widen each gap over the output that it disturbs'),
  causal: flag(
    '--causal',
    'do just as lal_whiten does, for live streams: no look ahead, and the tail is lost',
  ),
  dtype: option('--dtype <type>', 'precision of whitened samples', oneOf('float32', 'float64'), {
    default: 'float32',
  }),
  ...STRAIN_OPTIONS,
  segments: option('--segments <file>', 'keep only the data in these segments', text, {
    aliases: ['--keep'],
  }),
  gate: repeated('--gate <file>', 'treat the data in these segments as gaps', text, { aliases: ['--veto'] }),
  keepSilence: flag('--keep-silence', 'take runs of zeros as data, as for a signal with no noise'),
  highPass: option('--high-pass <Hz>', 'remove what lies below this frequency', positive, {
    aliases: ['--highpass'],
  }),
  sampleRate: option('--sample-rate <Hz>', 'resample to this rate first', positive),
  horizonMasses: list(
    '--horizon-masses <m1,m2>',
    'the binary of the horizon distance, in solar masses',
    positive,
    { default: '1.4,1.4' },
  ),
  horizonSnr: option('--horizon-snr <snr>', 'its SNR at the horizon', positive, { default: '8' }),
  horizonFlow: option('--horizon-flow <Hz>', 'its lowest frequency', positive, { default: '20' }),
  horizonApproximant: option(
    '--horizon-approximant <name>',
    'its waveform: the inspiral up to the last stable orbit, or the whole',
    oneOf('TaylorF2', 'IMRPhenomD'),
    { default: 'TaylorF2' },
  ),
};

export type Options = OptionValues<typeof OPTIONS>;
