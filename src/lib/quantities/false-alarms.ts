/** False-alarm rates: their units, and the least over the searches that looked at an injection. */
import { Failure, quote } from '../errors.js';
import { warn } from '../log.js';
import { JULIAN_YEAR_S } from '../numeric/constants.js';
import { cellToText } from '../tables/cell.js';
import { findColumn, numbersOf } from '../tables/fields.js';
import { type Column, type Rows, cellsOf } from '../tables/rows.js';
import { isInjectionSet } from './draw-density.js';
import { isFalseAlarmName, isNameOf } from './names.js';

/** The LVK's usual thresholds. */
export const DEFAULT_FAR_PER_YEAR = 1;
export const DEFAULT_SNR = 10;

/** A rate under any name; not a probability, an inverse or a logarithm. */
export function isFalseAlarmRate(name: string): boolean {
  return (
    isFalseAlarmName(name) && /far|rate/i.test(name) && !/(^|[\W_])(log\d*|ln)([\W_]|far|false|$)/i.test(name)
  );
}

/** The seconds that a rate is per, if its name says, as far_hz and FAR (1/yr) do. */
export function periodInName(name: string): number | undefined {
  if (/(^|[\W_])(per)?(yr|year)s?([\W_]|$)/i.test(name)) return JULIAN_YEAR_S;
  return /(^|[\W_])(hz|(per[_ ]?|1 ?\/ ?)s(ec(ond)?)?|s\^?-1)([\W_]|$)/i.test(name) ? 1 : undefined;
}

/** The seconds that the rates are per, by the file's units or a column such as GWOSC's far_unit. */
function periodInUnits(rows: Rows, name: string): number | undefined {
  const column = findColumn(rows, `${name}_unit`);
  const cells = column ? cellsOf(column).map(cellToText) : [rows.facts?.units?.[name] ?? ''];
  const units = [...new Set(cells)].filter(Boolean);
  const periods = new Set(units.map(periodInName));
  if (periods.size > 1 || periods.has(undefined))
    throw new Failure(
      `${name} is in ${units.map((unit) => quote(unit)).join(' and ')}; give all of a file's rates in Hz, or all in yr^-1`,
      rows.place?.(0),
    );
  return [...periods][0];
}

/** By its name, its unit, or the year of all LVK injection sets. */
export function statedPeriodS(rows: Rows, name: string): number | undefined {
  return (
    periodInName(name) ?? periodInUnits(rows, name) ?? (isInjectionSet(rows) ? JULIAN_YEAR_S : undefined)
  );
}

/** The searches' own files count per second. */
export function farPeriodS(rows: Rows, name: string): number {
  return statedPeriodS(rows, name) ?? 1;
}

/** For candidates that state no unit. Those that share a search's column with an LVK set are from the same release. */
export function assumedPeriodS(name: string, isBesideSets: boolean): number {
  return isBesideSets && !isNameOf(name, 'far') ? JULIAN_YEAR_S : 1;
}

/** The rates of these rows per `periodS` seconds. Rows that state no unit are taken to have that one. */
export function ratesPer(periodS: number, rows: Rows, name: string, rates: Float64Array): Float64Array {
  const scale = periodS / (statedPeriodS(rows, name) ?? periodS);
  return scale === 1 ? rates : rates.map((rate) => rate * scale);
}

const isInverse = (name: string): boolean => /(^|_)ifar(_|$)/i.test(name) && !/(^|_)(log|ln)/i.test(name);

/** Each search's false-alarm rate or, where it has only that, its inverse in years. */
export function searchColumns({ columns }: Rows): Column[] {
  const rates = columns.filter(({ name }) => isFalseAlarmRate(name.replaceAll('-', '_')));
  const isRepeat = (inverse: string): boolean =>
    rates.some(({ name }) => name === inverse.replace(/i(far)/i, '$1'));
  return [...rates, ...columns.filter(({ name }) => isInverse(name) && !isRepeat(name))];
}

const SEMIANALYTIC_SNR = 'semianalytic_observed_phase_maximized_snr_net';
const SNRS = ['observed_phase_maximized_snr_net', 'observed_snr_net', 'optimal_snr_net', 'snr_net', 'snr'];

/** The SNR that judges the injections which no search looked at (those of O1 and O2), and NaN for the others. */
export function unsearchedSnrs(rows: Rows): { name: string; values: Float64Array } | undefined {
  const semianalytic = findColumn(rows, SEMIANALYTIC_SNR);
  const column = semianalytic ?? findColumn(rows, ...SNRS);
  if (!column || !isInjectionSet(rows)) return undefined;
  const values = numbersOf(rows, column, NaN);
  if (semianalytic || searchColumns(rows).length === 0) return { name: column.name, values };
  const runs = findColumn(rows, 'name');
  const isEarly = runs ? cellsOf(runs).map((cell) => /^o[12]$/i.test(cellToText(cell))) : [];
  if (!isEarly.includes(true)) return undefined;
  return { name: column.name, values: values.map((snr, row) => (isEarly[row] ? snr : NaN)) };
}

/** Per year; infinite if no search found the injection, and 0 if none looked and its SNR is above `leastSnr`. */
export function minimumFars(rows: Rows, leastSnr = DEFAULT_SNR): Float64Array {
  const least = new Float64Array(rows.length).fill(Infinity);
  const snrs = unsearchedSnrs(rows);
  // Rows that are judged by SNR may have a placeholder, such as 0, for a rate.
  const isUnsearched = (row: number): boolean => snrs !== undefined && snrs.values[row] > 0;
  for (const column of searchColumns(rows)) {
    const inverts = isInverse(column.name);
    const scale = JULIAN_YEAR_S / farPeriodS(rows, column.name);
    numbersOf(rows, column, NaN).forEach((value, row) => {
      const far = inverts ? 1 / value : value * scale;
      if (far < 0) warn(`${column.name} has negative values; they count as not found`);
      else if (far < least[row] && !(far === 0 && isUnsearched(row))) least[row] = far;
    });
  }
  return least.map((far, row) => (snrs && snrs.values[row] > leastSnr ? 0 : far));
}
