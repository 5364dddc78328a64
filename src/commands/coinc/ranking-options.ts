import { list, option, positive, repeated, text, time } from '../../lib/cli/options.js';

const WITH_FITS = '--statistic=exp_fit';
const FOR_COINC = '--output-coinc or --emit=coinc';

export const FIT_OPTIONS = {
  fitThreshold: option(
    '--fit-threshold <snr>',
    'single-detector ranking above which noise is fitted (default 5.5, or the lowest trigger SNR + 0.5 if that is higher)',
    positive,
    { usedWith: WITH_FITS, unusedWith: '--fits' },
  ),
  fits: option(
    '--fits <file>',
    "rank with an earlier run's --output-fits instead of fitting the noise again",
    text,
    {
      usedWith: WITH_FITS,
    },
  ),
  outputFits: option('--output-fits <file>', 'also write the noise fits to this file', text, {
    conflicts: '--statistic=quadsum',
  }),
};

export const DOCUMENT_OPTIONS = {
  outputTables: option(
    '--output-tables <file>',
    'also write all candidates to this file, as a LIGO_LW document with the coinc tables',
    text,
  ),
  outputCoinc: option(
    '--output-coinc <file>',
    'also write one candidate to this file with its SNR series and PSDs, as a coinc.xml',
    text,
  ),
  candidateTime: option(
    '--candidate-time <time>',
    'put the candidate nearest to this time in the coinc.xml (default the most significant)',
    time,
    { usedWith: FOR_COINC },
  ),
  psds: repeated('--reference-psd <file>', 'PSDs to put in the coinc.xml', text, { usedWith: FOR_COINC }),
  snrSeries: list(
    '--snr-series <files>',
    "gw-filter outputs that contain the candidate's SNR series (default the trigger files)",
    text,
    { usedWith: FOR_COINC },
  ),
  programName: option(
    '--program-name <name>',
    'program name for the LIGO_LW process table; BAYESTAR accepts pycbc, but not gw-coinc',
    text,
    { default: 'gw-coinc', usedWith: `${FOR_COINC} or --output-tables or --emit=tables` },
  ),
};
