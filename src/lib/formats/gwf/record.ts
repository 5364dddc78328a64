/** The file header of a frame file, and the heads and fields of its records. */
import { Failure, quote } from '../../errors.js';
import { startsWith } from '../../io/chunks.js';
import { checkLimit } from '../../limits.js';
import type { DictionaryField } from './dictionary.js';

export const HEADER_BYTES = 40;

export interface FileHeader {
  readonly version: number;
  readonly isLittleEndian: boolean;
  /** Whether the last record has checksums of the header and of the whole file. */
  readonly hasChecksum: boolean;
  /** The size of a record's head. */
  readonly headBytes: number;
}

export function damagedFrameError(problem: string): Failure {
  return new Failure(`the frame file is damaged: ${problem}; download or regenerate it`);
}

export function parseHeader(bytes: Buffer): FileHeader {
  if (!startsWith(bytes, 'IGWD\0')) throw new Failure('is not a frame file; check --from');
  const version = bytes[5];
  if (version !== 4 && (version < 6 || version > 9))
    throw new Failure(`frame format version ${version} is not supported; convert the file to version 8`);
  const order = bytes.readUInt16LE(12);
  if (bytes.toString('hex', 7, 12) !== '0204080408' || (order !== 0x1234 && order !== 0x3412))
    throw damagedFrameError('its header gives unknown number sizes or byte order');
  return {
    version,
    isLittleEndian: order === 0x1234,
    hasChecksum: version >= 8 && bytes[39] % 2 === 1,
    headBytes: version === 4 ? 8 : 14,
  };
}

/** Bytes in memory, or still in a file. */
export interface ByteRange {
  readonly length: number;
  /** `to` may lie past the end. */
  subarray(from: number, to: number): Buffer;
}

function rangeIn(bytes: ByteRange, start: number, length: number): ByteRange {
  return { length, subarray: (from, to) => bytes.subarray(start + from, start + Math.min(to, length)) };
}

export function swapWords(bytes: Buffer, wordBytes: number): void {
  if (wordBytes === 2) bytes.swap16();
  else if (wordBytes === 4) bytes.swap32();
  else if (wordBytes === 8) bytes.swap64();
}

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** A record's class and instance in one number; 0 points at nothing. */
export function pointerTo(classId: number, instance: number): number {
  return classId === 0 ? 0 : classId * 2 ** 32 + instance;
}

export interface RecordHead {
  /** With the head itself. */
  readonly length: number;
  readonly classId: number;
  readonly pointer: number;
  readonly hasChecksum: boolean;
}

export function parseHead(bytes: Buffer, header: FileHeader, position: number): RecordHead {
  const [view, { version, isLittleEndian: little }] = [viewOf(bytes), header];
  const isOld = version === 4;
  const length = isOld ? view.getUint32(0, little) : Number(view.getBigUint64(0, little));
  const classId = version >= 8 ? bytes[9] : view.getUint16(isOld ? 4 : 8, little);
  const instance = isOld ? view.getUint16(6, little) : view.getUint32(10, little);
  const checksumKind = version >= 8 ? bytes[8] : 0;
  if (length < header.headBytes + (version >= 8 ? 4 : 0) || length > 2 ** 48 || checksumKind > 1)
    throw damagedFrameError(`no record begins at byte ${position}`);
  return { length, classId, pointer: pointerTo(classId, instance), hasChecksum: checksumKind === 1 };
}

/** The checksum in the last four of these bytes. */
export function storedChecksum(bytes: Buffer, { isLittleEndian }: FileHeader): number {
  return viewOf(bytes).getUint32(bytes.length - 4, isLittleEndian);
}

export function checksumError(position: number): Failure {
  return damagedFrameError(`the record at byte ${position} fails its checksum`);
}

type NumberReader = [bytes: number, read: (view: DataView, at: number, little: boolean) => number];

const NUMBERS = new Map<string, NumberReader>([
  ['CHAR', [1, (view, at) => view.getInt8(at)]],
  ['CHAR_U', [1, (view, at) => view.getUint8(at)]],
  ['INT_2S', [2, (view, at, little) => view.getInt16(at, little)]],
  ['INT_2U', [2, (view, at, little) => view.getUint16(at, little)]],
  ['INT_4S', [4, (view, at, little) => view.getInt32(at, little)]],
  ['INT_4U', [4, (view, at, little) => view.getUint32(at, little)]],
  ['INT_8S', [8, (view, at, little) => Number(view.getBigInt64(at, little))]],
  ['INT_8U', [8, (view, at, little) => Number(view.getBigUint64(at, little))]],
  ['REAL_4', [4, (view, at, little) => view.getFloat32(at, little)]],
  ['REAL_8', [8, (view, at, little) => view.getFloat64(at, little)]],
]);

