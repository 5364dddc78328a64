/** Which injections were found. */
import { Failure, quote } from '../errors.js';
import { note, warn } from '../log.js';
import { type Cell, cellToNumber, cellToText } from '../tables/cell.js';
import { type Column, type Rows, cellsOf, filterRows } from '../tables/rows.js';
import { isInjectionSet } from './draw-density.js';
import {
  DEFAULT_FAR_PER_YEAR,
  DEFAULT_SNR,
  farPeriodS,
  isFalseAlarmRate,
  minimumFars,
  searchColumns,
  unsearchedSnrs,
} from './false-alarms.js';
import { findQuantity } from './names.js';
import { selectorFor } from './selector.js';
import type { RankingStatistic } from './statistic.js';
import { FALSE_WORDS, TRUE_WORDS } from './vocabulary.js';

/** Undefined for a cell that spells neither true nor false. */
export function parseBooleanCell(cell: Cell): boolean | undefined {
  const number = cellToNumber(cell);
  if (number !== undefined) return number === 1 || (number === 0 ? false : undefined);
  const word = cellToText(cell).trim().toLowerCase();
  return TRUE_WORDS.includes(word) || (FALSE_WORDS.includes(word) ? false : undefined);
}

/** Whether each row was found, by the column given (see `selectorFor`) or else the rows' own; undefined with neither. */
export function foundFlags(
  rows: Rows,
  column: Column | undefined = findQuantity(rows, 'found'),
): boolean[] | undefined {
  if (!column) return undefined;
  return cellsOf(column).map((cell, row) => {
    const truth = parseBooleanCell(cell);
    if (truth !== undefined) return truth;
    if (!Number.isFinite(cellToNumber(cell)))
      throw new Failure(
        `${column.name} is ${quote(cellToText(cell))}; give true or false, or 1 or 0`,
        rows.place?.(row),
      );
    warn(`${column.name} contains numbers other than 1 and 0; all nonzero values count as found`);
    return true;
  });
}

/** By the column `found`, if there is one: NaN for a missed injection, else its own statistic, or ∞ with none. */
export function foundStatistic(
  rows: Rows,
  statistic: RankingStatistic | undefined,
): Float64Array | undefined {
  const flags = foundFlags(rows);
  if (!flags) return undefined;
  const loudness = statistic?.loudnessOf(filterRows(rows, (row) => flags[row]));
  let next = 0;
  return Float64Array.from(flags, (isFound) => (isFound ? (loudness?.[next++] ?? Infinity) : NaN));
}

export interface FoundCriteria {
  /** A column or an expression. */
  found?: string;
  /** Per year. */
  farThreshold?: number;
  snrThreshold?: number;
}

/** Reports the criterion for "found"; false if the rows have neither false-alarm rates nor a substitute SNR. */
export function noteSearches(rows: Rows, farPerYear: number | undefined, snr = DEFAULT_SNR): boolean {
  const names = searchColumns(rows).map(({ name }) =>
    isFalseAlarmRate(name) && farPeriodS(rows, name) === 1 ? `${name} (in Hz)` : name,
  );
  const snrs = unsearchedSnrs(rows);
  const ways = [
    ...(names.length > 0
      ? [`a false-alarm rate below ${farPerYear ?? DEFAULT_FAR_PER_YEAR} per year by ${names.join(' or ')}`]
      : []),
    ...(snrs ? [`${snrs.name} above ${snr} where no search ran`] : []),
  ];
  if (ways.length > 0) note(`found means ${ways.join(', or ')}`);
  return ways.length > 0;
}

/** By the expression, else a threshold that is given, else the column `found`, else the LVK's rule for its own sets. */
export async function foundReader({
  found,
  farThreshold,
  snrThreshold,
}: FoundCriteria): Promise<(rows: Rows) => boolean[]> {
  const test = found === undefined ? undefined : await selectorFor(found);
  const hasThreshold = (farThreshold ?? snrThreshold) !== undefined;
  return (rows) => {
    const flags = hasThreshold ? undefined : foundFlags(rows, test?.column(rows));
    if (flags) return flags;
    if (
      (farThreshold !== undefined || isInjectionSet(rows)) &&
      noteSearches(rows, farThreshold, snrThreshold)
    ) {
      if (snrThreshold !== undefined && !unsearchedSnrs(rows))
        warn('--snr-threshold has no effect, since every injection has false-alarm rates');
      return Array.from(
        minimumFars(rows, snrThreshold),
        (far) => far < (farThreshold ?? DEFAULT_FAR_PER_YEAR),
      );
    }
    if (hasThreshold)
      throw new Failure("has no false-alarm rates; say which were found with --found, such as 'snr > 10'");
    const statistic = searchColumns(rows).at(0) ?? findQuantity(rows, 'snr');
    if (statistic)
      warn(
        `every injection counts as found, regardless of its ${statistic.name}; set a criterion with --found or --far-threshold`,
      );
    else note('every injection that is listed counts as found; set a criterion with --found');
    return new Array<boolean>(rows.length).fill(true);
  };
}
