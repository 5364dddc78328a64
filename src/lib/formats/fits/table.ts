/** The columns of a FITS binary table: big-endian, row by row, each cell a vector of some length. */
import { Failure, quote } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import { type FitsHeader, headerCount, damagedFitsError } from './hdu.js';

export interface TableColumn {
  /** In capitals. */
  name: string;
  /** The letter of its TFORM. */
  type: string;
  /** Values in each row. */
  repeat: number;
  offset: number;
  rowBytes: number;
  scale: number;
  zero: number;
}

export interface FitsTable {
  rowBytes: number;
  rowCount: number;
  columns: TableColumn[];
}

const BYTES = { X: 1 / 8, L: 1, A: 1, B: 1, I: 2, J: 4, E: 4, K: 8, D: 8, C: 8, P: 8, M: 16, Q: 16 };

const bytesOf = (type: string): number => BYTES[type as keyof typeof BYTES];

export function tableOf(header: FitsHeader): FitsTable {
  const rowBytes = headerCount(header, 'NAXIS1');
  const count = headerCount(header, 'TFIELDS');
  checkLimit('COLUMNS', count);
  const columns: TableColumn[] = [];
  let offset = 0;
  for (let index = 1; index <= count; index++) {
    const form = String(header.get(`TFORM${index}`) ?? '');
    const parts = /^(\d*)([XLABIJEKDCPMQ])/.exec(form);
    if (!parts)
      throw damagedFitsError(`the header's TFORM${index}, ${quote(form)}, is not a valid column type`);
    const [type, repeat] = [parts[2], Number(parts[1] || 1)];
    const name = String(header.get(`TTYPE${index}`) ?? `column ${index}`).toUpperCase();
    const scale = Number(header.get(`TSCAL${index}`) ?? 1);
    columns.push({
      name,
      type,
      repeat,
      offset,
      rowBytes,
      scale,
      zero: Number(header.get(`TZERO${index}`) ?? 0),
    });
    offset += Math.ceil(repeat * bytesOf(type));
  }
  if (offset !== rowBytes || offset === 0)
    throw damagedFitsError(`the columns take ${offset} bytes of a row where NAXIS1 gives ${rowBytes}`);
  return { rowBytes, rowCount: headerCount(header, 'NAXIS2'), columns };
}

const viewOf = (rows: Buffer): DataView => new DataView(rows.buffer, rows.byteOffset, rows.length);

const GETTERS: Record<string, ((view: DataView, at: number) => number) | undefined> = {
  D: (view, at) => view.getFloat64(at),
  E: (view, at) => view.getFloat32(at),
  K: (view, at) => view.getInt32(at) * 2 ** 32 + view.getUint32(at + 4),
  J: (view, at) => view.getInt32(at),
  I: (view, at) => view.getInt16(at),
  B: (view, at) => view.getUint8(at),
};

/** Decodes a column from whole rows. Each result is valid until the next call. */
export function columnDecoder(column: TableColumn): (rows: Buffer) => Float64Array {
  const { type, repeat, offset, rowBytes, scale, zero } = column;
  const get = GETTERS[type];
  if (!get)
    throw new Failure(`the column ${quote(column.name)} is not numeric; check that this is a sky map`);
  const step = bytesOf(type);
  let room = new Float64Array(0);
  return (rows) => {
    const count = (rows.length / rowBytes) * repeat;
    if (room.length < count) room = new Float64Array(count);
    const values = room.subarray(0, count);
    const view = viewOf(rows);
    for (let index = 0, at = offset, left = repeat; index < count; index++, at += step) {
      values[index] = get(view, at) * scale + zero;
      if (--left > 0) continue;
      left = repeat;
      at += rowBytes - repeat * step;
    }
    return values;
  };
}

/** Visits each value of an integer column as two 32-bit words, since a double cannot hold them all. */
export function eachInteger(
  rows: Buffer,
  column: TableColumn,
  visit: (high: number, low: number) => void,
): void {
  const { type, repeat, offset, rowBytes, scale, zero } = column;
  if (type !== 'K' || scale !== 1 || (zero !== 0 && zero !== 2 ** 63)) {
    for (const value of columnDecoder(column)(rows))
      visit(Number.isSafeInteger(value) ? Math.floor(value / 2 ** 32) : -1, value >>> 0);
    return;
  }
  const view = viewOf(rows);
  // Unsigned integers are stored less 2^63, which flips their top bit.
  const flip = zero === 0 ? 0 : 1 << 31;
  for (let row = offset; row < rows.length; row += rowBytes)
    for (let at = row; at < row + 8 * repeat; at += 8)
      visit(view.getInt32(at) ^ flip, view.getUint32(at + 4));
}
