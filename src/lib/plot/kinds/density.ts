/** Densities on a grid or in bins, in the layouts that gw-credible reads. */
import {
  binColumns,
  findCoordinateColumns,
  densityAlong,
  findDensity,
} from '../../quantities/density-columns.js';
import { type Coordinate, type Grid, gridOf, mapCoordinate } from '../../inference/grid.js';
import { type GriddedDensity, cumulativeAt, quantile } from '../../inference/gridded-density.js';
import { rankCells } from '../../inference/regions.js';
import { Failure } from '../../errors.js';
import { fromLogarithms } from '../../inference/weights.js';
import { joinNumbers } from '../../numeric/arrays.js';
import { gridInterpolator } from '../../numeric/interpolation.js';
import { skyGridInRadians, inSkyOrder } from '../../sky/coordinates.js';
import { findColumn, numbersOf } from '../../tables/fields.js';
import type { Rows } from '../../tables/rows.js';
import { type Figure, type Panel, rangeOf } from '../figure.js';
import { labelOf, percent } from '../labels.js';
import {
  type RowGroup,
  type Planner,
  firstColumnName,
  measuredColumns,
  requireColumnName,
  textColumns,
  unitIn,
  valuesIn,
} from '../plan.js';
import { type PlotRequest, requestedColumns, contourLevels } from '../request.js';
import { posteriorPanel, posteriorsFigure } from './posterior.js';
import { skyFigure } from './sky.js';

/** The axes show where the probability is: grids run far into the tails, and a prior may have a spike at 0. */
function linePanel(
  densities: readonly { name: string; grid: GriddedDensity }[],
  label: string,
  request: PlotRequest,
): Panel {
  const posteriors = densities.map(({ name, grid }) => ({
    name,
    x: grid.x,
    y: grid.density,
    quantile: (probability: number) => quantile(grid, probability),
  }));
  const [first, last] = rangeOf(densities.map(({ grid }) => grid.x));
  const [low, high] = rangeOf([
    ...posteriors.map((each) => [0.002, 0.998].map(each.quantile)),
    request.trueValues,
  ]);
  const margin = (high - low) / 8;
  const min = Math.max(low - margin, Math.min(first, ...request.trueValues.map((value) => value - margin)));
  const max = Math.min(high + margin, Math.max(last, ...request.trueValues.map((value) => value + margin)));
  const panel = posteriorPanel(posteriors, { label, min: request.xAxis.log ? low : min, max }, request);
  const meanHeights = densities.map(({ grid }) => {
    const from = quantile(grid, 0.002);
    const step = (quantile(grid, 0.998) - from) / 100;
    return Array.from(
      { length: 100 },
      (_, at) => (cumulativeAt(grid, from + (at + 1) * step) - cumulativeAt(grid, from + at * step)) / step,
    );
  });
  const [[, peak], [, broadPeak]] = [rangeOf(posteriors.map(({ y }) => y)), rangeOf(meanHeights)];
  if (peak > 1.5 * broadPeak && !request.yAxis.log && !panel.y.ticks) panel.y.max = 1.25 * broadPeak;
  return panel;
}

/** A grid in the first two coordinates, any third being summed over; and those two for each of its cells. */
function planeOf(
  coordinates: readonly Coordinate[],
  density: Float64Array,
  isSky: boolean,
): [Grid, readonly Coordinate[]] {
  const measure = isSky ? 'sky' : 'flat';
  const whole = gridOf(coordinates, density, measure);
  if (coordinates.length === 2) return [whole, coordinates];
  const kept = Array.from(density.keys()).filter(
    (row) => coordinates[2].values[row] === coordinates[2].values[0],
  );
  const pick = (values: Float64Array): Float64Array => Float64Array.from(kept, (row) => values[row]);
  const two = coordinates.slice(0, 2).map((coordinate) => mapCoordinate(coordinate, pick));
  const plane = gridOf(two, pick(density), measure);
  const summed = new Float64Array(kept.length);
  density.forEach((value, row) => {
    const cell = plane.nearest([coordinates[0].values[row], coordinates[1].values[row]]).row;
    if (plane.sizeOf(cell) > 0) summed[cell] += (value * whole.sizeOf(row)) / plane.sizeOf(cell);
  });
  return [gridOf(two, summed, measure), two];
}

/** Linear between the grid's points, so that contours are smooth; level beyond the outermost. */
function interpolated(grid: Grid): (x: number, y: number) => number {
  const [across, up] = grid.axes.map(({ points }) => points);
  const table = Array.from(across, (x) => up.map((y) => grid.density[grid.nearest([x, y]).row]));
  const interpolate = gridInterpolator([across, up], joinNumbers(table));
  return (x, y) => (grid.nearest([x, y]).isInside ? interpolate([x, y]) : 0);
}

