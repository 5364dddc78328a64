/** A view takes items as they pass, keeps only what a screen can show, and draws itself as lines. */
import { Failure } from '../../errors.js';
import { printable } from '../../log.js';
import { type Cell, Decimal, cellToNumber, cellToText } from '../../tables/cell.js';
import { numbersOf } from '../../tables/fields.js';
import { type Column, type Rows, cellsOf } from '../../tables/rows.js';

export interface StyledText {
  text: string;
  style?: 'title' | 'faint' | 'accent';
}

export type StyledLine = StyledText[];

export interface TerminalInfo {
  columns: number;
  rows: number;
}

export interface View<Taken> {
  take(item: Taken): void;
  draw(screen: TerminalInfo): StyledLine[];
  /** One line on how it stands, while more is to come. */
  status(): string;
}

export const title = (text: string): StyledText => ({ text: printable(text), style: 'title' });
export const faint = (text: string): StyledText => ({ text: printable(text), style: 'faint' });

/** NaN for a cell that is no number: what a command can write to a pipe, it must not fail to show. */
export function shownNumbers(rows: Rows, column: Column): Float64Array {
  try {
    return numbersOf(rows, column, NaN);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return Float64Array.from(cellsOf(column), (cell) => cellToNumber(cell) ?? NaN);
  }
}

export function pluralize(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export function shortNumber(value: number, digits = 7): string {
  if (!Number.isFinite(value) || Number.isSafeInteger(value)) return cellToText(value);
  const size = Math.abs(value);
  return size < 1e-4 || size >= 1e7
    ? Number(value.toPrecision(digits)).toExponential()
    : String(Number(value.toPrecision(digits)));
}

/** Reals are rounded, except those of the size of GPS times. */
export function shortCell(cell: Cell): string {
  const value = cell instanceof Decimal ? Number(cell.text) : cell;
  const isRounded = typeof value === 'number' && !(value >= 1e8 && value < 1e10);
  return isRounded ? shortNumber(value) : printable(cellToText(cell).slice(0, 200));
}

export function truncateText(text: string, width: number): string {
  return text.length > width ? `${text.slice(0, Math.max(0, width - 1))}…` : text;
}

/** Two labels at the ends of an axis. */
export function axisEnds(left: string, right: string, width: number): string {
  return `${left} ${right.padStart(width - left.length - 1)}`;
}
