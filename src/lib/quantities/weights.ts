/** The weights of samples and of injections, as every command reads them. */
import { Failure } from '../errors.js';
import { fromLogarithms } from '../inference/weights.js';
import { warn } from '../log.js';
import { joinNumbers } from '../numeric/arrays.js';
import { type Constraint, NON_NEGATIVE, LOGARITHM, checkNumbers } from '../tables/constraints.js';
import { findColumn, normalizeName, numbersOf } from '../tables/fields.js';
import type { Column, Rows } from '../tables/rows.js';
import { isNameOf, aliasesOf } from './names.js';
import { selectorFor } from './selector.js';

/** The weights of one batch of rows, checked. */
export interface Weights {
  /** The column or expression that they come from. */
  readonly name: string;
  readonly values: Float64Array;
  readonly isLog: boolean;
}

export interface WeightOptions {
  /** A column, an expression or `none`, in place of the rows' own weights. */
  weight?: string;
  /** That holds natural logarithms, whatever its name. */
  log?: boolean;
  /** The scale matters, as it does for injections, so columns that are only proportional disagree. */
  isAbsolute?: boolean;
  /** An empty cell is a weight of 1, and no failure. */
  mayBeEmpty?: boolean;
}

/** Undefined for rows that have no weights. */
export type WeightReader = (rows: Rows) => Weights | undefined;

const WEIGHT: Constraint = { ...NON_NEGATIVE, wanted: 'a weight of 0 or more' };

/** Whether a column holds weights by its name, and so is no parameter. */
export function isWeightName(name: string): boolean {
  return isNameOf(name, 'weight', 'log_weight');
}

/** Names that some programs give to weights, and others to weights that were already used. */
export function mayBeWeights(name: string): boolean {
  return /^((log|ln)w|wt|(log|ln)?(sample|importance|posterior|nested)weights?)$/.test(normalizeName(name));
}

/** Every column of weights, plain ones first. */
export function weightColumns(rows: Rows): Column[] {
  return [...aliasesOf('weight'), ...aliasesOf('log_weight')].flatMap(
    ({ name }) => findColumn(rows, name) ?? [],
  );
}

export function lnWeights({ values, isLog }: Weights): Float64Array {
  return isLog ? values : values.map(Math.log);
}

/** On the scale that the file gives, as injections need. */
export function absoluteWeights({ name, values, isLog }: Weights): Float64Array {
  const plain = isLog ? values.map(Math.exp) : values;
  if (plain.includes(Infinity))
    throw new Failure(`${name} is too large to be the logarithm of a weight; check it`);
  return plain;
}

/** The batches of one set of samples end to end, on a common scale at which none overflows. */
export function relativeWeights(parts: readonly Weights[]): Float64Array {
  if (parts.some(({ isLog }) => isLog)) return fromLogarithms(joinNumbers(parts.map(lnWeights))).values;
  return joinNumbers(parts.map(({ values }) => values));
}

/** Whether they are the same but for rounding, to 1% of the heaviest, and but for a factor unless `isAbsolute`. */
function agree(first: Weights, second: Weights, isAbsolute: boolean): boolean {
  const [a, b] = [first, second].map((weights) => fromLogarithms(lnWeights(weights)));
  if (isAbsolute && Math.abs(a.lnScale - b.lnScale) > 0.01) return false;
  return a.values.every((value, row) => Math.abs(value - b.values[row]) <= 0.01);
}

function ownWeights(
  rows: Rows,
  earlier: string | undefined,
  { isAbsolute = false, mayBeEmpty }: WeightOptions,
): Weights | undefined {
  const all = weightColumns(rows).map((column, index) => {
    const isLog = isNameOf(column.name, 'log_weight');
    const ifEmpty = mayBeEmpty ? Number(!isLog) : index === 0 ? undefined : NaN;
    return { name: column.name, values: numbersOf(rows, column, ifEmpty), isLog };
  });
  // Plain weights that overflowed or underflowed give way to their logarithms.
  const usable = all.filter(
    ({ values, isLog }) => isLog || (!values.includes(Infinity) && values.some((value) => value !== 0)),
  );
  const chosen = all.find(({ name }) => name === earlier) ?? usable[0] ?? all[0];
  for (const other of usable.includes(chosen) ? usable : []) {
    if (other !== chosen && !agree(chosen, other, isAbsolute))
      warn(`the columns ${chosen.name} and ${other.name} give different weights; using ${chosen.name}`);
  }
  return chosen;
}

/** Make one reader for all the rows that are pooled: it refuses weights that only some of them have. */
export async function weightReader(options: WeightOptions = {}): Promise<WeightReader> {
  const { weight, log } = options;
  if (weight === 'none') return () => undefined;
  const selector = weight === undefined ? undefined : await selectorFor(weight);
  let first: { name?: string } | undefined;
  return (rows) => {
    const weights = selector
      ? { name: weight!, values: selector.numbers(rows), isLog: log || isNameOf(weight!, 'log_weight') }
      : ownWeights(rows, first?.name, options);
    if (rows.length === 0) return weights;
    first ??= { name: weights?.name };
    if ((first.name === undefined) !== (weights === undefined))
      throw new Failure(
        `only some rows have ${first.name ?? weights?.name}; add it to every row or remove it`,
        rows.place?.(0),
      );
    if (weights) checkNumbers(rows, weights.name, weights.values, weights.isLog ? LOGARITHM : WEIGHT);
    return weights;
  };
}
