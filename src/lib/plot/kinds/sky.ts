/** Sky maps with their credible contours: the whole sky and, for a small region, a close view beside it. */
import { range, tickStep, ticks } from '../../../vendor/observable-plot.js';
import { Failure, UsageError } from '../../errors.js';
import type { Ranking } from '../../inference/regions.js';
import { findSkyColumn, skyUnitOf } from '../../sky/coordinates.js';
import { type Direction, SQUARE_DEGREES_PER_SR } from '../../sky/healpix.js';
import {
  type Field,
  type Figure,
  TEXT_COLOR,
  type Label,
  type Layer,
  type Line,
  type Panel,
  colorsFor,
  rangeOf,
} from '../figure.js';
import { formatShort, formatTo, labelOf, percent } from '../labels.js';
import { type Planner, requireColumnName, valuesIn } from '../plan.js';
import { DEGREE, MOLLWEIDE, type Projection, azimuthal, wrapRa } from '../projections.js';
import { type PlotRequest, contourLevels } from '../request.js';

export interface Sky {
  readonly ranking: Ranking;
  readonly peak: Direction;
  /** Per steradian, on the scale of the ranking's heights. */
  densityAt(direction: Direction): number;
}

const GRID = { mark: 'line', color: '#888888', opacity: 0.5, width: 0.6, free: true } as const;

const along = (from: number, to: number): number[] =>
  Array.from({ length: 61 }, (_, step) => from + ((to - from) * step) / 60);
const meridian = (raDeg: number, from = -90, to = 90): Direction[] =>
  along(from, to).map((dec) => ({ ra: (raDeg / 180) * Math.PI, dec: dec * DEGREE }));
const parallel = (decDeg: number, from = 0, to = 360): Direction[] =>
  along(from, to).map((ra) => ({ ra: (ra / 180) * Math.PI, dec: decDeg * DEGREE }));

function traced(projection: Projection, curves: readonly Direction[][]): Pick<Line, 'x' | 'y'> {
  const points = curves.flatMap((curve) => [...curve.map(projection.place), [NaN, NaN]]);
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}

function truthMarks(projection: Projection, { trueValues, trueLabel }: PlotRequest): Layer[] {
  if (trueValues.length === 0) return [];
  const [ra, dec] = trueValues;
  if (trueValues.length !== 2 || Math.abs(dec) > Math.PI / 2)
    throw new UsageError('on the sky --true-value is RA,DEC in radians; for degrees give --degrees');
  const [x, y] = projection.place({ ra, dec });
  return [
    { mark: 'dots', x: [x], y: [y], color: 'white', radius: 5 },
    { mark: 'dots', x: [x], y: [y], color: '#0033cc', radius: 3.5, name: trueLabel },
  ];
}

function wholeSky(content: readonly Layer[], request: PlotRequest): Panel {
  const [ras, decs] = [range(30, 360, 30), range(-60, 90, 30)];
  const labels = [
    ...range(60, 360, 60).map((ra): Label => {
      return {
        mark: 'label',
        x: MOLLWEIDE.place({ ra: ra * DEGREE, dec: 0 })[0],
        y: 0.05,
        text: `${ra / 15}h`,
        anchor: 'middle',
      };
    }),
    ...decs.map((dec): Label => {
      const [x, y] = MOLLWEIDE.place({ ra: 2 * Math.PI, dec: dec * DEGREE });
      return { mark: 'label', x: x - 0.04, y: 1.06 * y, text: `${formatTo(dec, 1)}°`, anchor: 'end' };
    }),
  ];
  return {
    x: { label: '', min: -2, max: 2 },
    y: { label: '', min: -1, max: 1 },
    mapAspect: 2,
    share: 1.5,
    layers: [
      ...content,
      {
        ...GRID,
        ...traced(MOLLWEIDE, [...ras.map((ra) => meridian(ra)), ...decs.map((dec) => parallel(dec))]),
      },
      {
        mark: 'line',
        ...traced(MOLLWEIDE, [meridian(0), meridian(360)]),
        color: TEXT_COLOR,
        width: 1,
        free: true,
      },
      ...labels,
      ...truthMarks(MOLLWEIDE, request),
    ],
  };
}

