/** The channels of a frame file: which there are, and their samples. */
import { closeSync, openSync } from 'node:fs';
import { Failure, locate } from '../../errors.js';
import type { Source } from '../../io/source.js';
import { explainSystemError } from '../../io/system-error.js';
import { grantedCores } from '../../io/workers.js';
import { detail, warn } from '../../log.js';
import { BLOCK_SAMPLES } from '../../signal/blocks.js';
import type { Fields } from '../../tables/cell.js';
import { suggest } from '../../tables/fields.js';
import type { NumberArray } from '../../tables/rows.js';
import { type Gps, gpsToSeconds, sampleTime } from '../../time/gps.js';
import { type ChannelBlock, type ChannelSpan, mergedSpans, dtypeParts } from '../channels.js';
import { MARK_PARAMETERS } from './dictionary.js';
import type { GwfFrame, FrameRequest, FrameSeries } from './frame.js';
import { indexedFrames, readIndex } from './indexed.js';
import { damagedFrameError } from './record.js';
import { sequentialFrames } from './sequential.js';
import { inflateAhead, samplesOf } from './vector.js';

function* inflatingAhead(frames: Iterable<GwfFrame>, count: number): Generator<GwfFrame> {
  const waiting: GwfFrame[] = [];
  for (const frame of frames) {
    if (count > 0) inflateAhead(frame.pieces.map(({ vector }) => vector));
    if (waiting.push(frame) > count) yield waiting.shift()!;
  }
  yield* waiting;
}

