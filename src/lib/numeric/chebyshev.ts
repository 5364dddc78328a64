/** Polynomial interpolation on [-1, 1] as Σ series[n] T_n(x) (DLMF 3.11(ii)). */
import { memoize } from './memoize.js';

/** T_n at node j, at [n × count + j]. */
const cosines = memoize((count: number) =>
  new Float64Array(count * count).map((_, at) =>
    Math.cos((Math.PI * Math.floor(at / count) * (count - (at % count) - 0.5)) / count),
  ),
);

/** The zeros of T_count, rising. */
export function chebyshevNodes(count: number): Float64Array {
  return cosines(count).slice(count, 2 * count);
}

/** The series through these values at the nodes. */
export function chebyshevSeries(values: Float64Array): Float64Array {
  const count = values.length;
  const table = cosines(count);
  const series = new Float64Array(count);
  for (let n = 0; n < count; n++) {
    let sum = 0;
    for (let node = 0; node < count; node++) sum += values[node] * table[n * count + node];
    series[n] = ((n === 0 ? 1 : 2) * sum) / count;
  }
  return series;
}

/** By Clenshaw's recurrence. */
export function chebyshevValue(series: Float64Array, x: number): number {
  let next = 0;
  let afterNext = 0;
  for (let n = series.length - 1; n > 0; n--) {
    const here = series[n] + 2 * x * next - afterNext;
    afterNext = next;
    next = here;
  }
  return series[0] + x * next - afterNext;
}

/** The integral from -1 to x. */
export function chebyshevIntegral(series: Float64Array, x: number): number {
  let sum = 0;
  for (let n = 1, previous = 1, current = x; n <= series.length; n++) {
    const term = ((n === 1 ? 2 : 1) * series[n - 1] - (n + 1 < series.length ? series[n + 1] : 0)) / (2 * n);
    sum += term * (current - (n % 2 === 0 ? 1 : -1));
    const following = 2 * x * current - previous;
    previous = current;
    current = following;
  }
  return sum;
}

/** Weights at the nodes that give Σ f(x) over many points, from the sums of T_n(x) over those points. */
export function chebyshevWeights(moments: Float64Array): Float64Array {
  const count = moments.length;
  const table = cosines(count);
  return moments.map((_, node) => {
    let sum = -moments[0];
    for (let n = 0; n < count; n++) sum += 2 * moments[n] * table[n * count + node];
    return sum / count;
  });
}