/** Lines of right ascension and declination over the square, named where they cross its lower and left edges. */
function closeGrid(projection: Projection, centre: Direction): Layer[] {
  const edge = along(-1, 1);
  const rim = edge.flatMap((at) =>
    [
      [at, -1],
      [at, 1],
      [-1, at],
      [1, at],
    ].map(([x, y]) => projection.directionAt(x, y)!),
  );
  const turned = ({ ra }: Direction): number =>
    (centre.ra + wrapRa(ra - centre.ra + Math.PI) - Math.PI) / DEGREE;
  const pole = Math.sign(centre.dec) * 90;
  const holdsPole = Math.abs(projection.place({ ra: 0, dec: pole * DEGREE })[1]) < 1 && pole !== 0;
  const [west, east] = holdsPole ? [0, 359.9] : rangeOf([rim.map(turned)]);
  const [south, north] = rangeOf([rim.map(({ dec }) => dec / DEGREE), holdsPole ? [pole] : []]);
  const [raStep, decStep] = [tickStep(west, east, 4), tickStep(south, north, 4)];
  const [ras, decs] = [holdsPole ? range(0, 360, 30) : ticks(west, east, 4), ticks(south, north, 4)];
  const meridians = ras.map((ra) => meridian(ra, south, north));
  const parallels = decs.map((dec) => parallel(dec, west, east));
  const crossing = (curve: Direction[], axis: 0 | 1): number[] => {
    const points = curve.map(projection.place);
    return points.slice(1).flatMap((to, index) => {
      const from = points[index];
      const part = (-0.999 - from[axis]) / (to[axis] - from[axis]);
      const at = from[1 - axis] + part * (to[1 - axis] - from[1 - axis]);
      return part >= 0 && part < 1 && Math.abs(at) < 1 ? [at] : [];
    });
  };
  const raText = (ra: number): string => `${formatTo((ra + 360) % 360, raStep)}°`;
  return [
    { ...GRID, ...traced(projection, [...meridians, ...parallels]) },
    { mark: 'line', x: [-1, 1, 1, -1, -1], y: [-1, -1, 1, 1, -1], color: TEXT_COLOR, width: 2, free: true },
    ...meridians.flatMap((curve, index) =>
      crossing(curve, 1).map((x): Label => ({
        mark: 'label',
        x,
        y: -1.07,
        text: raText(ras[index]),
        anchor: 'middle',
      })),
    ),
    ...parallels.flatMap((curve, index) =>
      crossing(curve, 0).map((y): Label => ({
        mark: 'label',
        x: -1.03,
        y,
        text: `${formatTo(decs[index], decStep)}°`,
        anchor: 'end',
      })),
    ),
  ];
}

const WIDEST_CLOSE_VIEW = 35 * DEGREE;

/** The middle and the reach, in radians, of what lies above a density, found in ever smaller squares about the peak. */
function closeViewOf(sky: Sky, height: number): { centre: Direction; radius: number } {
  for (let reach = 80 * DEGREE; ; reach /= 4) {
    const projection = azimuthal(sky.peak, reach);
    const [xs, ys] = [[0], [0]];
    for (let x = -1; x <= 1; x += 0.01) {
      for (let y = -1; y <= 1; y += 0.01) {
        if (!(sky.densityAt(projection.directionAt(x, y)!) >= height)) continue;
        xs.push(x);
        ys.push(y);
      }
    }
    const [[left, right], [low, high]] = [rangeOf([xs]), rangeOf([ys])];
    if (Math.max(-left, right, -low, high) < 0.2 && reach > 1e-4) continue;
    const radius = reach * (0.65 * Math.max(right - left, high - low) + 0.02);
    return {
      centre: projection.directionAt((left + right) / 2, (low + high) / 2)!,
      radius: Math.min(radius, 80 * DEGREE),
    };
  }
}

