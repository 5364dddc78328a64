/** Rows as ligolw_print shows them: no header and no quotes, a null empty, reals as C's %.8g and %.16g. */
import { type Cell, cellToNumber, cellToText } from '../../tables/cell.js';
import { type DocumentArray, bareName } from '../../tables/document.js';
import { type Column, type Rows, takeRows } from '../../tables/rows.js';
import { parseComplex, typeInfo } from '../../tables/types.js';
import { type ColumnSlot, emitRows } from '../emit.js';
import { type Items, samplesAsRows } from '../stream.js';

/** C's %g. */
export function formatGeneral(value: number, precision: number): string {
  if (!Number.isFinite(value) || value === 0) return cellToText(value);
  let text = value.toExponential(precision - 1);
  // JavaScript rounds an exact tie away from zero, and C to the even digit.
  if (/[02468]5e/.test(value.toExponential(precision))) {
    const [digits, power] = value.toExponential(100).split('e');
    const kept = precision + (value < 0 ? 2 : 1);
    if (/^50*$/.test(digits.slice(kept))) text = `${digits.slice(0, kept)}e${power}`;
  }
  const [mantissa, power] = text.split('e');
  const exponent = Number(power);
  const trimmed = (decimal: string): string =>
    decimal.includes('.') ? decimal.replace(/\.?0*$/, '') : decimal;
  if (exponent < -4 || exponent >= precision)
    return `${trimmed(mantissa)}e${power[0]}${power.slice(1).padStart(2, '0')}`;
  const digits = '0'.repeat(Math.max(0, -exponent)) + mantissa.replace(/[-.]/g, '');
  const point = Math.max(0, exponent) + 1;
  return trimmed(`${value < 0 ? '-' : ''}${digits.slice(0, point)}.${digits.slice(point)}`);
}

/** A database may hold any text in a column of numbers, and that is printed as it is. */
function printedAs(type: string | undefined): Pick<ColumnSlot, 'format' | 'precision'> {
  const info = type === undefined ? undefined : typeInfo(type);
  if (info?.family === 'real') {
    const precision = info.bytes === 4 ? 8 : 16;
    const format = (cell: Cell): string => {
      const value = typeof cell === 'number' || typeof cell === 'string' ? cellToNumber(cell) : undefined;
      return value === undefined ? cellToText(cell) : formatGeneral(value, precision);
    };
    return { precision, format };
  }
  if (info?.family !== 'complex') return { format: cellToText };
  return {
    format(cell) {
      const parts = parseComplex(cellToText(cell));
      return parts?.map((part) => formatGeneral(part, info.bytes)).join('+i') ?? cellToText(cell);
    },
  };
}

/** A row for each run of the last Dim, whose Name, such as `Time,Real,Imaginary`, may name the columns. */
export function arrayAsRows({ attributes, dimensions, values }: DocumentArray): Rows {
  const last = dimensions.length > 1 ? dimensions.at(-1) : undefined;
  const width = last?.length ?? 1;
  const labels = last ? (last.attributes.Name?.toLowerCase().split(/\s*,\s*/) ?? []) : ['value'];
  const length = width === 0 ? 0 : values.length / width;
  const flat: Rows = { kind: 'rows', length: values.length, columns: [{ name: '', values }] };
  const columns = Array.from({ length: length > 0 ? width : 0 }, (_, index): Column => {
    const [column] = takeRows(
      flat,
      new Int32Array(length).map((_, row) => row * width + index),
    ).columns;
    return { ...column, name: new Set(labels).size === width ? labels[index] : `col${index + 1}` };
  });
  return { kind: 'rows', table: bareName(attributes.Name, 'array'), length, columns };
}

export async function* printItems(items: Items, delimiter: string): AsyncGenerator<Buffer> {
  for await (const item of items) {
    const isSamples = item.kind === 'series' || item.kind === 'spectrum';
    const rows = item.kind === 'array' ? arrayAsRows(item) : isSamples ? samplesAsRows(item) : item;
    if (rows.kind !== 'rows') continue;
    const slots = rows.columns.map((column, index) => ({
      before: index > 0 ? delimiter : '',
      column,
      ...printedAs(column.type),
    }));
    yield* emitRows(rows, { slots, after: '\n', quotesText: 'bare' });
  }
}
