/** A slice of a one-dimensional dataset as columns, decoded from its bytes. */
import { warn } from '../../log.js';
import { checkLimit } from '../../limits.js';
import { type Cell, formatNumber, shortenFloat32 } from '../../tables/cell.js';
import { type Column, type NumberArray, cellsOf } from '../../tables/rows.js';
import { dtypeOf } from '../base64.js';
import type { Dataset } from './file.js';
import { type Library, withMemory } from './library.js';

export type Metadata = Dataset['metadata'];

/** HDF5's classes of type. */
export const [INTEGER, FLOAT, STRING, COMPOUND, ENUM] = [0, 1, 3, 6, 8];
const SPACE_PADDED = 2;

type ArrayMaker = { new (buffer: ArrayBuffer): NumberArray };

/** By numpy's name for the type. */
const NUMBERS: Record<string, [ArrayMaker, string] | undefined> = {
  i1: [Int8Array, 'int_2s'],
  u1: [Uint8Array, 'int_2u'],
  i2: [Int16Array, 'int_2s'],
  u2: [Uint16Array, 'int_2u'],
  i4: [Int32Array, 'int_4s'],
  u4: [Uint32Array, 'int_4u'],
  i8: [BigInt64Array, 'int_8s'],
  u8: [BigUint64Array, 'int_8u'],
  f4: [Float32Array, 'real_4'],
  f8: [Float64Array, 'real_8'],
};

function numberKind({ type, size, signed }: Metadata): [ArrayMaker, string] | undefined {
  if (type !== FLOAT && type !== INTEGER && type !== ENUM) return undefined;
  return NUMBERS[`${type === FLOAT ? 'f' : signed ? 'i' : 'u'}${size}`];
}

const membersOf = (metadata: Metadata): NonNullable<Metadata['compound_type']>['members'] =>
  metadata.compound_type?.members ?? [];

/** As h5py stores it. */
function isComplex(metadata: Metadata): boolean {
  const members = membersOf(metadata);
  return (
    members.map(({ name }) => name).join() === 'r,i' &&
    members.every((part) => part.type === FLOAT && numberKind(part))
  );
}

/** Whether a value of this type makes one cell. */
export function isCellType(metadata: Metadata): boolean {
  return metadata.type === STRING || numberKind(metadata) !== undefined || isComplex(metadata);
}

interface Records {
  library: Library;
  address: number;
  count: number;
  stride: number;
  /** The library turns the bytes round only if no part of the type is little-endian. */
  keepsOrder: boolean;
}

function numbersAt(
  { library, address, count, stride, keepsOrder }: Records,
  offset: number,
  type: Metadata,
): NumberArray {
  const { size } = type;
  const heap = library.HEAPU8;
  const bytes = new Uint8Array(count * size);
  if (size === stride) bytes.set(heap.subarray(address, address + bytes.length));
  else if (size >= 4) {
    const [source, words] = [new DataView(heap.buffer), new Int32Array(bytes.buffer)];
    for (let to = 0, from = address + offset; to < words.length; from += stride)
      for (let byte = 0; byte < size; byte += 4) words[to++] = source.getInt32(from + byte, true);
  } else {
    for (let to = 0, from = address + offset; to < bytes.length; from += stride)
      for (let byte = 0; byte < size; byte++) bytes[to++] = heap[from + byte];
  }
  if (keepsOrder && !type.littleEndian)
    for (let at = 0; at < bytes.length; at += size) bytes.subarray(at, at + size).reverse();
  return new (numberKind(type)![0])(bytes.buffer);
}

function textsAt({ library, address, count, stride }: Records, offset: number, type: Metadata): string[] {
  const heap = Buffer.from(library.HEAPU8.buffer);
  let previous = '';
  return Array.from({ length: count }, (_, row) => {
    const at = address + row * stride + offset;
    if (type.vlen) return library.UTF8ToString(heap.readUInt32LE(at));
    // Columns such as the detector repeat one text, which is then decoded once.
    let end = at;
    while (row > 0 && end < at + type.size && heap[end] === heap[end - stride]) end++;
    if (row > 0 && end === at + type.size) return previous;
    end = at;
    while (end < at + type.size && heap[end] !== 0) end++;
    while (type.strpad === SPACE_PADDED && end > at && heap[end - 1] === 32) end--;
    return (previous = heap.toString('utf8', at, end));
  });
}

