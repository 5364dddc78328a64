/** Finds a quantity in a table under any of its aliases. */
import { Failure } from '../errors.js';
import { note, warn } from '../log.js';
import { memoize } from '../numeric/memoize.js';
import { cellToNumber, cellToText } from '../tables/cell.js';
import { findColumn, normalizeName, numbersOf, requireColumn } from '../tables/fields.js';
import { type Column, type Rows, cellAt, cellsOf } from '../tables/rows.js';
import { schemaOf } from '../tables/schema.js';
import { decimalAngles } from './sexagesimal.js';
import { type Quantity, type QuantityName, VOCABULARY } from './vocabulary.js';

export interface QuantityAlias {
  readonly quantity: QuantityName;
  readonly name: string;
  readonly isStandIn: boolean;
  readonly unit?: string;
  /** The size of its unit, in the quantity's standard unit. */
  readonly size: number;
}

/** Every name of a quantity, best first. */
export const aliasesOf = memoize((quantity: QuantityName): QuantityAlias[] => {
  const { names, converted = {}, unit }: Quantity = VOCABULARY[quantity];
  return [
    ...[quantity, ...(names?.split(' ') ?? [])].map((name) => ({
      name: name.replace('~', ''),
      isStandIn: name[0] === '~',
      unit,
      size: 1,
    })),
    ...Object.entries(converted).map(([name, [unit, size]]) => ({ name, isStandIn: false, unit, size })),
  ].map((alias) => ({ ...alias, quantity }));
});

const QUANTITIES = Object.keys(VOCABULARY) as QuantityName[];

/** Each quantity's names, normalised and run together. Searching these is quicker at start-up than an index of all names. */
let joinedNames: string[] | undefined;

function joinNames(quantity: QuantityName): string {
  const { names = '', converted = {} }: Quantity = VOCABULARY[quantity];
  return `${quantity}${names}${Object.keys(converted).join()}`;
}

/** What a name means. Of the stand-ins only the single letters, such as q, count here. */
export const resolveAlias = memoize((name: string): QuantityAlias | undefined => {
  const wanted = normalizeName(name);
  joinedNames ??= normalizeName(QUANTITIES.map(joinNames).join('|')).split('|');
  for (let index = QUANTITIES.length - 1; index >= 0; index--) {
    if (!joinedNames[index].includes(wanted)) continue;
    const alias = aliasesOf(QUANTITIES[index]).findLast(
      (known) => (!known.isStandIn || known.name.length === 1) && normalizeName(known.name) === wanted,
    );
    if (alias) return alias;
  }
  return undefined;
});

/** Whether a column of this name would be taken for one of these quantities. */
export function isNameOf(name: string, ...quantities: QuantityName[]): boolean {
  const wanted = normalizeName(name);
  return quantities.some((each) => aliasesOf(each).some((known) => normalizeName(known.name) === wanted));
}

/** The label and unit that go with a column's name; the label is the name itself if that is unknown. */
export function describeColumn(name: string): Quantity {
  const alias = resolveAlias(name);
  // In a table of bursts, q and z are a quality factor and an energy.
  if (!alias || /^[qz]$/i.test(name)) return { label: name, log: isFalseAlarmName(name) || undefined };
  return { ...VOCABULARY[alias.quantity], unit: alias.unit };
}

/** A false-alarm rate or probability under any name, such as far_gstlal, pycbc_far or FAR (Hz), but not its inverse. */
export function isFalseAlarmName(name: string): boolean {
  // After a search's name, as in cwb-bbh_far, a hyphen is no minus sign.
  const bare = name
    .replace(/ *\[.*\]$| +\(.*\)$|\((hz|1\/\w+|\w+\^-1)\)$| ?\/ ?(yr|year|s|hz)$/i, '')
    .replace(/(cwb|pycbc|gstlal|mbta|spiir)-/i, '$1_');
  const known: Quantity | undefined = VOCABULARY[resolveAlias(bare)?.quantity as QuantityName];
  if (known) return known.lessIsLouder === true;
  if (!/^[a-z][\w.: ]*$/i.test(bare)) return false;
  const words = `_${bare.replace(/([a-z])([A-Z])/g, '$1_$2').replace(/[.: ]+/g, '_')}_`.toLowerCase();
  if (/_(i|inv|inverse|over|neg|negative|minus)_/.test(words)) return false;
  return /_(log\d*|ln)?([cu]?far|fap|false_?alarm_?(rate|prob|probability)|p_?val(ue)?)\d*_/.test(words);
}

/** A notice in GCN's JSON schema, whose ra and dec are degrees. */
export function isJsonNotice(rows: Rows): boolean {
  const named = (name: string): Column | undefined => rows.columns.find((column) => column.name === name);
  const schema = named('$schema');
  if (schema && rows.length > 0 && cellToText(cellAt(schema, 0)).includes('gcn.nasa.gov')) return true;
  return Boolean(named('trigger_time') && (named('ra_dec_error') ?? named('alert_datetime')));
}

/** The values of columns that have been converted, and must not be again. */
const plainColumns = new WeakSet<Column['values']>();

/**
 * A column of ra or dec whose cells state their unit, as plain numbers: in degrees if `degrees` or its name says so,
 * and else in radians. Any other column comes back as it is.
 */
