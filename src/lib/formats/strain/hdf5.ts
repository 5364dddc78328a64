/** Strain in HDF5, as GWOSC, gwpy and PyCBC lay it out. */
import { Failure } from '../../errors.js';
import { grantedCores, mapInWorkers } from '../../io/workers.js';
import { BLOCK_SAMPLES, sliceBlock } from '../../signal/blocks.js';
import type { Series } from '../../signal/series.js';
import { type Gps, gpsFromSeconds, gpsToSeconds, parseSeconds, sampleTime } from '../../time/gps.js';
import {
  type Dataset,
  type File,
  datasetsUnderPath,
  attribute,
  datasetAt,
  datasetsOf,
  readHdf5,
  readNumbers,
  streamHdf5,
} from '../hdf5/file.js';
import type { Input, Layout } from '../stream.js';
import {
  type StrainChoice,
  ifoOfChannel,
  noSuchChannel,
  rateOfStep,
  severalChannels,
  warnOfUnusedTiming,
} from './choice.js';
import { readMarks } from './marks.js';

/** The attributes for the first time and the step: GWOSC's, gwpy's two spellings, and PyCBC's. */
const TIMING_ATTRIBUTES = [
  ['Xstart', 'Xspacing'],
  ['x0', 'dx'],
  ['t0', 'dt'],
  ['start_time', 'delta_t'],
];

/** Below this a thread takes longer to start than it saves. */
const THREADED_SAMPLES = 1 << 21;

