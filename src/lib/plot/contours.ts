import { contours } from '../../vendor/observable-plot.js';
import type { LinePoints } from './thin.js';

/**
 * Where a grid of values crosses `height`: lines parted by NaN, with the first cell's middle at (0.5, 0.5).
 * d3 closes its rings along the grid's edge and along NaN cells. The values cross nothing there, so those parts are cut.
 */
export function contourOf(values: Float64Array, width: number, height: number): LinePoints {
  const { coordinates } = contours()
    .size([width, values.length / width])
    .contour(values, height);
  const hasValue = (x: number, y: number): boolean =>
    x >= 0 && x < width && !Number.isNaN(values[y * width + x] ?? NaN);
  const isCrossing = ([x, y]: number[]): boolean =>
    [-0.51, 0.51].every(
      (step) =>
        hasValue(Math.floor(x + step), Math.floor(y)) && hasValue(Math.floor(x), Math.floor(y + step)),
    );
  const gap = [NaN, NaN];
  const points = coordinates
    .flat()
    .flatMap((ring) => [...ring.map((at) => (isCrossing(at) ? at : gap)), gap]);
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}