function planeFigure(
  coordinates: readonly Coordinate[],
  density: Float64Array,
  request: PlotRequest,
): Figure {
  const sky = inSkyOrder(coordinates);
  const ordered = sky ? skyGridInRadians(sky, request.degrees) : coordinates;
  const [grid, plane] = planeOf(ordered, density, Boolean(sky));
  const ranking = rankCells(grid);
  const densityAt = (x: number, y: number): number => {
    const { row, isInside } = grid.nearest([x, y]);
    return isInside ? grid.density[row] : 0;
  };
  if (sky) {
    const [ra, dec] = plane.map(({ values }) => values[ranking.peak]);
    return skyFigure({ ranking, peak: { ra, dec }, densityAt: (at) => densityAt(at.ra, at.dec) }, request);
  }
  const levels = contourLevels(request);
  const contours = levels.map((level) => ({
    height: ranking.forLevel(level).height / ranking.total,
    name: percent(level),
  }));
  const [x, y] = grid.axes.map(({ name, lower, upper }) => ({
    label: labelOf(name),
    min: lower[0],
    max: upper.at(-1),
  }));
  const max = grid.density[ranking.peak] / ranking.total;
  const heightAt = ordered.some(({ edges }) => edges) ? densityAt : interpolated(grid);
  const layers = [
    {
      mark: 'field',
      valueAt: (at: number, up: number) => heightAt(at, up) / ranking.total,
      contours,
    } as const,
  ];
  return {
    panels: [{ x, y, color: { label: labelOf('density'), scheme: 'heat', min: 0, max }, layers }],
    width: 680,
    height: 520,
  };
}

/** Densities are grouped by text columns, and by bins of any other quantity. */
export function densityGrouping(
  sample: Rows,
  request: PlotRequest,
  chosen: readonly string[],
): readonly string[] {
  if (request.by) return request.by;
  const texts = textColumns(sample).filter((name) => name !== 'parameter');
  const columns = measuredColumns(sample).map(
    (name) => [name, numbersOf(sample, findColumn(sample, name)!, NaN)] as const,
  );
  return texts.some((name) => name.endsWith('bin'))
    ? texts
    : [...texts, ...binColumns(new Map(columns), chosen)];
}

export const planDensity: Planner = (sample, request) => {
  const { name, isLog } = findDensity(sample) ?? { name: requireColumnName(sample, 'density'), isLog: false };
  const chosen = requestedColumns(request);
  const by = densityGrouping(sample, request, chosen);
  const others = measuredColumns(sample).filter((other) => other !== name && !by.includes(other));

  function unpack(group: RowGroup): { coordinates: Coordinate[]; density: Float64Array } {
    const given = valuesIn(group, name);
    const density = isLog ? fromLogarithms(given).values : given;
    const wrong = density.findIndex((value) => !(value >= 0 && value < Infinity));
    if (wrong >= 0) throw new Failure(`${name} cannot be ${given[wrong]}; correct it or drop the row`);
    const coordinates = findCoordinateColumns(
      new Map(others.map((other) => [other, valuesIn(group, other)])),
      chosen,
      '--kind histogram',
    );
    if (coordinates.some(({ values }) => !values.every(Number.isFinite)))
      throw new Failure('a coordinate of the density is empty or infinite; correct it or drop the row');
    return { coordinates, density };
  }

  return {
    numbers: [name, ...others],
    needed: [],
    by,
    panelBy: firstColumnName(sample, 'parameter'),
    draw(groups) {
      const all = groups.map((group) => ({ ...group, ...unpack(group) }));
      if (all.some(({ coordinates }) => coordinates.length > 1)) {
        if (all.length > 1)
          throw new Failure(
            `a plot can show only one two-dimensional density, not ${all.length}; select one first`,
          );
        return planeFigure(all[0].coordinates, all[0].density, request);
      }
      const panels = [...new Set(all.map(({ panel }) => panel))].map((panel) => {
        const members = all.filter((member) => member.panel === panel);
        const coordinate = panel || members[0].coordinates[0].name;
        const label =
          coordinate === 'count'
            ? 'Expected number of candidates'
            : labelOf(coordinate, request.unit ?? unitIn(sample, coordinate, true));
        const densities = members.map((member) => ({
          name: member.name,
          grid: densityAlong(member.coordinates[0], member.density).grid,
        }));
        return linePanel(densities, label, request);
      });
      return posteriorsFigure(panels);
    },
  };
};
