import { defineVerb } from '../../lib/cli/command.js';
import { type OptionValues, oneOf, option, positive, text } from '../../lib/cli/options.js';
import { STRAIN_OPTIONS } from '../../lib/cli/strain-options.js';
import { modelName } from './options.js';

const OPTIONS = {
  injections: option('--injections <file>', 'a sim_inspiral table, or any rows with its fields', text, {
    required: true,
    aliases: ['--injection-file'],
  }),
  emit: option(
    '--emit <what>',
    'the strain, or a row for each signal in it, with its optimal SNR',
    oneOf('strain', 'snr'),
    { default: 'strain' },
  ),
  report: option('--report <file>', 'write those rows here, beside the strain', text),
  psd: option('--psd <file>', 'the PSD for the SNRs, or the model aLIGO, iLIGO or white', text, {
    aliases: ['--reference-psd'],
  }),
  approximant: option('--approximant <name>', "a waveform model in place of the table's", modelName),
  fLower: option('--f-lower <Hz>', "where the signals begin, in place of the table's f_lower", positive, {
    aliases: ['--flow'],
  }),
  ...STRAIN_OPTIONS,
};

export type InjectOptions = OptionValues<typeof OPTIONS>;

export const inject = defineVerb({
  name: 'inject',
  summary: 'Add the signals of an injection table to strain',
  options: OPTIONS,
  examples: [
    {
      says: 'Add them to the noise',
      run: 'gw-simulate inject noise.hdf5 --injections injections.xml -o data.hdf5',
    },
    {
      says: 'How loud each is',
      run: 'gw-simulate inject noise.hdf5 --injections injections.xml --psd aLIGO --emit snr',
    },
    {
      says: 'The whitened signals alone, as Livingston has them',
      run: 'gw-simulate noise --ifo L1 --duration 64 --scale 0 | gw-simulate inject --injections injections.xml | gw-whiten --psd aLIGO --keep-silence -o chirps.wav',
    },
  ],
  run: async (job, options) => (await import('./add-signals.js')).addSignals(job, options),
});
