/** Frames of version 8 read by the file's index, which touches only the channels and the span asked for. */
import { fstatSync, readSync } from 'node:fs';
import { GPS_INFINITY, GPS_MINUS_INFINITY, type Gps, gpsFromSeconds, joinGps } from '../../time/gps.js';
import { Checksum } from './checksum.js';
import { VERSION_8 } from './dictionary.js';
import { type GwfFrame, FrameBuilder, type FrameRequest } from './frame.js';
import {
  type ByteRange,
  type FileHeader,
  HEADER_BYTES,
  type RecordFields,
  type RecordHead,
  damagedFrameError,
  parseFields,
  parseHead,
  parseHeader,
  storedChecksum,
  checksumError,
} from './record.js';

const END_OF_FILE_BYTES = 46;

/** A longer record stays in the file, and is read once for its checksum and again for its samples. */
const HELD_BYTES = 1 << 22;

/** The index's fields for each class of channel. */
const CHANNEL_LISTS = [
  ['FrAdcData', 'name', 'positionADC'],
  ['FrProcData', 'nameProc', 'positionProc'],
  ['FrSimData', 'nameSim', 'positionSim'],
] as const;

class RecordFile {
  readonly size: number;
  private window?: Buffer;

  constructor(private readonly fd: number) {
    this.size = fstatSync(fd).size;
  }

  read(position: number, length: number, into?: Buffer): Buffer {
    if (position + length > this.size)
      throw damagedFrameError(`the record at byte ${position} runs past its end`);
    const bytes = into?.subarray(0, length) ?? Buffer.allocUnsafe(length);
    for (let done = 0, count; done < length; done += count) {
      count = readSync(this.fd, bytes, done, length - done, position + done);
      if (count === 0) throw damagedFrameError('it became shorter while it was read');
    }
    return bytes;
  }

  head(position: number, header: FileHeader): RecordHead {
    const head = parseHead(this.read(position, header.headBytes), header, position);
    if (position + head.length > this.size)
      throw damagedFrameError(`the record at byte ${position} runs past its end`);
    return head;
  }

  private checksum(position: number, length: number): number {
    const [sum, window] = [new Checksum(), (this.window ??= Buffer.allocUnsafeSlow(1 << 18))];
    for (let at = 0; at < length; at += window.length)
      sum.add(this.read(position + at, Math.min(window.length, length - at), window));
    return sum.value();
  }

  /** Verified before any of it is used: the step and start of a vector come after its samples. */
  record(position: number, { length, hasChecksum }: RecordHead, header: FileHeader): ByteRange {
    const held = length <= HELD_BYTES ? this.read(position, length) : undefined;
    const record: ByteRange = held ?? {
      length,
      subarray: (from, to) => this.read(position + from, Math.max(0, Math.min(to, length) - from)),
    };
    const stored = storedChecksum(record.subarray(length - 4, length), header);
    // A record without a checksum stores 0. One that stores more has lost the flag that says it has one.
    if (!hasChecksum && (stored === 0 || !header.hasChecksum)) return record;
    const sum = held ? new Checksum().add(held.subarray(0, -4)).value() : this.checksum(position, length - 4);
    if (sum !== stored) throw checksumError(position);
    return record;
  }

  /** A pointer may lead to the dictionary before its record. That is verified, since a damaged record can look like it. */
  afterDictionary(position: number, header: FileHeader): [position: number, head: RecordHead] {
    let head = this.head(position, header);
    while (head.classId <= 2)
      head = this.head((position += this.record(position, head, header).length), header);
    return [position, head];
  }
}

export interface FrameIndex {
  readonly file: RecordFile;
  readonly header: FileHeader;
  readonly contents: RecordFields;
  readonly names: readonly string[];
}

