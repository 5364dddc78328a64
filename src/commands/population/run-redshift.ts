import type { Job } from '../../lib/cli/job.js';
import { refuse } from '../../lib/cli/refuse.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { numbersIn } from '../../lib/formats/draws.js';
import { detail, warn } from '../../lib/log.js';
import { checkLimit } from '../../lib/limits.js';
import { joinNumbers } from '../../lib/numeric/arrays.js';
import { evenlySpaced } from '../../lib/numeric/quadrature.js';
import { extentOf } from '../../lib/population/bounds.js';
import { volumeElementGpc3 } from '../../lib/population/cosmology.js';
import {
  type SplineBasis,
  basisAt,
  knotsOf,
  lnNormalisation,
  redshiftDensity,
  splineAt,
} from '../../lib/population/redshift-spline.js';
import type { Range } from '../../lib/population/space.js';
import { type Cell, cellToText } from '../../lib/tables/cell.js';
import { constantColumns } from '../../lib/tables/constant-columns.js';
import { FROM_ZERO, requireNumbers } from '../../lib/tables/constraints.js';
import { findColumn } from '../../lib/tables/fields.js';
import {
  type Column,
  type Rows,
  cellAt,
  cellsOf,
  rowsFromColumns,
  rowsFromRecords,
} from '../../lib/tables/rows.js';
import { tableRows } from './columns.js';
import type { RedshiftOptions } from './redshift.js';

interface Redshifts {
  isInjected: boolean;
  values: Float64Array;
  /** The event of each. */
  labels?: readonly Cell[];
}

async function coefficientSets(
  job: Job,
  { coefficients, coefficientsFile: path }: RedshiftOptions,
): Promise<number[][]> {
  const sets = [...coefficients];
  for await (const rows of path === undefined ? [] : tableRows(job, { path })) {
    const list = findColumn(rows, 'coefficients', 'coefs');
    const columns = list ? [list] : rows.columns;
    // A chain often comes with its index or its step, which would pass for one more coefficient.
    const stems = new Set(columns.map(({ name }) => name.replace(/\d+/g, '')));
    if (stems.size > 1)
      throw new Failure(
        'not all columns are named alike, as c0, c1, ... are; keep only the coefficients',
        rows.place?.(0),
      );
    for (let row = 0; row < rows.length; row++) {
      const set = numbersIn(columns.map((column) => cellAt(column, row)));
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

function basisOf(
  { splineCount, zMin, zMax, basis }: RedshiftOptions,
  sets: readonly number[][],
): SplineBasis {
  const count = splineCount ?? sets[0]?.length;
  if (count === undefined) throw new UsageError('give --coefficients, or for the basis alone --n-splines');
  checkLimit('COLUMNS', count);
  const odd = sets.find(({ length }) => length !== count || length < 4);
  if (odd)
    throw new UsageError(
      `a set has ${odd.length} coefficients; give each ${count < 4 ? 'at least 4' : count}`,
    );
  if (zMin >= zMax || (zMin === 0 && basis === 'log'))
    throw new UsageError('--zmin must be below --zmax, and above 0 for a spline in ln z');
  return { count, zMin, zMax, isLogarithmic: basis === 'log' };
}

async function readRedshifts(job: Job, options: RedshiftOptions, path?: string): Promise<Redshifts[]> {
  const names = options.column === undefined ? ['redshift', 'z'] : [options.column];
  const batches: Redshifts[] = [];
  for await (const rows of tableRows(job, path === undefined ? options : { path })) {
    const event = findColumn(rows, 'event', 'label');
    const labels = event
      ? cellsOf(event).map(cellToText)
      : rows.table === undefined
        ? undefined
        : Array<Cell>(rows.length).fill(rows.table);
    batches.push({
      isInjected: path !== undefined,
      values: requireNumbers(rows, FROM_ZERO, ...names),
      labels,
    });
  }
  if (batches.length === 0) throw new Failure('there are no redshifts; give samples, or --points for a grid');
  return batches;
}

function spanOf(batches: readonly Redshifts[]): Range {
  return extentOf(joinNumbers(batches.map(({ values }) => values)));
}

function overlapOf(spans: readonly Range[]): Range {
  const [low, high] = [Math.max(...spans.map((span) => span[0])), Math.min(...spans.map((span) => span[1]))];
  if (low < high) return [low, high];
  throw new Failure(
    'the redshifts to normalise over have no range in common with the spline; check --range and --zmax',
  );
}

/** Each batch's redshifts, then what `describe` says of them, then what sets them apart. */
function* rowsAt(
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

function basisColumns(basis: SplineBasis, { values }: Redshifts): Column[] {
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

export async function runRedshift(job: Job, options: RedshiftOptions): Promise<void> {
  job.outputFormat();
  const { emit, injections, points, cosmology } = options;
  const sets = await coefficientSets(job, options);
  const basis = basisOf(options, sets);
  if (emit === 'knots')
    return job.write([rowsFromRecords(knotsOf(basis).map((redshift, knot) => ({ knot, redshift })))]);
  if (emit !== 'basis' && sets.length === 0)
    throw new UsageError(`the ${emit} needs --coefficients or --coefficients-file`);

  const spans: Range[] = [[basis.zMin, basis.zMax], ...(options.range ? [options.range] : [])];
  let batches: Redshifts[] = [];
  if (points !== undefined) {
    refuse('cannot go with --points; drop one', { 'a file': job.operands, '--injections': injections });
    checkLimit('GRID', points);
    if (points === 1 && emit !== 'normalisation') warn('a grid has both its ends, so --points 1 gives two');
    const [low, high] = overlapOf(spans);
    batches = [
      {
        isInjected: false,
        values: Float64Array.from(evenlySpaced(low, high, Math.max(2, points)), (z) => Math.min(z, high)),
      },
    ];
  } else if (emit !== 'normalisation' || injections !== undefined) {
    batches = await readRedshifts(job, options);
    const injected = injections === undefined ? [] : await readRedshifts(job, options, injections);
    if (injected.length > 0 && !options.range) spans.push(spanOf(batches), spanOf(injected));
    batches = [...batches, ...injected];
  }
  if (emit === 'basis') return job.write(rowsAt(batches, (batch) => basisColumns(basis, batch)));

  const range = overlapOf(spans);
  detail(`normalising over redshifts ${range.join(' to ')}`);
  const lnNorms = sets.map((set) => lnNormalisation(basis, set, cosmology, range));
  if (emit === 'normalisation') {
    const records = lnNorms.map((lnNorm, set) => ({
      set: `set_${set}`,
      normalisation_gpc3: Math.exp(lnNorm),
      z_low: range[0],
      z_high: range[1],
    }));
    return job.write([rowsFromRecords(records)]);
  }
  const elements = batches.map(({ values }) => values.map((z) => volumeElementGpc3(cosmology, z)));
  function* rowsOfSets(): Generator<Rows> {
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
      yield* rowsAt(batches, describe, sets.length > 1 ? set : undefined);
    }
  }
  await job.write(rowsOfSets());
}
