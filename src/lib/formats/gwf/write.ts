/** Frame files of version 8: little-endian, with checksums and an index. Nothing is patched, so they can go to a pipe. */
import { promisify } from 'node:util';
import { constants, deflate } from 'node:zlib';
import { Failure, quote } from '../../errors.js';
import { ByteWriter } from '../../io/byte-writer.js';
import { cellToText } from '../../tables/cell.js';
import { type Gps, formatGps, gpsToSeconds, splitGps } from '../../time/gps.js';
import { utcOf } from '../../time/utc.js';
import { bytesOfArray } from '../base64.js';
import { type ChannelBlock, sampleCount } from '../channels.js';
import { Checksum } from './checksum.js';
import {
  CLASS_FIELD,
  CLASS_NAME,
  type DictionaryField,
  MARK_PARAMETERS,
  VECTOR_TYPES,
  VERSION_8,
} from './dictionary.js';
import { pointerTo } from './record.js';

export interface OutputFrame {
  readonly start: Gps;
  readonly durationS: number;
  /** One for each channel. */
  readonly blocks: readonly ChannelBlock[];
}

type ClassName = keyof typeof VERSION_8;
type Single = number | string;
/** A field that is left out is zero, empty or null; an array that is left out is filled with those. */
type Values = Record<string, Single | readonly Single[] | Buffer | undefined>;

const CLASS_NAMES = Object.keys(VERSION_8) as ClassName[];
const classIdOf = (name: ClassName): number => 3 + CLASS_NAMES.indexOf(name);

const HEAD_BYTES = 14;
const END_OF_FILE_BYTES = 46;
const [RAW, ZLIB] = [0x100, 0x101];

function fileHeader(): Buffer {
  const header = Buffer.alloc(40);
  header.write('IGWD\0\x08\0\x02\x04\x08\x04\x08', 'latin1');
  header.writeUInt16LE(0x1234, 12);
  header.writeUInt32LE(0x12345678, 14);
  header.writeBigUInt64LE(0x0123456789abcdefn, 18);
  header.writeFloatLE(Math.PI, 26);
  header.writeDoubleLE(Math.PI, 30);
  // Written by neither reference library, and with a checksum.
  header.set([0, 1], 38);
  return header;
}

function putSingle(out: ByteWriter, type: string, value: Single | undefined): void {
  if (type === 'STRING') {
    const text = Buffer.from(`${value ?? ''}\0`);
    if (text.length > 0xffff)
      throw new Failure(`${quote(String(value))} is too long for a frame; shorten it`);
    putSingle(out, 'INT_2U', text.length);
    return out.copy(text);
  }
  const number = Number(value ?? 0);
  if (type === 'PTR_STRUCT') {
    putSingle(out, 'INT_2U', Math.floor(number / 2 ** 32));
    return putSingle(out, 'INT_4U', number % 2 ** 32);
  }
  out.reserve(8);
  const { bytes, length } = out;
  if (type === 'REAL_8') out.length = bytes.writeDoubleLE(number, length);
  else if (type === 'REAL_4') out.length = bytes.writeFloatLE(number, length);
  else if (type === 'INT_8U') out.length = bytes.writeBigUInt64LE(BigInt(number), length);
  // None of the integers that are written is negative.
  else out.length = bytes.writeUIntLE(number, length, Number(type[4]));
}

/** A record in parts, so that a vector's payload is not copied. It ends with its own checksum. */
function encode(
  classId: number,
  instance: number,
  layout: readonly DictionaryField[],
  values: Values,
): Buffer[] {
  const [out, parts] = [new ByteWriter(), [] as Buffer[]];
  out.copy(Buffer.alloc(HEAD_BYTES));
  for (const { name, type, lengths } of layout) {
    const value = values[name];
    if (name.startsWith('chkSum') && value === undefined) continue;
    if (Buffer.isBuffer(value)) parts.push(out.take(), value);
    else if (lengths.length === 0) putSingle(out, type, value as Single);
    else {
      const count = lengths.reduce((product, length) => product * Number(values[length] ?? 0), 1);
      for (let at = 0; at < count; at++) putSingle(out, type, (value as Single[] | undefined)?.[at]);
    }
  }
  parts.push(out.take());
  const checksumBytes = classId === classIdOf('FrEndOfFile') ? 8 : 4;
  parts[0].writeBigUInt64LE(BigInt(parts.reduce((sum, { length }) => sum + length, checksumBytes)));
  parts[0].set([1, classId], 8);
  parts[0].writeUInt32LE(instance, 10);
  return [...parts, bytesOfChecksum(parts.reduce((sum, part) => sum.add(part), new Checksum()))];
}

const bytesOfChecksum = (sum: Checksum): Buffer => bytesOfArray(Uint32Array.of(sum.value()));

/** Collects records, each class's dictionary before its first, and knows where they lie. */
class RecordWriter {
  position = 0;
  readonly described = new Set<ClassName>();
  readonly whole = new Checksum();
  private parts: Buffer[] = [];
  private readonly instances = new Map<number, number>();

  append(parts: readonly Buffer[]): void {
    for (const part of parts) {
      this.whole.add(part);
      this.position += part.length;
      this.parts.push(part);
    }
  }

  private record(classId: number, layout: readonly DictionaryField[], values: Values): void {
    const instance = this.instances.get(classId) ?? 0;
    this.instances.set(classId, instance + 1);
    this.append(encode(classId, instance, layout, values));
  }

