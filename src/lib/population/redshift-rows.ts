/** The redshift spline's inputs and results, as rows. */
import { Failure } from '../errors.js';
import { checkLimit } from '../limits.js';
import { joinNumbers } from '../numeric/arrays.js';
import { findQuantity } from '../quantities/names.js';
import { numbersFrom } from '../quantities/selector.js';
import { type Cell, cellToText } from '../tables/cell.js';
import { constantColumns } from '../tables/constant-columns.js';
import { NON_NEGATIVE } from '../tables/constraints.js';
import { findColumn } from '../tables/fields.js';
import { type Column, type Rows, cellAt, cellsOf, rowsFromColumns } from '../tables/rows.js';
import { valueRange } from './bounds.js';
import { type Cosmology, volumeElementGpc3 } from './cosmology.js';
import { checkedQuantity, flattenNumbers } from './parameters.js';
import { type SplineBasis, basisAt, redshiftDensity, splineAt } from './redshift-spline.js';
import type { AxisRange } from './space.js';

export interface Redshifts {
  isInjected: boolean;
  values: Float64Array;
  /** The event of each. */
  labels?: readonly Cell[];
}

/** A set for each row: all its columns, or the list in `coefficients`. */
export async function coefficientSets(table: AsyncIterable<Rows>): Promise<number[][]> {
  const sets: number[][] = [];
  for await (const rows of table) {
    const list = findColumn(rows, 'coefficients', 'coefs');
    const columns = list ? [list] : rows.columns;
    // A chain often comes with its index or its step, which would pass for one more coefficient.
    const stems = new Set(columns.map(({ name }) => name.replace(/\d+/g, '')));
    if (stems.size > 1)
      throw new Failure(
        'the columns are not all named like c0, c1, ...; keep only the coefficient columns',
        rows.place?.(0),
      );
    for (let row = 0; row < rows.length; row++) {
      const set = flattenNumbers(columns.map((column) => cellAt(column, row)));
      if (!set)
        throw new Failure(
          'a coefficient is not a finite number; correct it or drop the row',
          rows.place?.(row),
        );
      sets.push(set);
    }
  }
  return sets;
}

export async function redshiftsIn(
  table: AsyncIterable<Rows>,
  column: string | undefined,
  isInjected: boolean,
): Promise<Redshifts[]> {
  const named = column === undefined ? undefined : await numbersFrom(column, NON_NEGATIVE);
  const batches: Redshifts[] = [];
  for await (const rows of table) {
    const event = findQuantity(rows, 'event');
    const labels = event
      ? cellsOf(event).map(cellToText)
      : rows.table === undefined
        ? undefined
        : Array<Cell>(rows.length).fill(rows.table);
    batches.push({
      isInjected,
      values: named?.(rows) ?? checkedQuantity(rows, 'redshift', NON_NEGATIVE),
      labels,
    });
  }
  if (batches.length === 0) throw new Failure('there are no redshifts; give samples, or --points for a grid');
  return batches;
}

export function redshiftRange(batches: readonly Redshifts[]): AxisRange {
  return valueRange(joinNumbers(batches.map(({ values }) => values)));
}

export function commonRedshiftRange(spans: readonly AxisRange[]): AxisRange {
  const [low, high] = [Math.max(...spans.map((span) => span[0])), Math.min(...spans.map((span) => span[1]))];
  if (low < high) return [low, high];
  throw new Failure(
    'the redshifts to normalise over have no range in common with the spline; check --range and --zmax',
  );
}

/** Rows of each batch's redshifts, the columns from `describe`, and the columns that label the batch. */
export function* rowsAtRedshifts(
  batches: readonly Redshifts[],
  describe: (batch: Redshifts, index: number) => Column[],
  set?: number,
): Generator<Rows> {
  for (const [index, batch] of batches.entries()) {
    const { values, labels, isInjected } = batch;
    const source = batches.at(-1)!.isInjected ? (isInjected ? 'injection' : 'posterior') : undefined;
    const columns: Column[] = [
      { name: 'redshift', values },
      ...describe(batch, index),
      ...constantColumns({ set: set === undefined ? undefined : `set_${set}`, source }, values.length),
    ];
    if (batches[0].labels)
      columns.push({ name: 'label', values: labels ?? Array<Cell>(values.length).fill(null) });
    yield rowsFromColumns(columns);
  }
}

export function basisColumns(basis: SplineBasis, { values }: Redshifts): Column[] {
  checkLimit('ARRAY', basis.count * values.length);
  const columns = Array.from({ length: basis.count }, (_, index) => ({
    name: `basis_${index}`,
    values: new Float64Array(values.length),
  }));
  const four = new Float64Array(4);
  values.forEach((z, row) => {
    const first = basisAt(basis, z, four);
    four.forEach((value, index) => (columns[first + index].values[row] = value));
  });
  return columns;
}

export function* redshiftDensityRows(
  batches: readonly Redshifts[],
  basis: SplineBasis,
  sets: readonly number[][],
  lnNorms: readonly number[],
  cosmology: Cosmology,
): Generator<Rows> {
  const elements = batches.map(({ values }) => values.map((z) => volumeElementGpc3(cosmology, z)));
  for (const [set, coefficients] of sets.entries()) {
    const describe = ({ values }: Redshifts, batch: number): Column[] => {
      const spline = values.map((z) => splineAt(basis, coefficients, z));
      const density = values.map((z, row) =>
        redshiftDensity(basis, z, spline[row] - lnNorms[set], elements[batch][row]),
      );
      return Object.entries({ density, spline, dvc_dz_gpc3: elements[batch] }).map(([name, each]) => ({
        name,
        values: each,
      }));
    };
    yield* rowsAtRedshifts(batches, describe, sets.length > 1 ? set : undefined);
  }
}
