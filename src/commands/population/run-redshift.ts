import type { Job } from '../../lib/cli/job.js';
import { inputRows, sideRows } from '../../lib/cli/population-io.js';
import { UsageError } from '../../lib/errors.js';
import { checkLimit } from '../../lib/limits.js';
import { detail, warn } from '../../lib/log.js';
import { evenlySpaced } from '../../lib/numeric/quadrature.js';
import {
  type Redshifts,
  basisColumns,
  coefficientSets,
  commonRedshiftRange,
  redshiftDensityRows,
  redshiftsIn,
  rowsAtRedshifts,
  redshiftRange,
} from '../../lib/population/redshift-rows.js';
import { type SplineBasis, knotsOf, lnNormalisation } from '../../lib/population/redshift-spline.js';
import type { AxisRange } from '../../lib/population/space.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import type { RedshiftOptions } from './redshift-options.js';

function basisOf(
  { splineCount, zMin, zMax, basis }: RedshiftOptions,
  sets: readonly number[][],
): SplineBasis {
  const count = splineCount ?? sets[0].length;
  checkLimit('COLUMNS', count);
  const odd = sets.find(({ length }) => length !== count || length < 4);
  if (odd)
    throw new UsageError(
      `a set has ${odd.length} coefficients; each set needs ${count < 4 ? 'at least 4' : count}`,
    );
  if (zMin >= zMax || (zMin === 0 && basis === 'log'))
    throw new UsageError('--zmin must be below --zmax, and above 0 for a spline in ln z');
  return { count, zMin, zMax, isLogarithmic: basis === 'log' };
}

export async function runRedshift(job: Job, options: RedshiftOptions): Promise<void> {
  job.outputFormat();
  const { emit, injections, points, cosmology, column, coefficients, coefficientsFile: path } = options;
  const sets =
    path === undefined ? coefficients : [...coefficients, ...(await coefficientSets(sideRows(job, path)))];
  const basis = basisOf(options, sets);
  if (emit === 'knots')
    return job.write([rowsFromRecords(knotsOf(basis).map((redshift, knot) => ({ knot, redshift })))]);

  const spans: AxisRange[] = [[basis.zMin, basis.zMax], ...(options.range ? [options.range] : [])];
  let batches: Redshifts[] = [];
  if (points !== undefined) {
    checkLimit('GRID', points);
    if (points === 1 && emit !== 'normalisation')
      warn('a grid includes both endpoints, so --points 1 gives two points');
    const [low, high] = commonRedshiftRange(spans);
    const values = Float64Array.from(evenlySpaced(low, high, Math.max(2, points)), (z) => Math.min(z, high));
    batches = [{ isInjected: false, values }];
  } else if (emit !== 'normalisation' || injections !== undefined) {
    batches = await redshiftsIn(inputRows(job, options.label), column, false);
    const injected =
      injections === undefined ? [] : await redshiftsIn(sideRows(job, injections), column, true);
    if (injected.length > 0 && !options.range) spans.push(redshiftRange(batches), redshiftRange(injected));
    batches = [...batches, ...injected];
  }
  if (emit === 'basis') return job.write(rowsAtRedshifts(batches, (batch) => basisColumns(basis, batch)));

  const range = commonRedshiftRange(spans);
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
  await job.write(redshiftDensityRows(batches, basis, sets, lnNorms, cosmology));
}
