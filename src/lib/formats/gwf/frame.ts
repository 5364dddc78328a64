/** One frame, put together from its records. */
import { type Gps, gpsFromSeconds, joinGps, sampleTime } from '../../time/gps.js';
import { VECTOR_TYPES } from './dictionary.js';
import { type FileHeader, type RecordFields, damagedFrameError } from './record.js';
import type { Vector } from './vector.js';

/** What one frame holds of a time series. */
export interface FrameSeries {
  readonly channel: string;
  readonly start: Gps;
  readonly end: Gps;
  readonly rateHz: number;
  readonly vector: Vector;
  readonly unit: string;
  /** An ADC channel's physical value is `bias + slope * count`. */
  readonly calibration?: { readonly slope: number; readonly bias: number; readonly unit: string };
  /** True if the whole piece is marked invalid; or flags that share it evenly, 0 for valid. */
  readonly invalid: boolean | Vector;
  readonly heterodyneHz: number;
  /** The named numbers of a processed channel. */
  readonly parameters: ReadonlyMap<string, number>;
}

export interface GwfFrame {
  /** Of every channel: the frame's, or with an index the whole file's. */
  readonly names: readonly string[];
  /** Of the channels asked for. */
  readonly pieces: readonly FrameSeries[];
  /** Channels asked for that are not time series, with what they are. */
  readonly others: ReadonlyMap<string, string>;
  /** Channels asked for that the frame holds twice. As in the reference libraries, the later record counts. */
  readonly repeated: readonly string[];
  /** FrEvent records, if asked for. */
  readonly events: readonly RecordFields[];
}

export interface FrameRequest {
  /** Asked anew for every frame. */
  wants(name: string): boolean;
  wantsEvents?: boolean;
  /** With an index, this many frames are inflated on other threads before their turn. */
  framesAhead?: number;
  /** With an index, frames outside the span are skipped. */
  start?: Gps;
  end?: Gps;
  /** Told how much of the span the file covers, where an index says so. */
  onSpan?(start: Gps, end: Gps): void;
}

/** A whole rate is not left a rounding error short, even where the step once passed through single precision. */
function rateOf(stepS: number): number {
  const whole = Math.round(1 / stepS);
  return Math.abs(whole * stepS - 1) < 1e-14 || Math.fround(1 / whole) === stepS ? whole : 1 / stepS;
}

function vectorOf(fields: RecordFields, header: FileHeader): Vector {
  const dtype = VECTOR_TYPES[fields.number('type')] as string | undefined;
  const count = fields.number('nData');
  if (!dtype || !Number.isSafeInteger(count) || count < 0)
    throw damagedFrameError('a vector has no valid type and size');
  return { header, dtype, count, compress: fields.number('compress'), payload: fields.bytes('data') };
}

/** Version 9 keeps validity flags in the vector itself, in the field after their size. */
function ownFlags(fields: RecordFields, header: FileHeader): Vector | undefined {
  const count = fields.number('nDataValid', 0);
  if (count === 0) return undefined;
  const names = [...fields.values.keys()];
  const payload = fields.bytes(names[names.indexOf('nDataValidCompBytes') + 1]);
  return { header, dtype: 'uint8', count, compress: fields.number('dataValidCompScheme'), payload };
}

interface ChannelRecords {
  readonly channel: RecordFields;
  data?: RecordFields;
  flags?: RecordFields;
}

