import { type Gps, formatGps, isFiniteGps } from '../time/gps.js';

/** A number with more digits than a double holds, such as a GPS time. */
export class Decimal {
  /** `text` is a valid JSON number. */
  constructor(readonly text: string) {}
}

/** One value. An integer is a bigint only beyond 2^53, so equal integers compare equal. */
export type Cell = null | boolean | number | bigint | string | Decimal | Cell[] | Fields;

export interface Fields {
  [name: string]: Cell | undefined;
}

/** An object in which `__proto__` and `constructor` are names like any other. */
export function emptyFields<Value = Cell>(): Record<string, Value> {
  return Object.create(null) as Record<string, Value>;
}

export function isFields(cell: Cell | undefined): cell is Fields {
  return typeof cell === 'object' && cell !== null && !Array.isArray(cell) && !(cell instanceof Decimal);
}

export function integerCell(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function gpsCell(time: Gps): Cell {
  if (!isFiniteGps(time)) return time > 0n ? Infinity : -Infinity;
  const text = formatGps(time);
  return text.length <= 16 ? Number(text) : new Decimal(text);
}

const DECIMAL = /^([+-]?)(?=\.?\d)0*(\d*)(?:\.(\d*))?(?:[ed]([+-]?\d+))?$/i;

function nonFiniteNumber(text: string): number | undefined {
  const word = text.slice(text[0] === '+' || text[0] === '-' ? 1 : 0).toLowerCase();
  if (word === 'nan') return NaN;
  return word === 'inf' || word === 'infinity' ? (text[0] === '-' ? -Infinity : Infinity) : undefined;
}

/** Whether `parseNumber` gives a number. */
export function spellsNumber(text: string): boolean {
  return DECIMAL.test(text) || nonFiniteNumber(text) !== undefined;
}

/** The number that the text spells, with all its digits; undefined if it spells none. */
export function parseNumber(text: string): number | bigint | Decimal | undefined {
  const parts = DECIMAL.exec(text);
  if (!parts) return nonFiniteNumber(text);
  const [, sign, whole, fraction, exponent] = parts;
  const json = `${sign === '-' ? '-' : ''}${whole || '0'}${fraction ? `.${fraction}` : ''}${exponent ? `e${exponent}` : ''}`;
  const value = Number(json);
  if (!Number.isFinite(value)) return new Decimal(json);
  if (whole.length + (fraction?.length ?? 0) <= 15) return value;
  if (!fraction && !exponent) return integerCell(BigInt(json));
  return String(value) === json ? value : new Decimal(json);
}

/** The nearest double, from a number or from text that spells one. */
export function cellToNumber(cell: Cell | undefined): number | undefined {
  if (typeof cell === 'number') return cell;
  if (typeof cell === 'bigint' || typeof cell === 'boolean') return Number(cell);
  if (cell instanceof Decimal) return Number(cell.text);
  return typeof cell === 'string' ? cellToNumber(parseNumber(cell.trim())) : undefined;
}

/** What R, pandas, astropy and Python write where a number is missing; in any case. */
export const ABSENT_WORDS = ['NA', 'N/A', '<NA>', 'null', 'None', '--'];

/** Whether a cell that should hold a number holds none. NaN is a number. */
export function isAbsent(cell: Cell): boolean {
  if (typeof cell !== 'string') return cell === null;
  const word = cell.trim().toLowerCase();
  return word === '' || ABSENT_WORDS.some((known) => known.toLowerCase() === word);
}

/** The shortest text that reads back as the same double. */
export function formatNumber(value: number): string {
  if (Number.isFinite(value)) return Object.is(value, -0) ? '-0' : String(value);
  return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
}

const POWERS_OF_TEN = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];

/** A single-precision value as the double with the fewest digits that names it: 0.1, not 0.10000000149. */
export function shortenFloat32(value: number): number {
  const size = Math.abs(value);
  if (size >= 1e-4 && size < 1e6 && Math.fround(size) === size) {
    // A single times 10^12 or less is exact, so this rounds as toPrecision does, ten times as fast.
    let sixth = 0;
    while (size * POWERS_OF_TEN[sixth] < 1e5) sixth++;
    for (let places = sixth; ; places++) {
      const short = Math.round(size * POWERS_OF_TEN[places]) / POWERS_OF_TEN[places];
      if (places === sixth + 3 || Math.fround(short) === size) return value < 0 ? -short : short;
    }
  }
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return value === 0 ? value : short;
  }
  return Number(value.toPrecision(9));
}

export function cellToJson(cell: Cell): string {
  if (typeof cell === 'number') return Number.isFinite(cell) ? formatNumber(cell) : `"${formatNumber(cell)}"`;
  if (typeof cell === 'string') return JSON.stringify(cell);
  if (cell === null || typeof cell !== 'object') return String(cell);
  if (cell instanceof Decimal) return cell.text;
  if (Array.isArray(cell)) return `[${cell.map(cellToJson).join(',')}]`;
  const members = Object.entries(cell).filter(([, value]) => value !== undefined);
  return `{${members.map(([name, value]) => `${JSON.stringify(name)}:${cellToJson(value!)}`).join(',')}}`;
}

/** Without quotes; null is empty. */
export function cellToText(cell: Cell | undefined): string {
  if (cell === null || cell === undefined) return '';
  return typeof cell === 'string' ? cell : typeof cell === 'number' ? formatNumber(cell) : cellToJson(cell);
}
