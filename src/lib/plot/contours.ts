/** Marching squares. */
import type { Points } from './thin.js';

/** Where a grid of values crosses `height`: strokes parted by NaN, in columns and rows. NaN cells have none. */
export function contourOf(values: Float64Array, width: number, height: number): Points {
  const found: Points = { x: [], y: [] };
  const [across, down] = [
    [0, 1, 1, 0],
    [0, 0, 1, 1],
  ];
  for (let cell = 0; cell + width + 1 < values.length; cell++) {
    const above =
      Number(values[cell] >= height) +
      Number(values[cell + 1] >= height) +
      Number(values[cell + width] >= height) +
      Number(values[cell + width + 1] >= height);
    if (above === 0 || above === 4 || cell % width === width - 1) continue;
    const corners = across.map((right, corner) => values[cell + right + down[corner] * width]);
    if (corners.some(Number.isNaN)) continue;
    let crossings = 0;
    corners.forEach((value, from) => {
      const to = (from + 1) % 4;
      if (value >= height === corners[to] >= height) return;
      const part = (height - value) / (corners[to] - value);
      found.x.push((cell % width) + across[from] + part * (across[to] - across[from]));
      found.y.push(Math.floor(cell / width) + down[from] + part * (down[to] - down[from]));
      if (++crossings % 2 > 0) return;
      found.x.push(NaN);
      found.y.push(NaN);
    });
  }
  return found;
}