  describe(name: ClassName): void {
    if (this.described.has(name)) return;
    this.described.add(name);
    this.record(CLASS_NAME.id, CLASS_NAME.fields, { name, class: classIdOf(name) });
    for (const field of VERSION_8[name])
      this.record(CLASS_FIELD.id, CLASS_FIELD.fields, { name: field.name, type: field.spelling });
  }

  /** Returns the record's position. */
  add(name: ClassName, values: Values): number {
    this.describe(name);
    const { position } = this;
    this.record(classIdOf(name), VERSION_8[name], values);
    if (name === 'FrEndOfFrame') this.instances.clear();
    return position;
  }

  take(): Buffer {
    return Buffer.concat(this.parts.splice(0));
  }
}

async function compressed({ values, dtype }: ChannelBlock): Promise<{ compress: number; data: Buffer }> {
  const raw = bytesOfArray(values);
  // Noisy floats have no repeats worth finding, and looking for them takes several times as long.
  const strategy = dtype.includes('int') ? constants.Z_DEFAULT_STRATEGY : constants.Z_RLE;
  const packed = await promisify(deflate)(raw, { strategy, chunkSize: raw.length + 1024 });
  return packed.length < raw.length ? { compress: ZLIB, data: packed } : { compress: RAW, data: raw };
}

/** What the index says of a frame. */
interface IndexEntry {
  readonly header: { GTimeS: number; GTimeN: number; ULeapS: number; dt: number; frame: number };
  readonly position: number;
  readonly channels: Map<string, number>;
}

async function addFrame(
  out: RecordWriter,
  { start, durationS, blocks }: OutputFrame,
  frame: number,
): Promise<IndexEntry> {
  const [GTimeS, GTimeN] = splitGps(start);
  if (GTimeS < 0 || GTimeS >= 2 ** 32)
    throw new Failure(`a frame cannot start at GPS time ${formatGps(start)}; write HDF5 instead`);
  const header = { GTimeS, GTimeN, ULeapS: utcOf(start).taiMinusUtc, dt: durationS, frame };
  const [proc, vector] = [classIdOf('FrProcData'), classIdOf('FrVect')];
  // The index points at the dictionary before a frame, as that of the reference libraries does.
  const { position } = out;
  out.add('FrameH', { ...header, name: 'gwkit', procData: pointerTo(proc, 0) });
  const channels = new Map<string, number>();
  for (const [at, block] of blocks.entries()) {
    const [name, nData] = [cellToText(block.fields.channel), sampleCount(block)];
    const marks = MARK_PARAMETERS.filter((mark) => block.fields[mark]);
    const channel = {
      name,
      type: 1,
      timeOffset: gpsToSeconds(block.start - start),
      tRange: nData / block.rateHz,
      nAuxParam: marks.length,
      auxParam: marks.map(() => 1),
      auxParamNames: marks,
      data: pointerTo(vector, at),
      next: at + 1 < blocks.length ? pointerTo(proc, at + 1) : 0,
    };
    channels.set(name, out.add('FrProcData', channel));
    const payload = await compressed(block);
    out.add('FrVect', {
      name,
      ...payload,
      type: VECTOR_TYPES.indexOf(block.dtype),
      nData,
      nBytes: payload.data.length,
      nDim: 1,
      nx: [nData],
      dx: [1 / block.rateHz],
      unitX: ['s'],
      unitY: cellToText(block.fields.unit),
    });
  }
  out.add('FrEndOfFrame', header);
  return { header, position, channels };
}

function addIndex(out: RecordWriter, frames: readonly IndexEntry[]): number {
  const names = [...new Set(frames.flatMap(({ channels }) => [...channels.keys()]))];
  names.sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  out.describe('FrTOC');
  const column = (name: keyof IndexEntry['header']): number[] => frames.map(({ header }) => header[name]);
  return out.add('FrTOC', {
    ULeapS: frames[0].header.ULeapS,
    nFrame: frames.length,
    GTimeS: column('GTimeS'),
    GTimeN: column('GTimeN'),
    dt: column('dt'),
    frame: column('frame'),
    positionH: frames.map(({ position }) => position),
    nSH: out.described.size,
    SHid: [...out.described].map(classIdOf),
    SHname: [...out.described],
    nProc: names.length,
    nameProc: names,
    positionProc: names.flatMap((name) => frames.map(({ channels }) => channels.get(name) ?? 0)),
  });
}

export async function* writeFrames(
  frames: AsyncIterable<OutputFrame> | Iterable<OutputFrame>,
): AsyncGenerator<Buffer> {
  const [out, header] = [new RecordWriter(), fileHeader()];
  out.append([header]);
  const entries: IndexEntry[] = [];
  for await (const frame of frames) {
    entries.push(await addFrame(out, frame, entries.length));
    yield out.take();
  }
  if (entries.length === 0) throw new Failure('there are no samples to write');
  const indexPosition = addIndex(out, entries);
  out.describe('FrEndOfFile');
  const nBytes = out.position + END_OF_FILE_BYTES;
  const chkSumFrHeader = new Checksum().add(header).value();
  out.add('FrEndOfFile', {
    nFrames: entries.length,
    nBytes,
    seekTOC: nBytes - indexPosition,
    chkSumFrHeader,
  });
  out.append([bytesOfChecksum(out.whole)]);
  yield out.take();
}