export function plainAngles(rows: Rows, column: Column, degrees = false): Column {
  const { quantity, unit } = resolveAlias(column.name) ?? {};
  if ((quantity !== 'ra' && quantity !== 'dec') || plainColumns.has(column.values)) return column;
  const inDegrees = degrees || unit === 'degrees';
  if (unit === 'degrees' || !isJsonNotice(rows)) return decimalAngles(rows, column, quantity, inDegrees);
  if (!inDegrees) note(`the ${column.name} of a GCN notice is converted from degrees to radians`);
  const values = numbersOf(rows, column, NaN).map((value) => (inDegrees ? value : (value * Math.PI) / 180));
  plainColumns.add(values);
  return { name: column.name, values };
}

/** For a command with --degrees, before it looks for its columns. */
export function withPlainAngles(rows: Rows, degrees: boolean): Rows {
  return { ...rows, columns: rows.columns.map((column) => plainAngles(rows, column, degrees)) };
}

function inUnitOf(rows: Rows, column: Column, held: QuantityAlias, wanted: QuantityAlias): Column {
  if (held.size === wanted.size) return column;
  note(`${column.name} is converted from ${held.unit} to ${wanted.unit}, for ${wanted.name}`);
  const values = numbersOf(rows, column, NaN).map((value) => (value * held.size) / wanted.size);
  const isNull = (value: number, row: number): boolean => Number.isNaN(value) && cellAt(column, row) === null;
  const cells = values.some(isNull)
    ? Array.from(values, (value, row) => (isNull(value, row) ? null : value))
    : values;
  plainColumns.add(cells);
  return { name: wanted.name, type: 'real_8', values: cells };
}

/** Whether two columns agree up to rounding. `size` converts the second's unit to the first's. */
function agree(rows: Rows, first: Column, second: Column, size: number): boolean {
  for (let row = 0; row < rows.length; row++) {
    const cells = [cellAt(first, row), cellAt(second, row)];
    if (size === 1 && cellToText(cells[0]) === cellToText(cells[1])) continue;
    const [a = NaN, b = NaN] = cells.map(cellToNumber);
    if (!(Math.abs(a - b * size) <= Math.min(1e-4 * Math.abs(a), 0.01))) return false;
  }
  return true;
}

function findAmong(rows: Rows, aliases: readonly QuantityAlias[], wanted: QuantityAlias): Column | undefined {
  let best: { column: Column; held: QuantityAlias } | undefined;
  for (const held of aliases) {
    const stored = best && held.isStandIn ? undefined : findColumn(rows, held.name);
    if (!stored) continue;
    const column = plainAngles(rows, stored);
    best ??= { column, held };
    const names = [best.column.name, column.name];
    if (column === best.column || names.every((name) => schemaOf(rows.table)?.columns.has(name))) continue;
    if (!agree(rows, best.column, column, held.size / best.held.size))
      warn(`${names.join(' and ')} are both names for ${wanted.name}, but they differ; using ${names[0]}`);
  }
  return best && inUnitOf(rows, best.column, best.held, wanted);
}

/** The column that holds a quantity which the command needs. It keeps the file's name unless it had to be converted. */
export function findQuantity(rows: Rows, quantity: QuantityName): Column | undefined {
  const aliases = aliasesOf(quantity);
  return findAmong(rows, aliases, aliases[0]);
}

/** The one column headed like `UT`, `Time [UT]` or `time_utc`. A bare number there is not GPS seconds, so is refused. */
function findUtcColumn(rows: Rows): Column | undefined {
  const [column, ...others] = rows.columns.filter(({ name }) =>
    /^(trigger)?(time)?utc?(time)?$/.test(normalizeName(name).replace(/[()[\]]/g, '')),
  );
  if (!column || others.length > 0) return undefined;
  const row = cellsOf(column).findIndex((cell) => Number.isFinite(cellToNumber(cell)));
  if (row < 0) return column;
  throw new Failure(
    `${column.name} is a number, not a UTC time; write it like 2017-08-17 12:41:06, or name the column gps_time if it is GPS seconds`,
    rows.place?.(row),
  );
}

export function requireQuantity(rows: Rows, quantity: QuantityName): Column {
  const column = findQuantity(rows, quantity) ?? (quantity === 'time' ? findUtcColumn(rows) : undefined);
  return column ?? requireColumn(rows, quantity);
}

/** With `ifAbsent`, that stands in for an empty cell or for the whole column; without it they are failures. */
export function quantityNumbers(rows: Rows, quantity: QuantityName, ifAbsent?: number): Float64Array {
  if (ifAbsent === undefined) return numbersOf(rows, requireQuantity(rows, quantity));
  const column = findQuantity(rows, quantity);
  return column ? numbersOf(rows, column, ifAbsent) : new Float64Array(rows.length).fill(ifAbsent);
}

/** The stored column that a user means by a name: that very one, or else the file's own name for the same quantity. */
export function findNamed(rows: Rows, name: string): Column | undefined {
  const exact = findColumn(rows, name);
  const wanted = exact ? undefined : resolveAlias(name);
  if (!wanted) return exact;
  const aliases = aliasesOf(wanted.quantity).filter(({ isStandIn }) => !isStandIn);
  return findAmong(rows, aliases, wanted);
}
