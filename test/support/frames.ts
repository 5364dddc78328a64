/** Frame files of any version, byte order and compression, built from the standard and sharing no code with src. */
import { deflateSync } from 'node:zlib';
import { blocksOf, readFrames } from '../../src/lib/formats/gwf/read.js';
import { openSource, sourceFromChunks } from '../../src/lib/io/source.js';

export const ARRAYS = {
  int8: Int8Array,
  int16: Int16Array,
  float64: Float64Array,
  float32: Float32Array,
  int32: Int32Array,
  int64: BigInt64Array,
  complex64: Float32Array,
  complex128: Float64Array,
  string: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  uint8: Uint8Array,
};

export const bytesOf = (values) => Buffer.from(values.buffer, values.byteOffset, values.byteLength);

/** POSIX cksum, a bit at a time. */
export function cksum(bytes) {
  const length = [];
  for (let left = bytes.length; left > 0; left >>>= 8) length.push(left & 255);
  let crc = 0;
  for (const part of [bytes, length]) {
    for (const byte of part) {
      crc ^= byte << 24;
      for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
    }
  }
  return ~crc >>> 0;
}

function wordsOf(values) {
  const Words = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: BigUint64Array }[
    values.BYTES_PER_ELEMENT
  ];
  return Array.from(new Words(values.slice().buffer), BigInt);
}

function bytesOfWords(words, size, little) {
  const bytes = Buffer.alloc(words.length * size);
  words.forEach((word, at) => {
    for (let byte = 0; byte < size; byte++)
      bytes[at * size + (little ? byte : size - 1 - byte)] = Number((word >> BigInt(8 * byte)) & 255n);
  });
  return bytes;
}

const differences = (words, bits) =>
  words.map((word, at) => BigInt.asIntN(bits, word - (words[at - 1] ?? 0n)));

function suppress(words, bits, blockSize) {
  const stream = [];
  const put = (value, count) => {
    for (let bit = 0n; bit < count; bit++) stream.push((value >> bit) & 1n);
  };
  put(BigInt(blockSize), 16);
  const steps = differences(words, bits);
  for (let at = 0; at < steps.length; at += blockSize) {
    const block = steps.slice(at, at + blockSize);
    const needed = block.map((step) => (step === 0n ? 1 : (step < 0n ? -step : step).toString(2).length + 1));
    const width = Math.min(bits, Math.max(...needed));
    put(BigInt(width - 1), Math.log2(bits));
    if (width > 1) for (const step of block) put(step + 2n ** BigInt(width - 1) - 1n, width);
  }
  const packed = Array(Math.ceil(stream.length / bits)).fill(0n);
  stream.forEach((bit, at) => (packed[Math.floor(at / bits)] |= bit << BigInt(at % bits)));
  return packed;
}

/** A zstd frame of one stored block. */
function zstd(bytes) {
  const head = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 0x38, 0, 0, 0]);
  head.writeUIntLE(8 * bytes.length + 1, 6, 3);
  return Buffer.concat([head, bytes]);
}

function payloadOf({ values, dtype, scheme = 'raw', blockSize = 12 }, { version, little }) {
  const size = values.BYTES_PER_ELEMENT;
  let words = wordsOf(values);
  if (scheme === 'suppressed' && dtype.startsWith('complex'))
    words = [0, 1].flatMap((part) => words.filter((_, at) => at % 2 === part));
  if (scheme === 'suppressed') words = suppress(words, 8 * size, blockSize);
  if (scheme.endsWith('differences')) words = differences(words, 8 * size);
  const bytes = bytesOfWords(words, size, little);
  const numbers =
    version === 9
      ? { raw: 0, suppressed: 1, zlib: 2, differences: 4, zstd: 8, 'zstd differences': 16 }
      : { raw: 0, zlib: 1, differences: 3, suppressed: { 2: 5, 4: 8, 8: 10 }[size] };
  return [
    numbers[scheme] + (!little ? 0 : version === 9 ? 0x8000 : 0x100),
    scheme.startsWith('zstd')
      ? zstd(bytes)
      : ['zlib', 'differences'].includes(scheme)
        ? deflateSync(bytes)
        : bytes,
  ];
}

const POINTER = 'PTR_STRUCT(FrVect *)';

/**
 * A file with no index, whose records have only the fields that matter, as its dictionary says. A frame is
 * `{start, channels, events}`, and a channel `{name, dtype, values, rate}` and whatever else is read below.
 */