export function skyFigure(sky: Sky, request: PlotRequest): Figure {
  const { ranking } = sky;
  const perSquareDegree = 1 / (ranking.total * SQUARE_DEGREES_PER_SR);
  const levels = contourLevels(request);
  const regions = levels.map((level) => ranking.forLevel(level));
  const contours = regions.map(({ height, size }, index) => ({
    height: height * perSquareDegree,
    name: `${percent(levels[index])}: ${formatShort(size * SQUARE_DEGREES_PER_SR)} deg²`,
  }));
  const field = (projection: Projection, named = contours): Field => ({
    mark: 'field',
    valueAt(x, y) {
      const direction = projection.directionAt(x, y);
      return direction ? sky.densityAt(direction) * perSquareDegree : NaN;
    },
    contours: named,
  });
  const color = {
    label: 'Probability per deg²',
    scheme: 'heat',
    min: 0,
    max: sky.densityAt(sky.peak) * perSquareDegree,
  } as const;
  const { centre, radius } = closeViewOf(sky, regions.at(-1)!.height);
  const whole = { ...wholeSky([field(MOLLWEIDE)], request), color };
  if (request.view === 'all' || (request.view === 'auto' && radius > WIDEST_CLOSE_VIEW))
    return { panels: [whole], width: 900, height: 440 };
  const projection = azimuthal(centre, radius);
  const square = { label: '', min: -1, max: 1 };
  const isAlone = request.view === 'zoom';
  const layers = [
    field(projection, isAlone ? contours : contours.map((contour) => ({ ...contour, name: '' }))),
    ...closeGrid(projection, centre),
    ...truthMarks(projection, isAlone ? request : { ...request, trueLabel: '' }),
  ];
  const close: Panel = { x: square, y: square, mapAspect: 1, color, layers, share: 1.1 };
  if (isAlone) return { panels: [close], width: 640, height: 540 };
  return { panels: [{ ...whole, hideColorBar: true }, close], across: 2, width: 1150, height: 400 };
}

/** Directions, such as posterior samples or injections, as dots. */
export const planSkyPoints: Planner = (sample, request) => {
  const ra = request.x ?? findSkyColumn(sample, 0)?.name ?? requireColumnName(sample, 'ra');
  const dec = request.y[0] ?? findSkyColumn(sample, 1)?.name ?? requireColumnName(sample, 'dec');
  const shade = request.color === 'none' ? undefined : request.color;
  return {
    numbers: [ra, dec, ...(shade ? [shade] : [])],
    needed: [ra, dec],
    by: request.by ?? [],
    draw(groups) {
      const colors = colorsFor(groups.map(({ name }) => name));
      const dots = groups.map((group, index): Layer => {
        const [ras, decs] = [ra, dec].map((name, axis) => {
          const unit = skyUnitOf(axis, name, request.degrees);
          return valuesIn(group, name).map((value) => value * unit);
        });
        if (decs.some((value) => Math.abs(value) > Math.PI / 2 + 1e-6))
          throw new Failure(`${dec} goes past the pole; if it is in degrees, give --degrees`);
        const points = Array.from(ras, (value, row) => MOLLWEIDE.place({ ra: value, dec: decs[row] }));
        const style = {
          color: colors[index],
          name: group.name,
          shade: group.columns.get(shade ?? ''),
          radius: 2,
        };
        return { mark: 'dots', x: points.map(([x]) => x), y: points.map(([, y]) => y), ...style };
      });
      const color = shade ? { label: labelOf(shade), tight: true } : undefined;
      return { panels: [{ ...wholeSky(dots, request), color }], width: 900, height: 440 };
    },
  };
};