export interface Hdf5Channel {
  dataset: Dataset;
  name: string;
  /** The prefix of the root attributes that describe this channel. */
  prefix: string;
  start: Gps;
  rateHz: number;
  fields: { ifo?: string; channel?: string; unit?: string; whitened?: true };
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

function timingOf(dataset: Dataset): unknown[] | undefined {
  const axisUnit = textOf(attribute(dataset, 'xunit')) ?? 's';
  if (dataset.shape?.length !== 1 || axisUnit !== 's' || dataset.path.startsWith('/quality/'))
    return undefined;
  return TIMING_ATTRIBUTES.map((names) => names.map((name) => attribute(dataset, name))).find(
    ([, step]) => step !== undefined,
  );
}

function channelOf(file: File, dataset: Dataset): Hdf5Channel {
  const [startS, stepS] = timingOf(dataset)!.map(Number);
  const name = dataset.path.slice(1);
  if (!Number.isFinite(startS) || !(stepS > 0 && stepS < Infinity)) {
    throw new Failure(`the dataset ${name} has no valid start time and sample spacing; write it again`);
  }
  const prefix = attribute(file, `${name} start`) === undefined ? '' : `${name} `;
  // Our own files keep the nanoseconds that a double loses.
  const exact = parseSeconds(textOf(attribute(file, `${prefix}start`)) ?? '');
  const start =
    exact !== undefined && Math.abs(gpsToSeconds(exact) - startS) < 1e-6 ? exact : gpsFromSeconds(startS);
  const channel = textOf(attribute(dataset, 'channel')) ?? (ifoOfChannel(name) && name);
  const ifo =
    ifoOfChannel(channel) ??
    textOf(attribute(file, `${prefix}ifo`) ?? datasetAt(file, 'meta/Detector')?.value);
  const whitened = Number(attribute(file, `${prefix}whitened`)) === 1 || undefined;
  const fields = { ifo, channel, unit: textOf(attribute(dataset, 'unit')), whitened };
  return { dataset, name, prefix, start, rateHz: rateOfStep(stepS), fields };
}

export function channelsIn(file: File, path?: string): Hdf5Channel[] {
  return datasetsUnderPath(path, datasetsOf(file).filter(timingOf)).map((dataset) =>
    channelOf(file, dataset),
  );
}

function chooseChannels(file: File, choice: StrainChoice, where: string): Hdf5Channel[] {
  const all = channelsIn(file, choice.table);
  const wanted = choice.channel?.replace(/^\//, '');
  const ofIfo = all.filter(({ fields }) => !choice.ifo || (fields.ifo ?? choice.ifo) === choice.ifo);
  // A lone series that names no channel takes the name given.
  const chosen = ofIfo.filter(
    ({ name, fields }) =>
      !wanted ||
      wanted === name ||
      wanted === fields.channel ||
      (all.length === 1 && !fields.channel && !wanted.includes('/')),
  );
  const names = (channels: Hdf5Channel[]): string[] =>
    channels.map(({ name, fields }) =>
      fields.ifo && !ifoOfChannel(name) ? `${name} (${fields.ifo})` : name,
    );
  if (chosen.length === 0) throw noSuchChannel(names(all), choice, where);
  if (chosen.length > 1 && !(choice.everyChannel && !wanted && !choice.ifo))
    throw severalChannels(names(chosen), where);
  return chosen;
}

/** Inflating takes as long as whitening, so for a long, compressed dataset it runs ahead on other threads. */
async function* samplesOf(
  input: Input,
  dataset: Dataset,
  from: number,
  to: number,
  threads: number,
): AsyncGenerator<Float64Array> {
  const chunk = dataset.filters.length > 0 ? dataset.metadata.chunks![0] : 1;
  const step = chunk * Math.ceil((4 * BLOCK_SAMPLES) / chunk);
  function* ranges(start: number, end: number): Generator<[number, number]> {
    for (let at = start - (start % step); at < end; at += step)
      yield [Math.max(at, start), Math.min(at + step, end)];
  }
  function* read(end: number): Generator<Float64Array> {
    for (const range of ranges(from, end)) yield readNumbers(dataset, ...range);
  }
  // This thread reads the first part itself, while the others start. The blocks are cut the same either way.
  const handover = step * Math.ceil((from + THREADED_SAMPLES / 2) / step);
  if (threads === 1 || chunk === 1 || to - handover < THREADED_SAMPLES / 2) return yield* read(to);
  const setup = { path: await input.file(), dataset: dataset.path };
  const count = Math.min(2, threads - 1);
  const rest = mapInWorkers<unknown, unknown, Float64Array>('dataset', count, setup, ranges(handover, to));
  const next = rest.next();
  // Its failure is raised when its turn comes.
  next.catch(() => undefined);
  try {
    yield* read(handover);
    yield (await next).value as Float64Array;
    yield* rest;
  } finally {
    await rest.return(undefined);
  }
}

async function* blocksOf(input: Input, file: File): AsyncGenerator<Series> {
  const choice = input.options;
  warnOfUnusedTiming(choice, input.name);
  for (const { dataset, name, prefix, start, rateHz, fields } of chooseChannels(file, choice, input.name)) {
    const [length] = dataset.shape!;
    if (length === 0) throw new Failure(`the dataset ${name} is empty; write it again`);
    const indexOf = (time: Gps): number =>
      Math.max(0, Math.min(length - 1, Math.floor(gpsToSeconds(time - start) * rateHz)));
    // At least one sample, so that the caller learns where the file lies.
    let at = choice.start === undefined ? 0 : indexOf(choice.start);
    const end = Math.max(at, choice.end === undefined ? length - 1 : indexOf(choice.end)) + 1;
    const marksAt = readMarks(file, start, rateHz, prefix);
    choice.expect?.((end - at) / rateHz);
    for await (const samples of samplesOf(input, dataset, at, end, choice.threads ?? grantedCores())) {
      const block: Series = { kind: 'series', start: sampleTime(start, at, rateHz), rateHz, samples, fields };
      for (let done = 0; done < samples.length;) {
        const { marks, until } = marksAt(at + done);
        const to = Math.min(samples.length, until - at);
        yield { ...sliceBlock(block, done, to), fields: { ...fields, ...marks } };
        done = to;
      }
      at += samples.length;
    }
  }
}

export const layout: Layout<Series> = {
  takesTable: true,
  recognises: (input) => readHdf5(input, (file) => datasetsOf(file).some(timingOf)),
  read: (input) => streamHdf5(input, (file) => blocksOf(input, file)),
};
