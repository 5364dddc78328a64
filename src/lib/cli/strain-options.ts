/** The options and inputs of the commands that read strain and PSDs. */
import { existsSync } from 'node:fs';
import { UsageError, quote } from '../errors.js';
import type { StrainChoice } from '../formats/strain/choice.js';
import {
  type OptionValues,
  type Parser,
  flag,
  list,
  option,
  positive,
  text,
  threadsOption,
  time,
} from './options.js';
import { type Progress, startProgress } from './progress.js';
import type { Series, Spectrum } from '../signal/series.js';
import type { Gps } from '../time/gps.js';
import type { Job } from './job.js';

export const detectorName: Parser<string> = (given) => {
  if (/^[A-Z]\d$/i.test(given)) return given.toUpperCase();
  throw new UsageError(`${quote(given)} is not the name of a detector, such as H1`);
};

export const FRAME_OPTIONS = {
  calibrate: flag('--calibrate', "apply the slope and bias of a frame's ADC channel"),
  keepInvalid: flag(
    '--keep-invalid',
    'keep samples that a frame file marks invalid, instead of treating them as gaps',
  ),
};

export const STATE_OPTIONS = {
  stateChannel: option(
    '--state-channel <name>',
    'state-vector channel in the frame files; keep only the data that it marks as good',
    text,
  ),
  stateBits: list(
    '--state-bits <bits>',
    'state-vector bits that must be set, by number or name (default 0,1 for calibration state vectors, DATA for GWOSC)',
    text,
    { aliases: ['--bits'], requires: '--state-channel' },
  ),
};

export const STRAIN_OPTIONS = {
  channel: option('--channel <name>', 'channel, dataset or column to read', text, {
    aliases: ['--channel-name'],
  }),
  ifo: option('--ifo <name>', 'detector to read; also labels input that has no detector name', detectorName, {
    aliases: ['--instrument'],
  }),
  start: option('--start <time>', 'start reading at this GPS time or date', time, {
    aliases: ['--gps-start-time'],
  }),
  end: option('--end <time>', 'stop reading at this GPS time or date', time, { aliases: ['--gps-end-time'] }),
  inputRate: option('--input-rate <Hz>', 'sample rate of text input that has no header', positive),
  inputStart: option(
    '--input-start <time>',
    'time of the first sample of text input (default the time in the file, or 0)',
    time,
  ),
  ...FRAME_OPTIONS,
  threads: threadsOption,
};

export type StrainOptions = OptionValues<typeof STRAIN_OPTIONS> & Partial<OptionValues<typeof STATE_OPTIONS>>;

/** The job's strain, joined in time, with a progress bar where its length is known. There is at least one block. */
export async function* readJobStrain(job: Job, options: StrainOptions): AsyncGenerator<Series> {
  const { channel, ifo, start, end, threads, inputRate: rateHz, inputStart: epoch } = options;
  if (start !== undefined && end !== undefined && end <= start)
    throw new UsageError('--end must be after --start');
  let progress: Progress | undefined;
  const expect = (seconds: number): void => void (progress = startProgress('strain', seconds, 's'));
  const { calibrate, keepInvalid, stateChannel, stateBits } = options;
  const forFrames = { calibrate, keepInvalid, stateChannel, bits: stateBits?.length ? stateBits : undefined };
  const choice: StrainChoice = { channel, ifo, start, end, threads, rateHz, epoch, expect, ...forFrames };
  for await (const block of (await import('../formats/strain/read.js')).readStrain(job, choice)) {
    yield block;
    progress?.advance(block.samples.length / block.rateHz);
  }
  progress?.stop();
}

/** The PSDs in a side file or, if there is no such file, the model of that name. */
export async function sidePsds(job: Job, path: string): Promise<Spectrum[]> {
  const model = existsSync(path) ? undefined : (await import('../signal/model-psds.js')).modelPsd(path);
  if (model) return [model];
  const { readPsds } = await import('../formats/psd.js');
  const psds: Spectrum[] = [];
  for await (const input of job.sideInputs([path])) psds.push(...(await readPsds(input)));
  return psds;
}

export async function sidePsd(job: Job, path: string, ifo: string | undefined, time: Gps): Promise<Spectrum> {
  const { choosePsd } = await import('../formats/psd.js');
  return choosePsd(await sidePsds(job, path), ifo, path === '-' ? 'stdin' : path, time);
}