/** By the index where there is one. A piece's samples can be read until the loop over the frames ends. */
export async function* readFrames(source: Source, request: FrameRequest): AsyncGenerator<GwfFrame> {
  let fd: number | undefined;
  try {
    // The index would lead to events too, but files of events are small.
    if (source.seekablePath !== undefined && !request.wantsEvents) fd = openSync(source.seekablePath, 'r');
    const index = fd === undefined ? undefined : readIndex(fd);
    detail(`${source.name}: reading frames ${index ? 'by the index' : 'in order'}`);
    if (index) yield* inflatingAhead(indexedFrames(index, request), request.framesAhead ?? 0);
    else yield* sequentialFrames(source.chunks(), request, source.name);
  } catch (error) {
    throw locate(explainSystemError(error, source.name), source.name);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** zlib has four threads. */
export function readAheadFrameCount({ threads = grantedCores() }: { threads?: number }): number {
  return threads === 1 ? 0 : Math.min(4, threads);
}

/** Follows which channels a file turns out to have. A channel may be missing from some frames. */
export class ChannelSearch {
  /** Those of the first frame that has any. */
  names: readonly string[] = [];
  private readonly found = new Set<string>();

  constructor(private readonly file: string) {}

  /** With no `wanted`, every time series is wanted. */
  see({ names, others, repeated }: GwfFrame, wanted?: readonly string[]): void {
    if (this.names.length === 0) this.names = names;
    for (const name of wanted ?? []) if (!this.found.has(name) && names.includes(name)) this.found.add(name);
    for (const name of repeated) {
      if (wanted?.includes(name) ?? true)
        warn(`a frame contains ${name} twice; the later one is read`, this.file);
    }
    for (const [name, what] of others) {
      if (!wanted) warn(`${name} is skipped, since it is ${what}`, this.file);
      else if (wanted.includes(name) && what === 'empty') warn(`${name} is empty in some frames`, this.file);
      else if (wanted.includes(name))
        throw new Failure(`${name} is ${what}; choose a time series`, this.file);
    }
  }

  requireAll(wanted: readonly string[] = []): void {
    if (this.names.length === 0)
      throw new Failure('contains no channels; if it contains events, gw-ligolw-cat reads them', this.file);
    const missing = wanted.find((name) => !this.found.has(name));
    if (missing !== undefined)
      throw new Failure(
        `has no channel ${missing}; ${suggest(missing, [...new Set(this.names)])}`,
        this.file,
      );
  }
}

async function* spansOfPieces(source: Source): AsyncGenerator<ChannelSpan> {
  for await (const { pieces, others } of readFrames(source, { wants: () => true })) {
    for (const [channel, what] of others) warn(`${channel} is skipped, since it is ${what}`, source.name);
    for (const { channel, start, end, rateHz, vector, unit } of pieces)
      yield { channel, start, end, rateHz, dtype: vector.dtype, unit: unit || undefined };
  }
}

export const listChannels = (source: Source): Promise<ChannelSpan[]> => mergedSpans(spansOfPieces(source));

export interface FrameSampleOptions {
  /** Only samples in this span are decoded, with at most one more at each end. */
  start?: Gps;
  end?: Gps;
  /** Give an ADC channel's `bias + slope * count`, in double precision. */
  calibrate?: boolean;
  /** Take no notice of the marks for invalid samples. */
  keepInvalid?: boolean;
}

/** The sample numbers at which the piece turns invalid and valid again, in turn. */
async function invalidEdges({ invalid, vector }: FrameSeries): Promise<number[]> {
  if (typeof invalid === 'boolean') return invalid ? [0, vector.count] : [];
  if (!invalid.dtype.includes('int') || invalid.count === 0)
    throw damagedFrameError('its validity flags are not integers');
  const edges: number[] = [];
  const samplesPerFlag = vector.count / invalid.count;
  let flag = 0;
  for await (const flags of samplesOf(invalid, 0, invalid.count, BLOCK_SAMPLES)) {
    for (const value of flags) {
      // A sample that shares any time with a set flag is invalid.
      const [from, to] = [Math.floor(flag * samplesPerFlag), Math.ceil(++flag * samplesPerFlag)];
      if (!value) continue;
      if (from <= (edges.at(-1) ?? -1)) edges[edges.length - 1] = to;
      else edges.push(from, to);
    }
  }
  return edges;
}

function calibrated(values: NumberArray, { calibration, vector }: FrameSeries): Float64Array {
  const { slope, bias } = calibration!;
  const { parts } = dtypeParts(vector.dtype);
  const result = new Float64Array(values.length);
  for (let at = 0; at < values.length; at++)
    result[at] = slope * Number(values[at]) + (at % parts ? 0 : bias);
  return result;
}

/** What the piece says of itself, in the stream's names. */
export function fieldsOf({ channel, unit, parameters }: FrameSeries): Fields {
  const marks = MARK_PARAMETERS.filter((mark) => parameters.get(mark) === 1).map((mark) => [mark, true]);
  return { channel, unit: unit || undefined, ...Object.fromEntries(marks) };
}

/** Samples that the file marks invalid come in blocks of their own, with `gap` set and their stored values. */
export async function* blocksOf(
  piece: FrameSeries,
  options: FrameSampleOptions,
  file: string,
): AsyncGenerator<ChannelBlock> {
  const { channel, start, rateHz, vector, calibration } = piece;
  const place = (time: Gps): number =>
    Math.max(0, Math.min(vector.count, gpsToSeconds(time - start) * rateHz));
  let at = options.start === undefined ? 0 : Math.floor(place(options.start));
  const to = options.end === undefined ? vector.count : Math.ceil(place(options.end));
  if (at >= to) return;

  // These warnings name no file, so that a cache of thousands gives each once.
  const isScaled = calibration !== undefined && (calibration.slope !== 1 || calibration.bias !== 0);
  if (options.calibrate && !calibration)
    warn(`--calibrate has no effect, since ${channel} has no slope and bias`);
  if (isScaled && !options.calibrate)
    warn(`${channel} is read as stored, without its slope and bias; --calibrate applies them`);
  if (piece.heterodyneHz !== 0)
    warn(`${channel} was heterodyned, so its frequencies are ${piece.heterodyneHz} Hz too low`);
  const isCalibrated = options.calibrate && calibration;
  const { parts } = dtypeParts(vector.dtype);
  const dtype = !isCalibrated ? vector.dtype : parts === 2 ? 'complex128' : 'float64';
  const fields = { ...fieldsOf(piece), ...(isCalibrated && { unit: calibration.unit || undefined }) };
  try {
    const edges = options.keepInvalid ? [] : await invalidEdges(piece);
    let passed = 0;
    for await (const stored of samplesOf(vector, at, to, BLOCK_SAMPLES)) {
      const values = isCalibrated ? calibrated(stored, piece) : stored;
      for (const [first, end] = [at, at + values.length / parts]; at < end;) {
        while (edges[passed] <= at) passed++;
        const [until, isInvalid] = [Math.min(end, edges[passed] ?? end), passed % 2 === 1];
        if (isInvalid)
          warn(`${channel} has samples marked invalid, which become gaps; --keep-invalid reads them`);
        yield {
          start: sampleTime(start, at, rateHz),
          rateHz,
          dtype,
          values: values.subarray(parts * (at - first), parts * (until - first)),
          fields: isInvalid ? { ...fields, gap: true } : fields,
        };
        at = until;
      }
    }
  } catch (error) {
    if (error instanceof Failure && !error.where) error.message = `${channel}: ${error.message}`;
    throw locate(explainSystemError(error, file), file);
  }
}