/** A text says what the channel is instead of a time series. */
function pieceOf(
  { channel, data, flags }: ChannelRecords,
  frameStart: Gps,
  header: FileHeader,
): FrameSeries | string {
  if (!data) return 'empty';
  const vector = vectorOf(data, header);
  const kind = channel.number('type', 0);
  if (kind > 1) return kind === 2 ? 'a frequency series' : 'not a time series';
  if (data.number('nDim') !== 1) return `an array of ${data.number('nDim')} dimensions`;
  if (vector.dtype === 'string') return 'text';
  if (vector.count === 0) return 'empty';
  const name = channel.text('name');
  const [[stepS], [startS]] = [data.numbers('dx'), data.numbers('startX')];
  const offsetS = channel.number('timeOffset', 0) + channel.number('timeOffsetS', 0);
  const restS = startS + channel.number('timeOffsetN', 0) / 1e9;
  if (!(stepS >= 1e-12 && Math.abs(offsetS) + Math.abs(restS) + stepS * vector.count < 2 ** 32))
    return 'without a valid start and step';
  const [start, rateHz] = [frameStart + gpsFromSeconds(offsetS) + gpsFromSeconds(restS), rateOf(stepS)];
  // Old files have a slope of 0 where none was set.
  const slope = channel.number('slope', 0);
  const values = channel.numbers('auxParam', []);
  return {
    channel: name,
    start,
    end: sampleTime(start, vector.count, rateHz),
    rateHz,
    vector,
    unit: data.text('unitY'),
    calibration: slope ? { slope, bias: channel.number('bias'), unit: channel.text('units') } : undefined,
    invalid:
      channel.number('dataValid', 0) !== 0 ||
      (ownFlags(data, header) ?? (flags && vectorOf(flags, header)) ?? false),
    heterodyneHz: channel.number('fShift', 0),
    parameters: new Map(channel.texts('auxParamNames', []).map((key, at) => [key, values[at]])),
  };
}

export function timeOf(fields: RecordFields): Gps {
  const [seconds, nanoseconds] = [fields.number('GTimeS'), fields.number('GTimeN')];
  if (![seconds, nanoseconds].every((part) => Number.isInteger(part) && part >= 0 && part < 2 ** 32))
    throw damagedFrameError('a record has no valid time');
  return joinGps(seconds, nanoseconds);
}

/** Takes the records of the wanted channels, and then the vectors that they point to, which come later. */
export class FrameBuilder {
  readonly events: RecordFields[] = [];
  private readonly channels = new Map<string, ChannelRecords>();
  private readonly repeated: string[] = [];
  private readonly awaited = new Map<number, (vector: RecordFields) => void>();

  constructor(
    private readonly start: Gps,
    private readonly header: FileHeader,
  ) {}

  addChannel(channel: RecordFields): void {
    const [name, records]: [string, ChannelRecords] = [channel.text('name'), { channel }];
    if (this.channels.has(name)) this.repeated.push(name);
    this.channels.set(name, records);
    this.expect(channel.number('data'), (vector) => (records.data = vector));
    const findFlags = (vector: RecordFields): void => {
      if (vector.text('name') === 'dataValid') records.flags = vector;
      else this.expect(vector.number('next'), findFlags);
    };
    // LIGO's acquisition system hangs validity flags among an ADC channel's auxiliary vectors.
    if (channel.values.has('slope')) this.expect(channel.number('aux'), findFlags);
  }

  private expect(pointer: number, take: (vector: RecordFields) => void): void {
    if (this.awaited.has(pointer)) throw damagedFrameError('two channels point to one vector');
    if (pointer !== 0) this.awaited.set(pointer, take);
  }

  awaits(pointer: number): boolean {
    return this.awaited.has(pointer);
  }

  get isComplete(): boolean {
    return this.awaited.size === 0;
  }

  addVector(pointer: number, vector: RecordFields): void {
    const take = this.awaited.get(pointer)!;
    this.awaited.delete(pointer);
    take(vector);
  }

  finish(names: readonly string[]): GwfFrame {
    if (!this.isComplete) throw damagedFrameError("a frame ends without a channel's samples");
    const [pieces, others] = [[] as FrameSeries[], new Map<string, string>()];
    for (const [name, records] of this.channels) {
      const piece = pieceOf(records, this.start, this.header);
      if (typeof piece === 'string') others.set(name, piece);
      else pieces.push(piece);
    }
    return { names, pieces, others, repeated: this.repeated, events: this.events };
  }
}