/** Undefined if the file must be read in order, which also finds out what is wrong with one that has no proper end. */
export function readIndex(fd: number): FrameIndex | undefined {
  const file = new RecordFile(fd);
  if (file.size < HEADER_BYTES + END_OF_FILE_BYTES) return undefined;
  const headerBytes = file.read(0, HEADER_BYTES);
  const header = parseHeader(headerBytes);
  if (header.version !== 8) return undefined;
  const last = file.read(file.size - END_OF_FILE_BYTES, END_OF_FILE_BYTES);
  const end = parseFields(last, VERSION_8.FrEndOfFile, header);
  const position = file.size - end.number('seekTOC');
  // Of files joined by cat, the index at the end covers only the last.
  if (end.number('nBytes') !== file.size || position === file.size || position < HEADER_BYTES)
    return undefined;
  if (last[8] === 1 && new Checksum().add(last.subarray(0, -8)).value() !== end.number('chkSum'))
    throw checksumError(file.size - END_OF_FILE_BYTES);
  if (header.hasChecksum && new Checksum().add(headerBytes).value() !== end.number('chkSumFrHeader'))
    throw damagedFrameError('its header fails its checksum');
  const [at, head] = file.afterDictionary(position, header);
  // Where only the whole file has a checksum, the whole file must be read.
  if (header.hasChecksum && !head.hasChecksum) return undefined;
  const contents = parseFields(file.record(at, head, header), VERSION_8.FrTOC, header);
  const names = CHANNEL_LISTS.flatMap(([, list]) => contents.texts(list));
  return names.length > 0 && contents.numbers('dt').length > 0
    ? { file, header, contents, names }
    : undefined;
}

interface IndexedFrame {
  readonly number: number;
  readonly start: Gps;
  readonly end: Gps;
}

function framesInTimeOrder({ contents }: FrameIndex): IndexedFrame[] {
  const [seconds, nanoseconds] = [contents.numbers('GTimeS'), contents.numbers('GTimeN')];
  const frames = contents.numbers('dt').map((durationS, number) => {
    if (!(durationS >= 0 && durationS < 2 ** 32))
      throw damagedFrameError('its index gives a frame no valid duration');
    const start = joinGps(seconds[number], nanoseconds[number]);
    return { number, start, end: start + gpsFromSeconds(durationS) };
  });
  return frames.sort((a, b) => Number(a.start - b.start));
}

function loadFrame(index: FrameIndex, { number, start }: IndexedFrame, request: FrameRequest): GwfFrame {
  const { file, header, contents } = index;
  const frameCount = contents.number('nFrame');
  const classOf = (name: string): number => contents.numbers('SHid')[contents.texts('SHname').indexOf(name)];
  const wanted = CHANNEL_LISTS.flatMap(([className, list, positions]) =>
    contents.texts(list).flatMap((name, row) => {
      if (!request.wants(name)) return [];
      const position = contents.numbers(positions)[row * frameCount + number];
      return position === 0 ? [] : [{ className, name, position }];
    }),
  );
  const frame = new FrameBuilder(start, header);
  const endOfFrame = classOf('FrEndOfFrame');
  for (const { className, name, position } of wanted.sort((a, b) => a.position - b.position)) {
    let [at, head] = file.afterDictionary(position, header);
    const channel = parseFields(file.record(at, head, header), VERSION_8[className], header);
    if (channel.text('name') !== name) throw damagedFrameError(`its index does not point to ${name}`);
    frame.addChannel(channel);
    while (!frame.isComplete) {
      head = file.head((at += head.length), header);
      if (head.classId === endOfFrame) throw damagedFrameError(`a frame ends without the samples of ${name}`);
      if (frame.awaits(head.pointer))
        frame.addVector(head.pointer, parseFields(file.record(at, head, header), VERSION_8.FrVect, header));
    }
  }
  return frame.finish(index.names);
}

/** The frames that reach into the span or, if none does, the nearest, from which the caller learns where the file lies. */
export function* indexedFrames(index: FrameIndex, request: FrameRequest): Generator<GwfFrame> {
  const frames = framesInTimeOrder(index);
  const { start = GPS_MINUS_INFINITY, end = GPS_INFINITY } = request;
  const nearest = frames.find((frame) => frame.end > start) ?? frames.at(-1)!;
  const [first, last] = [frames[0].start, frames.at(-1)!.end];
  if (start < last && first < end) request.onSpan?.(start > first ? start : first, end < last ? end : last);
  let loaded: GwfFrame | undefined = loadFrame(index, nearest, request);
  // A channel with a time offset can stick out of its frames; this one shows by how much.
  let [early, late] = [0n, 0n];
  for (const piece of loaded.pieces) {
    if (nearest.start - piece.start > early) early = nearest.start - piece.start;
    if (piece.end - nearest.end > late) late = piece.end - nearest.end;
  }
  for (const frame of frames) {
    if (frame === nearest) {
      yield loaded!;
      loaded = undefined;
    } else if (frame.end + late > start && frame.start - early < end) yield loadFrame(index, frame, request);
  }
}
