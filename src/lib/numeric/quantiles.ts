/** Medians and quantiles of unweighted numbers, none of which may be NaN. Weighted ones are in inference/samples.ts. */

/** The middle value, or the mean of the two; by Hoare's selection, which reorders them. */
export function medianInPlace(values: Float64Array): number {
  const middle = values.length >> 1;
  for (let [left, right] = [0, values.length - 1]; left < right;) {
    const pivot = values[middle];
    let [low, high] = [left, right];
    while (low <= high) {
      while (values[low] < pivot) low++;
      while (values[high] > pivot) high--;
      if (low > high) break;
      const swapped = values[low];
      values[low++] = values[high];
      values[high--] = swapped;
    }
    if (high < middle) left = low;
    if (middle < low) right = high;
  }
  if (values.length % 2 === 1) return values[middle];
  return (values[middle] + values.subarray(0, middle).reduce((a, b) => Math.max(a, b))) / 2;
}

/** By linear interpolation, as numpy has it. */
export function quantileOfSorted(sorted: Float64Array, probability: number): number {
  const place = probability * (sorted.length - 1);
  const below = Math.floor(place);
  return place === below
    ? sorted[below]
    : sorted[below] + (place - below) * (sorted[below + 1] - sorted[below]);
}

/** A typical value that is one of those given: the median, but of an even count the upper of the middle two. */
export function upperMedian(values: Float64Array | Float32Array): number {
  return values.toSorted()[values.length >> 1];
}