type Value = number | string | number[] | string[] | ByteRange;

/** A record's fields. Asking for one that the dictionary lacks, or gives another type, is a failure. */
export class RecordFields {
  readonly values = new Map<string, Value>();

  private get(name: string, isRight: (value: Value) => boolean, fallback?: Value): Value {
    const value = this.values.get(name) ?? fallback;
    if (value === undefined || !isRight(value))
      throw damagedFrameError(`its dictionary has no usable field ${name}`);
    return value;
  }

  number(name: string, fallback?: number): number {
    return this.get(name, (value) => typeof value === 'number', fallback) as number;
  }

  text(name: string): string {
    return this.get(name, (value) => typeof value === 'string') as string;
  }

  numbers(name: string, fallback?: number[]): number[] {
    const isRight = (value: Value): boolean => Array.isArray(value) && typeof value[0] !== 'string';
    return this.get(name, isRight, fallback) as number[];
  }

  texts(name: string, fallback?: string[]): string[] {
    const isRight = (value: Value): boolean => Array.isArray(value) && typeof value[0] !== 'number';
    return this.get(name, isRight, fallback) as string[];
  }

  bytes(name: string): ByteRange {
    return this.get(name, (value) => typeof value === 'object' && !Array.isArray(value)) as ByteRange;
  }
}

/** Enough for any one value: a string has at most 65535 bytes. */
const WINDOW_BYTES = 1 << 17;

/** In the index, this count means that the things were not indexed. */
const NOT_INDEXED = 0xffffffff;

/** `record` begins with its head. Arrays of bytes are not read, only located. */
export function parseFields(
  record: ByteRange,
  layout: readonly DictionaryField[],
  header: FileHeader,
): RecordFields {
  const little = header.isLittleEndian;
  const fields = new RecordFields();
  let window = record.subarray(0, WINDOW_BYTES);
  let [view, windowStart, at] = [viewOf(window), 0, header.headBytes];

  function checkRoom(count: number): void {
    if (!(count >= 0 && at + count <= record.length))
      throw damagedFrameError('a record is shorter than its fields');
  }
  /** Passes `count` bytes, and returns their place in the window. */
  function advance(count: number): number {
    checkRoom(count);
    if (at + count > windowStart + window.length) {
      window = record.subarray(at, at + WINDOW_BYTES);
      [view, windowStart] = [viewOf(window), at];
    }
    at += count;
    return at - count - windowStart;
  }
  function number(type: string): number {
    const reader = NUMBERS.get(type);
    if (!reader) throw damagedFrameError(`its dictionary has the unknown type ${quote(type)}`);
    const place = advance(reader[0]);
    return reader[1](view, place, little);
  }
  function single(type: string): number | string {
    if (type === 'PTR_STRUCT')
      return pointerTo(number('INT_2U'), number(header.version === 4 ? 'INT_2U' : 'INT_4U'));
    if (type !== 'STRING') return number(type);
    const length = number('INT_2U');
    const place = advance(length);
    const nul = window.subarray(place, place + length).indexOf(0);
    return window.toString('utf8', place, place + (nul < 0 ? length : nul));
  }
  function array({ type, lengths }: DictionaryField): Value {
    let count = 1;
    for (const length of lengths) {
      const size = /^\d/.test(length) ? Number(length) : fields.number(length);
      count *= size === NOT_INDEXED ? 0 : size;
    }
    checkRoom(Number.isInteger(count) ? count * (NUMBERS.get(type)?.[0] ?? 2) : NaN);
    if (type === 'CHAR' || type === 'CHAR_U') return rangeIn(record, (at += count) - count, count);
    checkLimit('ARRAY', count);
    return Array.from({ length: count }, () => single(type)) as Value;
  }

  for (const field of layout)
    fields.values.set(field.name, field.lengths.length > 0 ? array(field) : single(field.type));
  return fields;
}
