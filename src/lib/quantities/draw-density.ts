/** The columns in which an injection set gives the density that it was drawn from, whole or as factors. */
import { FINITE, POSITIVE, checkNumbers } from '../tables/constraints.js';
import { numbersOf } from '../tables/fields.js';
import type { Column, Rows } from '../tables/rows.js';
import { resolveAlias } from './names.js';
import type { QuantityName } from './vocabulary.js';

/** Rows, with what their file says of them if it is an LVK injection set. */
export interface InjectionSetRows extends Rows {
  readonly facts?: { totalInjections?: number; livetimeS?: number; farPeriodS?: number };
}

export interface DensityFactor {
  column: Column;
  isLog: boolean;
  of: QuantityName[];
  /** What it is conditional on. */
  given: QuantityName[];
}

/** The quantities whose names are joined by `_`; undefined if one is unknown. */
function quantitiesIn(words: string[]): QuantityName[] | undefined {
  if (words.length === 0) return [];
  for (let count = Math.min(4, words.length); count > 0; count--) {
    const first = resolveAlias(words.slice(0, count).join('_'));
    const rest = first && quantitiesIn(words.slice(count));
    if (rest) return [first.quantity, ...rest];
  }
  return undefined;
}

/** Columns such as redshift_sampling_pdf and lnpdraw_mass2_source_GIVEN_mass1_source. */
export function densityFactors(rows: Rows): DensityFactor[] {
  return rows.columns.flatMap((column) => {
    const [, ofLog, ofPlain] = /^lnpdraw_(.+)$|^(.+)_sampling_pdf$/i.exec(column.name) ?? [];
    const parts = (ofLog ?? ofPlain)?.split(/_given_/i).map((part) => quantitiesIn(part.split('_')));
    if (!parts || parts.includes(undefined)) return [];
    return [{ column, isLog: ofLog !== undefined, of: parts[0]!, given: parts[1] ?? [] }];
  });
}

/** By its file or, once it has been converted to another format, by the names of its densities. */
export function isInjectionSet(rows: InjectionSetRows): boolean {
  return rows.facts?.farPeriodS !== undefined || densityFactors(rows).length > 0;
}

/** Factors whose product is the density of just these quantities. A joint one comes first: a mixture does not factorise. */
export function factorsOf(
  factors: readonly DensityFactor[],
  wanted: readonly QuantityName[],
): DensityFactor[] | undefined {
  const left = new Set(wanted);
  const chosen = factors
    .toSorted((a, b) => b.of.length - a.of.length || b.given.length - a.given.length)
    .filter(({ of, given }) => {
      const fits = of.every((name) => left.has(name)) && given.every((name) => wanted.includes(name));
      if (fits) for (const name of of) left.delete(name);
      return fits;
    });
  return left.size === 0 ? chosen : undefined;
}

export function productOf(rows: Rows, factors: readonly DensityFactor[]): Float64Array {
  const product = new Float64Array(rows.length).fill(1);
  for (const { column, isLog } of factors)
    checkNumbers(rows, column.name, numbersOf(rows, column), isLog ? FINITE : POSITIVE).forEach(
      (value, row) => (product[row] *= isLog ? Math.exp(value) : value),
    );
  return product;
}
