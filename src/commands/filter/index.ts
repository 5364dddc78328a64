import { phasesDependOnPsd } from '../../lib/bank/svd-bank.js';
import { defineVerb } from '../../lib/cli/command.js';
import { flag, integer, oneOf, option, positive, repeated, seconds, text } from '../../lib/cli/options.js';
import { STRAIN_OPTIONS, readJobStrain } from '../../lib/cli/strain-options.js';
import { UsageError } from '../../lib/errors.js';
import { warn } from '../../lib/log.js';
import { type Gps, SECOND } from '../../lib/time/gps.js';

const PHASE_WARNING =
  "in this bank the zero of coa_phase depends on the PSD, which offsets phase differences between detectors; for gw-coinc or a sky map, build every detector's bank again with gw-svd-bank";

function window(given: string): Gps {
  const value = seconds(given);
  if (value < 0n) throw new UsageError('a window cannot be negative');
  return value;
}

function driftWindow(given: string): Gps {
  const value = seconds(given);
  if (value < 4n * SECOND || value > 1024n * SECOND)
    throw new UsageError('the window must be 4 to 1024 seconds');
  return value;
}

function seriesWindow(given: string): number {
  const value = positive(given);
  if (value > 1)
    throw new UsageError('the window must be at most 1 second; use --emit snr for the whole series');
  return value;
}

const OPTIONS = {
  banks: repeated('--bank <file>', 'SVD bank to search with, from gw-svd-bank build or gstlal', text, {
    required: true,
    aliases: ['--svd-bank'],
  }),
  snrThreshold: option(
    '--snr-threshold <snr>',
    'minimum SNR of a trigger (default the threshold stored in the bank)',
    positive,
    {
      usedWith: '--emit=triggers',
    },
  ),
  peakWindow: option(
    '--peak-window <seconds>',
    'keep a peak only if it is the loudest of its template within this time',
    window,
    {
      default: '1',
      usedWith: '--emit=triggers',
    },
  ),
  cluster: option(
    '--cluster <seconds>',
    'keep a trigger only if it is the loudest of all templates within this time (default no clustering)',
    window,
    {
      usedWith: '--emit=triggers',
    },
  ),
  chisqThreshold: option(
    '--chisq-threshold <chisq>',
    'drop triggers whose reduced chi-squared is above this',
    positive,
    {
      usedWith: '--emit=triggers',
    },
  ),
  newSnr: flag('--new-snr', 'add the column new_snr, the SNR re-weighted by chi-squared', {
    usedWith: '--emit=triggers',
  }),
  psdDrift: flag(
    '--psd-drift',
    "correct each trigger for PSD drift, using the local variance of its template's SNR",
    {
      usedWith: '--emit=triggers',
    },
  ),
  psdDriftWindow: option(
    '--psd-drift-window <seconds>',
    'time over which --psd-drift measures the variance',
    driftWindow,
    {
      default: '16',
      usedWith: '--psd-drift',
    },
  ),
  snrSeriesThreshold: option(
    '--snr-series-threshold <snr>',
    'store the complex SNR series around each trigger with at least this SNR',
    positive,
    {
      usedWith: '--emit=triggers',
    },
  ),
  snrSeriesWindow: option(
    '--snr-series-window <seconds>',
    'time that a stored SNR series covers on each side of its trigger',
    seriesWindow,
    {
      default: '0.1',
      usedWith: '--snr-series-threshold',
    },
  ),
  recordsSegments: flag(
    '--record-segments',
    'store the searched segments with the triggers, for gw-coinc to use as livetime',
    {
      usedWith: '--emit=triggers',
    },
  ),
  emit: option(
    '--emit <what>',
    "write triggers, or one template's SNR at every sample",
    oneOf('triggers', 'snr'),
    {
      default: 'triggers',
    },
  ),
  template: option('--template <id>', 'ID of the template for --emit snr; see gw-svd-bank info', integer, {
    requires: '--emit=snr',
  }),
  keepsEdges: flag('--keep-edges', 'also search the edges that gw-whiten marks as unreliable'),
  computesFullSnr: flag('--full-snr', 'compute the exact SNR at every sample, without screening; slower', {
    usedWith: '--emit=triggers',
  }),
  ...STRAIN_OPTIONS,
};

export default defineVerb({
  name: 'gw-filter',
  summary: 'Search whitened strain with an SVD bank',
  options: OPTIONS,
  headings: {
    Search: '--bank --snr-threshold --peak-window --cluster --chisq-threshold --keep-edges --full-snr',
    'PSD drift': '--psd-drift --psd-drift-window',
    Results: '--record-segments --new-snr --snr-series-threshold --snr-series-window --emit --template',
    Input: '--channel --ifo --start --end --input-rate --input-start --calibrate --keep-invalid --threads',
  },
  rules: [
    {
      when: '--snr-series-threshold',
      requires: 'output=xml or output=ndjson or output=json',
      advice: 'the other formats can store only tables',
    },
  ],
  examples: [
    {
      description: 'Make a bank and some whitened data',
      run: 'gw-svd-bank build templates.csv --reference-psd psd.txt --flow 30 -o svd.h5 && gw-simulate noise --psd psd.txt --ifo H1 --start 1000000000 --duration 64 | gw-whiten --psd psd.txt > white.ndjson',
    },
    {
      description: 'List the loudest trigger within any 5 s',
      run: 'gw-filter white.ndjson --bank svd.h5 --snr-threshold 4 --cluster 5',
    },
    {
      description: 'Write triggers as LIGO_LW',
      run: 'gw-filter --bank svd.h5 -o triggers.xml.gz < white.ndjson',
    },
    {
      description: 'Write triggers for gw-coinc, and show the time that was searched',
      run: 'gw-filter white.ndjson --bank svd.h5 --snr-threshold 4 --chisq-threshold 10 --record-segments -o H1.xml.gz && gw-segments info H1.xml.gz',
    },
    {
      description: "Write one template's SNR against time",
      run: 'gw-filter white.ndjson --bank svd.h5 --emit snr --template 1 -o snr.csv',
    },
  ],
  async run(job, options) {
    const { readSvdBank } = await import('../../lib/formats/bank/read.js');
    const { planSearch, runSearch } = await import('../../lib/pipeline/filter/search.js');
    const format = job.outputFormat();
    const banks = [];
    for await (const input of job.sideInputs(options.banks)) {
      const { subBanks } = await readSvdBank(input);
      if (subBanks.some(phasesDependOnPsd)) warn(PHASE_WARNING, input.name);
      banks.push(...subBanks);
    }
    await job.write(runSearch(readJobStrain(job, options), planSearch(banks, options), options, format));
  },
});
