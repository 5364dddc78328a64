/** Histograms in several dimensions, the last axis fastest, and their smoothing. */

export interface SmoothingAxis {
  bins: number;
  /** The standard deviation of the smoothing, in bins. */
  width: number;
  isPeriodic?: boolean;
}

export const cellCount = (axes: readonly SmoothingAxis[]): number =>
  axes.reduce((count, { bins }) => count * bins, 1);

/** Spreads each cell over its neighbours by a Gaussian of height 1, cut at 3.5 widths. What leaves the grid is lost. */
export function smoothGrid(values: Float64Array, axes: readonly SmoothingAxis[]): Float64Array {
  let stride = values.length;
  for (const { bins, width, isPeriodic } of axes) {
    stride /= bins;
    if (bins === 1) continue;
    const reach = Math.ceil(3.5 * width);
    const smoothed = new Float64Array(values.length);
    for (let step = -reach; step <= reach; step++) {
      const weight = Math.exp(-0.5 * (step / width) ** 2);
      // A shift along the axis moves one run of cells in each block; what wraps around is a second run.
      const turn = ((step % bins) + bins) % bins;
      for (const shift of isPeriodic ? [turn, turn - bins] : [step])
        addShifted(smoothed, values, weight, shift * stride, bins * stride);
    }
    values = smoothed;
  }
  return values;
}

function addShifted(
  to: Float64Array,
  from: Float64Array,
  weight: number,
  shift: number,
  block: number,
): void {
  const [first, end] = [Math.max(0, -shift), Math.min(block, block - shift)];
  for (let start = 0; start < from.length; start += block)
    for (let at = start + first; at < start + end; at++) to[at + shift] += weight * from[at];
}
