/** The records of a density on a grid in two or three dimensions. */
import { type Coordinate, gridOf } from '../../lib/inference/grid.js';
import { rankCells } from '../../lib/inference/regions.js';
import { skyAxisOf } from '../../lib/sky/axis-names.js';
import { SQUARE_DEGREES_PER_SR } from '../../lib/sky/healpix.js';
import type { Options } from './options.js';
import { checkSkyCoordinate, radiansPerUnit } from './positions.js';
import {
  type Subject,
  askedRegions,
  cellsOfRegions,
  columnsOfRecords,
  nameBeside,
  refuseEmit,
  refuseFor,
} from './subject.js';

/** The coordinates as ra, dec and perhaps distance, if that is what they are. */
function inSkyOrder(coordinates: readonly Coordinate[]): Coordinate[] | undefined {
  const ordered = coordinates.map((_, axis) => coordinates.find(({ name }) => skyAxisOf(name) === axis));
  return ordered.every((coordinate) => coordinate !== undefined) ? ordered : undefined;
}

function inRadians({ name, values, edges }: Coordinate, axis: number, options: Options): Coordinate {
  const factor = axis < 2 ? radiansPerUnit(name, options) : 1;
  const scaled = (given: Float64Array): Float64Array => given.map((value) => value * factor);
  const converted = scaled(values);
  for (const value of converted) checkSkyCoordinate(axis, value, factor);
  return {
    name,
    values: converted,
    edges: edges && { lower: scaled(edges.lower), upper: scaled(edges.upper) },
  };
}

/** `scale` times the values is the density as it was given. */
export function gridSubject(
  given: readonly Coordinate[],
  values: Float64Array,
  scale: number,
  options: Options,
): Subject {
  const sky = inSkyOrder(given);
  refuseFor(options, 'a grid', 'interval', 'moments', 'about', 'volume', 'modes');
  if (!sky) refuseFor(options, 'a grid that is not in ra and dec', 'degrees', 'perCoordinate');
  refuseEmit(options, 'a grid', 'pdf', 'cells');
  const coordinates = sky ?? given;
  const grid = sky
    ? gridOf(
        sky.map((coordinate, axis) => inRadians(coordinate, axis, options)),
        values,
        options.perCoordinate ? 'sky-per-coordinate' : 'sky',
      )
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
    labels: {},
    coordinates: {
      names: coordinates.map(({ name }) => name),
      required: given.length,
      isSky: sky !== undefined,
    },
    regions: () =>
      askedRegions(ranking, options, sizeUnit).map(({ level, size, height, shownHeight, probability }) => ({
        level,
        [sizeName]: size,
        height: shownHeight,
        cells: countAbove(height),
        probability: options.rule && probability,
      })),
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
      const { cells, levelOf } = cellsOfRegions(ranking, askedRegions(ranking, options, sizeUnit));
      const taken = ['level', 'cell', sizeName, 'probdensity', 'searched_prob'];
      const names = coordinates.map(({ name }) => nameBeside(taken, name));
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
