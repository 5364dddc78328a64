import { defineVerb } from '../../lib/cli/command.js';
import type { Job } from '../../lib/cli/job.js';
import { oneOf, option, positive, text } from '../../lib/cli/options.js';
import { STRAIN_OPTIONS, sidePsd, readJobStrain } from '../../lib/cli/strain-options.js';
import { UsageError } from '../../lib/errors.js';
import type { InjectionRow } from '../../lib/formats/injections.js';
import type { Series } from '../../lib/signal/series.js';
import { detectorOfRawStrain, modelName, reportingJob } from './options.js';

const OPTIONS = {
  injections: option(
    '--injections <file>',
    "signals to add: a sim_inspiral table, any table with the same columns, or gw-filter's triggers",
    text,
    {
      required: true,
      aliases: ['--injection-file'],
    },
  ),
  bank: option(
    '--bank <file>',
    'SVD bank that the triggers were found with, if --injections is a trigger file',
    text,
    {
      conflicts: '--approximant',
      usedWith: 'rows=triggers',
    },
  ),
  emit: option('--emit <what>', "write the strain, or each signal's optimal SNR", oneOf('strain', 'snr'), {
    default: 'strain',
  }),
  report: option('--report <file>', "also write each signal's optimal SNR to this file", text),
  psd: option('--psd <file>', 'PSD for the optimal SNRs: a file, or the model aLIGO, iLIGO or white', text, {
    aliases: ['--reference-psd'],
    requires: '--emit=snr or --report',
  }),
  approximant: option(
    '--approximant <name>',
    'waveform model (default the waveform column, else IMRPhenomD)',
    modelName,
  ),
  fLower: option(
    '--f-lower <Hz>',
    'starting frequency of the signals (default the f_lower column, else 20)',
    positive,
    {
      aliases: ['--flow'],
    },
  ),
  ...STRAIN_OPTIONS,
};

/** Injections stay as they are; triggers get their waveform model from the bank. */
async function withBank(job: Job, rows: InjectionRow[], path: string | undefined): Promise<InjectionRow[]> {
  const hasTriggers = rows.some(({ seenBy }) => seenBy !== undefined);
  job.setContext('rows', hasTriggers ? 'triggers' : 'injections');
  if (!hasTriggers) return rows;
  if (path === undefined)
    throw new UsageError('--injections contains triggers; pass their SVD bank with --bank');
  const { readAll } = await import('../../lib/formats/registry.js');
  const { withBankModel } = await import('../../lib/pipeline/strain/triggers.js');
  const banks = [];
  for await (const input of job.sideInputs([path])) banks.push(...(await readAll('bank', input)));
  const [bank] = banks;
  return rows.map((row) => (row.seenBy === undefined ? row : withBankModel(row, bank, path)));
}

export const inject = defineVerb({
  name: 'inject',
  summary: 'Add the signals of an injection table to strain',
  options: OPTIONS,
  headings: {
    Signals: '--injections --bank --approximant --f-lower',
    Results: '--emit --report --psd',
    Input: '--channel --ifo --start --end --input-rate --input-start --calibrate --keep-invalid --threads',
  },
  rules: [{ when: '--emit=snr or --report', requires: '--psd' }],
  examples: [
    {
      description: 'Add the injections to the noise',
      run: 'gw-simulate inject noise.hdf5 --injections injections.xml -o data.hdf5',
    },
    {
      description: 'Print the optimal SNR of each injection',
      run: 'gw-simulate inject noise.hdf5 --injections injections.xml --psd aLIGO --emit snr',
    },
    {
      description: 'Write the whitened signals at Livingston, without noise, as audio',
      run: 'gw-simulate noise --ifo L1 --duration 64 --scale 0 | gw-simulate inject --injections injections.xml | gw-whiten --psd aLIGO --keep-silence -o chirps.wav',
    },
  ],
  async run(job, options) {
    const { injections: path, psd: psdPath, report, approximant, fLower: fLowerHz } = options;
    const reporter = reportingJob(job, report, 'snr');
    const { STRAIN_WRITERS } = await import('../../lib/formats/strain/write.js');
    const { peekFirst } = await import('../../lib/signal/blocks.js');
    const { inject } = await import('../../lib/signal/injection.js');
    const { coverSignals, psdForSnrs, readInjections, signalsIn, snrRows } =
      await import('../../lib/pipeline/strain/injections.js');
    const injections = [];
    const table = options.bank === undefined ? 'sim_inspiral' : 'sngl_inspiral';
    for await (const input of job.sideInputs([path], { tables: [table] }))
      injections.push(await readInjections(input, { approximant, fLowerHz }, table));
    const rows = await withBank(job, injections.flat(), options.bank);
    const [first, blocks] = await peekFirst(readJobStrain(job, options));
    const { rateHz, start } = first;
    const ifo = detectorOfRawStrain(first);
    const coverage = signalsIn(ifo, rows, path);
    const given = psdPath === undefined ? undefined : await sidePsd(job, psdPath, ifo, start);
    const psd = given && psdForSnrs(given, rateHz, psdPath!);
    const pairs = coverSignals(blocks, coverage, path);
    const writeSnrs = (to: typeof job): Promise<void> => to.write([snrRows(coverage, ifo, psd!, rateHz)]);

    async function* injected(): AsyncGenerator<Series> {
      yield* inject(pairs);
      if (report !== undefined) await writeSnrs(reporter);
    }

    if (options.emit === 'strain') return job.write(injected(), { writers: STRAIN_WRITERS });
    while (!(await pairs.next()).done);
    for (const to of report === undefined ? [job] : [reporter, job]) await writeSnrs(to);
  },
});
