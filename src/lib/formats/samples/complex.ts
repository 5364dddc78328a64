/** Complex columns, such as a matched-filter SNR, gain a modulus and an angle under the names that bilby gives them. */
import { type Cell, cellToNumber, isFields } from '../../tables/cell.js';
import { type Column, type Rows, cellAt, cellsOf } from '../../tables/rows.js';

const REAL = String.raw`(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf)`;
const LIGOLW = new RegExp(String.raw`^(-?${REAL})\+i(-?${REAL})$`);
const PYTHON = new RegExp(String.raw`^\(?(-?${REAL})\+?((?<=\+)-?${REAL}|-${REAL})j\)?$`);

/** From bilby's JSON, `1+i2` or Python's `(1+2j)`. */
function partsOf(cell: Cell): number[] | undefined {
  const parts = isFields(cell)
    ? cell.__complex__ && [cell.real, cell.imag]
    : typeof cell === 'string' && (LIGOLW.exec(cell) ?? PYTHON.exec(cell.trim()))?.slice(1);
  return parts ? (parts as Cell[]).map((part) => cellToNumber(part) ?? NaN) : undefined;
}

export const isComplex = (column: Column): boolean =>
  column.values.length > 0 && partsOf(cellAt(column, 0)) !== undefined;

export function withPolarColumns<Batch extends Rows>(rows: Batch, names: readonly string[]): Batch {
  if (names.length === 0) return rows;
  const columns = rows.columns.flatMap((column) => {
    if (!names.includes(column.name)) return [column];
    const parts = cellsOf(column).map((cell) => partsOf(cell) ?? [cellToNumber(cell) ?? NaN, 0]);
    const polar = [
      { name: `${column.name}_abs`, values: Float64Array.from(parts, ([x, y]) => Math.hypot(x, y)) },
      { name: `${column.name}_angle`, values: Float64Array.from(parts, ([x, y]) => Math.atan2(y, x)) },
    ];
    return [column, ...polar.filter(({ name }) => !rows.columns.some((other) => other.name === name))];
  });
  return { ...rows, columns, origin: undefined };
}
