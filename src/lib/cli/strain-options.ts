/** The options of every command that reads strain. */
import { UsageError, quote } from '../errors.js';
import type { StrainChoice } from '../formats/strain/choice.js';
import { type OptionValues, type Parser, option, positive, text, threadsOption, time } from './options.js';
import { type Progress, startProgress } from './progress.js';
import type { Series } from '../signal/series.js';
import type { Job } from './job.js';

export const detectorName: Parser<string> = (given) => {
  if (/^[A-Z]\d$/i.test(given)) return given.toUpperCase();
  throw new UsageError(`${quote(given)} is not the name of a detector, such as H1`);
};

export const STRAIN_OPTIONS = {
  channel: option('--channel <name>', 'the channel, dataset or column to read, if there are several', text, {
    aliases: ['--channel-name'],
  }),
  ifo: option('--ifo <name>', 'the detector to read, or to name data that name none', detectorName, {
    aliases: ['--instrument'],
  }),
  start: option('--start <time>', 'read from this time', time, { aliases: ['--gps-start-time'] }),
  end: option('--end <time>', 'read up to this time', time, { aliases: ['--gps-end-time'] }),
  inputRate: option('--input-rate <Hz>', 'the sample rate of text input that does not tell', positive),
  inputStart: option('--input-start <time>', 'the time of its first sample; 0 unless given', time),
  threads: threadsOption,
};

export type StrainOptions = OptionValues<typeof STRAIN_OPTIONS>;

/** The job's strain, joined in time, with a progress bar where its length is known. There is at least one block. */
export async function* strainOf(job: Job, options: StrainOptions): AsyncGenerator<Series> {
  const { channel, ifo, start, end, threads, inputRate: rateHz, inputStart: epoch } = options;
  if (start !== undefined && end !== undefined && end <= start)
    throw new UsageError('--end must be after --start');
  let progress: Progress | undefined;
  const expect = (seconds: number): void => void (progress = startProgress('strain', seconds, 's'));
  const choice: StrainChoice = { channel, ifo, start, end, threads, rateHz, epoch, expect };
  for await (const block of (await import('../formats/strain/read.js')).readStrain(job, choice)) {
    yield block;
    progress?.advance(block.samples.length / block.rateHz);
  }
  progress?.stop();
}
