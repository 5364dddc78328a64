/** The records of a density on a grid in two or three dimensions. */
import { type Coordinate, gridOf } from '../../inference/grid.js';
import { rankCells } from '../../inference/regions.js';
import { skyGridInRadians, inSkyOrder } from '../../sky/coordinates.js';
import { SQUARE_DEGREES_PER_SR } from '../../sky/healpix.js';
import {
  type Posterior,
  requestedRegions,
  cellsOfRegions,
  columnsOfRecords,
  nonClashingName,
  type SummaryRequest,
} from './posterior.js';

/** `scale` times the values is the density as it was given. */
export function gridPosterior(
  given: readonly Coordinate[],
  values: Float64Array,
  scale: number,
  request: SummaryRequest,
): Posterior {
  const sky = inSkyOrder(given);
  const coordinates = sky ?? given;
  const measure = request.perCoordinate ? 'sky-per-coordinate' : 'sky';
  const grid = sky
    ? gridOf(skyGridInRadians(sky, request.degrees), values, measure)
    : gridOf(given, values, 'flat');
  const ranking = rankCells(grid);
  const { total } = ranking;
  const [sizeName, searchedName] =
    given.length === 2 ? ['area', 'searched_area'] : ['volume', 'searched_vol'];
  const sizeUnit = sky?.length === 2 ? SQUARE_DEGREES_PER_SR : 1;
  const wholeSize = values.reduce((sum, _, row) => sum + grid.sizeOf(row), 0);
  const place = (row: number, prefix: string): Record<string, number> =>
    Object.fromEntries(coordinates.map(({ name, values }) => [prefix + name, values[row]]));
  const countAbove = (height: number): number =>
    grid.density.reduce((count, density) => count + (density >= height && density > 0 ? 1 : 0), 0);

  return {
    kind: sky ? 'sky grid' : 'Cartesian grid',
    labels: {},
    coordinates: { names: coordinates.map(({ name }) => name), required: given.length, isSky: Boolean(sky) },
    regions: () =>
      requestedRegions(ranking, request, sizeUnit).map(
        ({ level, size, height, normalisedHeight, probability }) => ({
          level,
          [sizeName]: size,
          height: normalisedHeight,
          cells: countAbove(height),
          probability: request.rule && probability,
        }),
      ),
    search: (points) =>
      columnsOfRecords(points[0].length, (index) => {
        const point = points.map((axis) => axis[index]);
        const { row, isInside } = grid.nearest(point);
        const density = point.some(Number.isNaN) ? NaN : isInside ? grid.density[row] : 0;
        const region =
          density > 0 ? ranking.above(density) : { size: density + wholeSize, probability: density + 1 };
        return {
          [searchedName]: region.size * sizeUnit,
          searched_prob: region.probability,
          probdensity: density / total,
          cell: Number.isNaN(density) ? NaN : row,
          ...place(Number.isNaN(density) ? -1 : row, 'cell_'),
        };
      }),
    table() {
      const { cells, levelOf } = cellsOfRegions(ranking, requestedRegions(ranking, request, sizeUnit));
      const taken = ['level', 'cell', sizeName, 'probdensity', 'searched_prob'];
      const names = coordinates.map(({ name }) => nonClashingName(taken, name));
      return columnsOfRecords(cells.length, (index) => {
        const row = cells[index];
        return {
          level: levelOf(grid.density[row]),
          cell: row,
          ...Object.fromEntries(coordinates.map(({ values }, axis) => [names[axis], values[row]])),
          [sizeName]: grid.sizeOf(row) * sizeUnit,
          probdensity: grid.density[row] / total,
          searched_prob: ranking.above(grid.density[row]).probability,
        };
      });
    },
    info: () => ({
      cells: values.length,
      [sizeName]: wholeSize * sizeUnit,
      integral: total * scale,
      ...place(ranking.peak, 'peak_'),
      peak_density: grid.density[ranking.peak] / total,
    }),
  };
}
