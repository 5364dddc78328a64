/** A function of one point, as a function of many that lie one after another. */
export function atEachPoint(
  valueAt: (point: Float64Array) => number,
  dimensions: number,
): (points: Float64Array) => Float64Array {
  return (points) =>
    new Float64Array(points.length / dimensions).map((_, at) =>
      valueAt(points.subarray(at * dimensions, (at + 1) * dimensions)),
    );
}
