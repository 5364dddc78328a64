/** The records of a distribution in one dimension. */
import { type Distribution, intervalsOf, meanAndVariance } from '../../inference/distribution.js';
import { cumulativeAt, densityAt } from '../../inference/gridded-density.js';
import { type Interval, intervalsAbove } from '../../inference/intervals.js';
import type { Fields } from '../../tables/cell.js';
import { type Column, rowsFromColumns } from '../../tables/rows.js';
import {
  type Posterior,
  columnsOfRecords,
  levelsOf,
  nonClashingName,
  type SummaryRequest,
} from './posterior.js';

export interface LineDistribution {
  name: string;
  distribution: Distribution;
  /** Fields that only this kind of input has. */
  facts: Fields;
  /** What --emit pdf calls the variable, if not by its name. */
  columnName?: string;
  bins?: { lower: Float64Array; upper: Float64Array };
}

function statistics({ distribution, facts }: LineDistribution, { moments, about }: SummaryRequest): Fields {
  const { mean, variance } = meanAndVariance(distribution);
  const requested = moments.map((order) => [`moment_${order}`, distribution.moment(order, about ?? mean)]);
  return { mean, mode: distribution.mode(), variance, ...Object.fromEntries(requested), ...facts };
}

function intervalRecords(line: LineDistribution, request: SummaryRequest): Fields[] {
  const { distribution } = line;
  const kind = request.interval ?? 'equal-tailed';
  const requested: { level: number; pieces: Interval[]; height?: number }[] = [
    ...levelsOf(request, [0.9]).map((level) => ({ level, ...intervalsOf(distribution, kind, level) })),
    ...request.heights.map((height) => ({
      level: distribution.levelAtHeight(height),
      pieces: intervalsAbove(distribution.density(), height),
      height,
    })),
  ];
  const median = distribution.quantile(0.5);
  const shared = statistics(line, request);
  return requested.flatMap(({ level, pieces, height }): Fields[] => {
    if (pieces.length === 0)
      return [{ level, median, lower: null, upper: null, pieces: 0, height, ...shared }];
    const inPieces = height !== undefined || kind === 'hpd';
    return pieces.map(({ lower, upper }, index) => ({
      level,
      median,
      lower,
      upper,
      ...(inPieces && { piece: index + 1, pieces: pieces.length, height: height ?? Infinity }),
      ...((inPieces || kind === 'from-mode') && {
        probability: distribution.probabilityIn({ lower, upper }),
      }),
      ...shared,
    }));
  });
}

function densityColumns({ name, columnName = name, distribution, bins }: LineDistribution): Column[] {
  const grid = distribution.density();
  if (!bins) {
    return [
      { name: nonClashingName(['density', 'cumulative'], columnName), values: grid.x },
      { name: 'density', values: grid.density },
      { name: 'cumulative', values: grid.cumulative },
    ];
  }
  return [
    { name: `${name}_low`, values: bins.lower },
    { name: `${name}_high`, values: bins.upper },
    { name: 'density', values: bins.lower.map((low, bin) => densityAt(grid, (low + bins.upper[bin]) / 2)) },
    { name: 'cumulative', values: bins.upper.map((high) => cumulativeAt(grid, high)) },
  ];
}

/** A region in several pieces has no picture, which could mark only one of them; nor has a fixed parameter. */
function illustration(
  { name, distribution }: LineDistribution,
  record: Fields,
): ReturnType<NonNullable<Posterior['illustrate']>> {
  const { level, median, lower, upper, pieces = 1 } = record as Record<string, number>;
  if (pieces !== 1 || !distribution.hasDensity) return undefined;
  const { x, density } = distribution.density();
  // A histogram has two points at each edge, where a curve needs a rising coordinate.
  const rising = x.map((at, point) =>
    at === x[point - 1] ? at + 1e-6 * ((x[point + 1] ?? at + 1) - at) : at,
  );
  const marks = { level, median, lower, upper };
  return {
    density: rowsFromColumns([
      { name, values: rising },
      { name: 'density', values: density },
    ]),
    marks,
  };
}

export function linePosterior(line: LineDistribution, request: SummaryRequest): Posterior {
  const { name, distribution } = line;
  return {
    kind: 'one-dimensional',
    labels: { parameter: name },
    coordinates: { names: [name], required: 1, isSky: false },
    regions: () => intervalRecords(line, request),
    search: ([values]) =>
      columnsOfRecords(values.length, (row) => {
        const height = densityAt(distribution.density(), values[row]);
        return {
          cumulative: distribution.cumulative(values[row]),
          searched_prob: height > 0 ? distribution.levelAtHeight(height) : 1,
          probdensity: height,
        };
      }),
    table: () => densityColumns(line),
    illustrate: (record) => illustration(line, record),
    info: () => ({
      min: distribution.quantile(0),
      max: distribution.quantile(1),
      median: distribution.quantile(0.5),
      ...statistics(line, request),
    }),
  };
}
