/** The binary tables of a FITS file as rows. A HEALPix map gives a row for each pixel, as it is stored. */
import { Failure, locate } from '../../errors.js';
import { warn } from '../../log.js';
import { type Cell, integerCell } from '../../tables/cell.js';
import { type Column, rowsFromColumns } from '../../tables/rows.js';
import type { Item, Layout } from '../stream.js';
import { type TableColumn, columnDecoder, tableOf } from './table.js';
import { type Hdu, readHdus } from './hdu.js';

function valuesOf(column: TableColumn, rows: Buffer, nullValue: unknown): Column['values'] {
  const { type, repeat, offset, rowBytes, scale, zero } = column;
  const each = (perRow: number, size: number, read: (at: number) => Cell): Cell[] =>
    Array.from({ length: (rows.length / rowBytes) * perRow }, (_, index) =>
      read(Math.floor(index / perRow) * rowBytes + offset + (index % perRow) * size),
    );
  if (type === 'A')
    return each(1, 0, (at) =>
      rows
        .toString('latin1', at, at + repeat)
        .split('\0')[0]
        .trimEnd(),
    );
  if (type === 'L') return each(repeat, 1, (at) => (rows[at] === 0 ? null : rows[at] === 'T'.charCodeAt(0)));
  if (type === 'K' && scale === 1 && Number.isInteger(zero))
    return each(repeat, 8, (at) => {
      const stored = rows.readBigInt64BE(at);
      return Number(stored) === nullValue ? null : integerCell(stored + BigInt(zero));
    });
  const values = columnDecoder(column)(rows);
  if (type === 'E' && scale === 1 && zero === 0) return Float32Array.from(values);
  if (typeof nullValue !== 'number' || 'ED'.includes(type)) return values;
  return Array.from(values, (value) => (value === nullValue * scale + zero ? null : value));
}

async function* tableRows({ header, records }: Hdu, file: string): AsyncGenerator<Item> {
  const { columns, rowBytes, rowCount } = tableOf(header);
  // Older maps pack 1024 pixels into each cell.
  const perRow = header.has('ORDERING') ? columns[0].repeat : 1;
  const kept = [...columns.entries()].filter(([, { name, type, repeat }]) => {
    const isRead = type === 'A' ? perRow === 1 : 'LBIJKED'.includes(type) && repeat === perRow;
    if (!isRead) warn(`the column ${name} contains arrays, bits or complex numbers, and is skipped`, file);
    return isRead;
  });
  const table = header.has('EXTNAME') ? String(header.get('EXTNAME')) : undefined;
  const nameOf = (index: number): string => String(header.get(`TTYPE${index + 1}`) ?? `col${index + 1}`);
  const units = Object.fromEntries(
    kept.map(([index]) => [nameOf(index), header.get(`TUNIT${index + 1}`)?.toString()]),
  );
  for await (const rows of records(rowBytes, rowCount)) {
    const decoded = kept.map(([index, column]) => ({
      name: nameOf(index),
      values: valuesOf(column, rows, header.get(`TNULL${index + 1}`)),
    }));
    yield { ...rowsFromColumns(decoded, table), facts: { units } };
  }
}

export const layout: Layout<Item> = {
  async *read(input) {
    try {
      let isFound = false;
      for await (const unit of readHdus(input.chunks())) {
        const extension = unit.header.get('XTENSION');
        if (extension === 'TABLE') warn('an ASCII table is skipped; save it as a binary table', input.name);
        if (extension !== 'BINTABLE') continue;
        isFound = true;
        yield* tableRows(unit, input.name);
      }
      if (!isFound) throw new Failure('the FITS file has no binary table, or is truncated before it');
    } catch (error) {
      throw locate(error, input.name);
    }
  },
};