function columnAt(records: Records, name: string, offset: number, type: Metadata): Column {
  if (type.type === STRING) return { name, type: 'lstring', values: textsAt(records, offset, type) };
  if (type.type === COMPOUND) {
    const [real, imaginary] = membersOf(type).map((part) =>
      Array.from(numbersAt(records, offset + part.offset, part) as Float64Array, (value) =>
        formatNumber(part.size === 4 ? shortenFloat32(value) : value),
      ),
    );
    const values = real.map((text, row) => `${text}+i${imaginary[row]}`);
    return { name, type: membersOf(type)[0].size === 4 ? 'complex_8' : 'complex_16', values };
  }
  const column = { name, type: numberKind(type)![1], values: numbersAt(records, offset, type) };
  if (type.type !== ENUM) return column;
  const { members } = type.enum_type!;
  if (members.FALSE === 0 && members.TRUE === 1)
    return { name, type: 'boolean', values: cellsOf(column).map((cell) => cell !== 0) };
  const labels = new Map<Cell, string>(Object.entries(members).map(([label, value]) => [value, label]));
  return { name, type: 'lstring', values: cellsOf(column).map((cell) => labels.get(cell) ?? String(cell)) };
}

const hasLittleEndian = (type: Metadata): boolean =>
  type.littleEndian || membersOf(type).some(hasLittleEndian);
const hasPointers = (type: Metadata): boolean =>
  type.vlen || type.vlen_type !== undefined || membersOf(type).some(hasPointers);

/** The members of a compound dataset, or else the dataset itself under `name`. */
export function readColumns(dataset: Dataset, name: string, start: number, end: number): Column[] {
  const { metadata, file_id: file, path } = dataset;
  const count = end - start;
  const fields = isCellType(metadata) ? [{ ...metadata, name, offset: 0 }] : membersOf(metadata);
  checkLimit('COLUMNS', fields.length);
  checkLimit('LINE', metadata.size);
  return withMemory(count * metadata.size, (library, address) => {
    // A string that was never written is left as it is found.
    library.HEAPU8.fill(0, address, address + count * metadata.size);
    if (count > 0)
      library.get_dataset_data(file, path, [BigInt(count)], [BigInt(start)], [1n], BigInt(address));
    const records = { library, address, count, stride: metadata.size, keepsOrder: hasLittleEndian(metadata) };
    const columns = fields.flatMap((field) => {
      if (isCellType(field)) return [columnAt(records, field.name, field.offset, field)];
      warn(`${field.name} in ${path} is neither a number nor text, and is skipped`);
      return [];
    });
    if (count > 0 && hasPointers(metadata))
      library.reclaim_vlen_memory_count(file, path, '', BigInt(address), [BigInt(count)]);
    return columns;
  });
}

/** Part of a dataset of numbers, in its own type; a complex number takes two values. */
export function readSamples(
  dataset: Dataset,
  start: number,
  end: number,
): { dtype: string; values: NumberArray } | undefined {
  const { metadata, file_id: file, path } = dataset;
  const parts = isComplex(metadata) ? membersOf(metadata) : [metadata];
  const [part, count] = [parts[0], end - start];
  if (!numberKind(part) || metadata.size !== parts.length * part.size) return undefined;
  checkLimit('ARRAY', count);
  return withMemory(count * metadata.size, (library, address) => {
    if (count > 0)
      library.get_dataset_data(file, path, [BigInt(count)], [BigInt(start)], [1n], BigInt(address));
    const records = {
      library,
      address,
      count: count * parts.length,
      stride: part.size,
      keepsOrder: hasLittleEndian(metadata),
    };
    const values = numbersAt(records, 0, part);
    return { values, dtype: parts.length === 2 ? `complex${8 * metadata.size}` : dtypeOf(values) };
  });
}
