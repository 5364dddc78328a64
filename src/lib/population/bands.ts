/** The median density of draws at given points, with its credible bands and gradient. */
import { quantileOfSorted } from '../numeric/quantiles.js';
import { type Draws, mappedDensity, mappedGradient } from './mixture.js';
import { type PointSet, jacobians, lnProbitSlope, mapPoints, probitScale } from './space.js';

/** The axes of declination and distance, for densities per steradian and per volume. */
export interface SkyAxes {
  readonly dec: number;
  readonly distance?: number;
  /** Radians in a unit of right ascension, and of declination. */
  readonly units: readonly [ra: number, dec: number];
}

/** The quantiles, point by point, of each of `values` times each of its `scales`. */
function quantilesAcross(
  values: readonly Float64Array[],
  probabilities: readonly number[],
  scales: readonly (readonly number[])[] = values.map(() => [1]),
): Float64Array[] {
  const results = probabilities.map(() => new Float64Array(values[0].length));
  const sorted = new Float64Array(scales.reduce((sum, { length }) => sum + length, 0));
  for (let point = 0; point < values[0].length; point++) {
    let at = 0;
    for (let draw = 0; draw < values.length; draw++)
      for (const scale of scales[draw]) sorted[at++] = scale * values[draw][point];
    sorted.sort();
    probabilities.forEach(
      (probability, index) => (results[index][point] = quantileOfSorted(sorted, probability)),
    );
  }
  return results;
}

/** Steradians, or volume, in a unit of the coordinates at the point that begins at `start`. */
export function skyMeasure({ dec, distance, units }: SkyAxes, points: PointSet, start: number): number {
  const solidAngle = units[0] * units[1] * Math.cos(units[1] * points[start + dec]);
  return distance === undefined ? solidAngle : solidAngle * points[start + distance] ** 2;
}

function measureFactors({ space }: Draws, points: PointSet, mapped: PointSet, sky?: SkyAxes): Float64Array {
  const size = space.bounds.length;
  return jacobians(space, mapped).map((jacobian, point) => {
    const measure = sky ? skyMeasure(sky, points, point * size) : 1;
    return measure > 0 ? jacobian / measure : 0;
  });
}

/** A list of values for each probability. `scales` holds, for each draw, the rates to multiply it by. */
export function densityQuantiles(
  draws: Draws,
  points: PointSet,
  probabilities: readonly number[],
  { sky, scales }: { sky?: SkyAxes; scales?: readonly (readonly number[])[] } = {},
): Float64Array[] {
  const mapped = mapPoints(draws.space, points);
  const factors = measureFactors(draws, points, mapped, sky);
  const densities = draws.mixtures.map(({ components }) => mappedDensity(components, mapped));
  return quantilesAcross(densities, probabilities, scales).map((values) =>
    values.map((value, point) => value * factors[point]),
  );
}

/** The median of the draws' gradients, axis by axis, laid out as the points are. */
export function medianGradient(draws: Draws, points: PointSet, sky?: SkyAxes): PointSet {
  const { bounds, probit } = draws.space;
  const size = bounds.length;
  const mapped = mapPoints(draws.space, points);
  const factors = measureFactors(draws, points, mapped, sky);
  // dy/dx, and the derivative of the logarithm of the factor.
  const slopes = mapped.map((y, at) => (probit ? Math.exp(-lnProbitSlope(bounds[at % size], y)) : 1));
  const growths = mapped.map((y, at) => {
    const axis = at % size;
    const ofMeasure =
      axis === sky?.dec
        ? sky.units[1] * Math.tan(sky.units[1] * points[at])
        : axis === sky?.distance
          ? -2 / points[at]
          : 0;
    return ofMeasure + (probit ? (slopes[at] * y) / probitScale(bounds[axis]) ** 2 : 0);
  });
  const gradients = draws.mixtures.map(({ components }) => {
    const densities = mappedDensity(components, mapped);
    return mappedGradient(components, mapped).map((gradient, at) => {
      const point = Math.floor(at / size);
      return factors[point] === 0
        ? 0
        : factors[point] * (gradient * slopes[at] + densities[point] * growths[at]);
    });
  });
  return quantilesAcross(gradients, [0.5])[0];
}

/** The median density over the mean density, which is at most 2. It turns samples of the one into the other. */
export function medianOverMean({ space, mixtures }: Draws, points: PointSet): Float64Array {
  const mapped = mapPoints(space, points);
  const densities = mixtures.map(({ components }) => mappedDensity(components, mapped));
  return quantilesAcross(densities, [0.5])[0].map(
    (median, point) =>
      (median * densities.length) / densities.reduce((sum, each) => sum + each[point], 0) || 0,
  );
}