export function frameFile(frames, { version = 8, little = true, checksums = version >= 8 } = {}) {
  const integer = (value, size) => bytesOfWords([BigInt(value)], size, little);
  function encode(type, value) {
    if (Buffer.isBuffer(value)) return value;
    if (type === POINTER)
      return Buffer.concat([integer(value[0], 2), integer(value[1], version === 4 ? 2 : 4)]);
    if (Array.isArray(value)) return Buffer.concat(value.map((one) => encode(type, one)));
    if (type.startsWith('STRING'))
      return Buffer.concat([integer(Buffer.byteLength(value) + 1, 2), Buffer.from(`${value}\0`)]);
    if (type.startsWith('INT')) return integer(value, Number(type[4]));
    const real = type.startsWith('REAL_4') ? Float32Array.of(value) : Float64Array.of(value);
    return bytesOfWords(wordsOf(real), real.BYTES_PER_ELEMENT, little);
  }
  const header = Buffer.concat([
    Buffer.from([...Buffer.from('IGWD\0'), version, 0, 2, 4, 8, 4, 8]),
    ...[encode('INT_2U', 0x1234), encode('INT_4U', 0x12345678), encode('INT_8U', 0x0123456789abcdefn)],
    ...[encode('REAL_4', Math.PI), encode('REAL_8', Math.PI)],
    version >= 8 ? Buffer.from([0, Number(checksums)]) : Buffer.from('AZ'),
  ]);
  const parts = [header];
  const crc = (bytes) => integer(checksums ? cksum(bytes) : 0, 4);
  function record(id, instance, fields, isLast = false) {
    const body = Buffer.concat(fields.map(([, type, value]) => encode(type, value)));
    const length = body.length + (version === 4 ? 8 : version < 8 ? 14 : isLast ? 22 : 18);
    const kind = version >= 8 ? Buffer.from([Number(checksums), id]) : integer(id, 2);
    const [long, short] = version === 4 ? [4, 2] : [8, 4];
    parts.push(Buffer.concat([integer(length, long), kind, integer(instance, short), body]));
    if (version >= 8) parts.push(crc(parts.at(-1)));
    if (version >= 8 && isLast) parts.push(crc(Buffer.concat(parts)));
  }
  const CLASSES = [
    'FrEndOfFile',
    'FrVect',
    'FrEvent',
    'FrSimData',
    'FrameH',
    'FrProcData',
    'FrEndOfFrame',
    'FrAdcData',
  ];
  const idOf = (name) => 20 + CLASSES.indexOf(name);
  const described = new Set();
  const text = (value) => ['', 'STRING', value];
  function add(name, instance, fields) {
    if (!described.has(name)) {
      record(1, 0, [text(name), ['', 'INT_2U', idOf(name)], text('')]);
      for (const [field, type] of [...fields, ...(version >= 8 ? [['chkSum', 'INT_4U']] : [])])
        record(2, 0, [
          text(field),
          text(version === 4 && name === 'FrVect' ? type.replace(/\[.*/, ' *') : type),
          text(''),
        ]);
    }
    described.add(name);
    record(idOf(name), instance, fields, name === 'FrEndOfFile');
  }
  function addVector(instance, vector) {
    const { name, dtype, values, rate = 1, startX = 0, unit = '', flags, nData } = vector;
    const count = nData ?? values.length / (dtype.startsWith('complex') ? 2 : 1);
    const [compress, data] = payloadOf(vector, { version, little });
    const size = version === 4 ? 'INT_4U' : 'INT_8U';
    const own = Buffer.from(flags ?? []);
    // prettier-ignore
    add('FrVect', instance, [
      ['name', 'STRING', name], ['compress', 'INT_2U', vector.compress ?? compress],
      ['type', 'INT_2U', Object.keys(ARRAYS).indexOf(dtype)], ['nData', size, count], ['nBytes', size, data.length],
      ['data', 'CHAR[nBytes]', data], ['nDim', 'INT_4U', 1], ['nx', `${size}[nDim]`, count], ['dx', 'REAL_8[nDim]', 1 / rate],
      ['startX', 'REAL_8[nDim]', startX], ['unitX', 'STRING[nDim]', 's'], ['unitY', 'STRING', unit],
      ...(version < 9 ? [] : [['nDataValid', 'INT_8U', own.length], ['dataValidCompScheme', 'INT_2U', 0],
        ['nDataValidCompBytes', 'INT_8U', own.length], ['dataValid', 'CHAR[nDataValidCompBytes]', own]]),
      ['next', POINTER, [0, 0]],
    ]);
  }
  // prettier-ignore
  for (const { start, startNs = 0, channels = [], events = [] } of frames) {
    const time = (seconds, nanoseconds) => [['GTimeS', 'INT_4U', seconds], ['GTimeN', 'INT_4U', nanoseconds]];
    add('FrameH', 0, time(start, startNs));
    channels.forEach((channel, at) => {
      const { name, kind = 'FrProcData', offset = 0, slope = 0, bias = 0, dataValid = 0, type = 1, fShift = 0 } = channel;
      const hasAux = channel.flags && version < 9;
      add(kind, at, [
        ['name', 'STRING', name], ['fShift', 'REAL_8', fShift], ['data', POINTER, [idOf('FrVect'), 2 * at]],
        ...(version > 4 ? [['timeOffset', 'REAL_8', offset]]
          : [['timeOffsetS', 'INT_4S', Math.floor(offset)], ['timeOffsetN', 'INT_4U', 1e9 * (offset - Math.floor(offset))]]),
        ...(kind === 'FrProcData' ? [['type', 'INT_2U', type]] : []),
        ...(kind !== 'FrAdcData' ? [] : [['slope', 'REAL_4', slope], ['bias', 'REAL_4', bias], ['units', 'STRING', 'V'],
          ['dataValid', 'INT_2U', dataValid], ['aux', POINTER, hasAux ? [idOf('FrVect'), 2 * at + 1] : [0, 0]]]),
      ]);
      addVector(2 * at, channel);
      if (hasAux) addVector(2 * at + 1, { name: 'dataValid', dtype: 'int16', values: Int16Array.from(channel.flags) });
    });
    events.forEach(({ name, seconds, nanoseconds, amplitude, parameters }, at) => add('FrEvent', at, [
      ['name', 'STRING', name], ...time(seconds, nanoseconds), ['amplitude', 'REAL_4', amplitude],
      ['nParam', 'INT_2U', Object.keys(parameters).length], ['parameters', 'REAL_8[nParam]', Object.values(parameters)],
      ['parameterNames', 'STRING[nParam]', Object.keys(parameters)],
    ]));
    add('FrEndOfFrame', 0, [['run', 'INT_4S', 0]]);
  }
  const sizes = [
    ['nFrames', 'INT_4U', frames.length],
    ['nBytes', 'INT_8U', 0],
    ['seekTOC', 'INT_8U', 0],
  ];
  const sums = [
    ...(version === 9 ? [['chkSumTOC', 'INT_4U', 0]] : []),
    ['chkSumFrHeader', 'INT_4U', crc(header)],
  ];
  add('FrEndOfFile', 0, [...sizes, ...(version >= 8 ? sums : [])]);
  return Buffer.concat(parts);
}

/** A path is opened as a file; bytes arrive as from a pipe. */
export function sourceOf(file, chunkBytes = 4096) {
  if (typeof file === 'string') return openSource(file);
  async function* chunks() {
    for (let at = 0; at < file.length; at += chunkBytes) yield file.subarray(at, at + chunkBytes);
  }
  return sourceFromChunks(chunks(), 'test');
}

/** The blocks of each channel, by name. */
export async function channelsIn(file, { chunkBytes, wants = () => true, ...options } = {}) {
  const source = await sourceOf(file, chunkBytes);
  const channels = {};
  try {
    for await (const { pieces } of readFrames(source, { wants, ...options })) {
      for (const piece of pieces)
        for await (const block of blocksOf(piece, options, source.name))
          (channels[piece.channel] ??= []).push(block);
    }
  } finally {
    await source.close();
  }
  return channels;
}

export const joined = (blocks) => Buffer.concat(blocks.map(({ values }) => bytesOf(values)));

/** Seeded samples that mix constant stretches, small steps and every bit pattern. */
export function samplesOfType(dtype, count, random) {
  const values = new ARRAYS[dtype](dtype.startsWith('complex') ? 2 * count : count);
  const [bytes, size] = [bytesOf(values), values.BYTES_PER_ELEMENT];
  for (let at = 0, changing = 0; at < bytes.length; at++) {
    if (at % (40 * size) === 0) changing = Math.floor(random.uniform() * (size + 1));
    bytes[at] = at % size < changing ? 256 * random.uniform() : (bytes[at - size] ?? 0);
  }
  return values;
}
