/** Noise triggers, of which each may stand for several: searches keep only a share of the quiet ones. */
import { argsort } from '../numeric/arrays.js';

export interface SortedBackground {
  /** In rising order. */
  readonly loudness: Float64Array;
  /** How many triggers each stands for. */
  readonly weights: Float64Array;
}

export function sortedBackground(loudness: Float64Array, weights?: Float64Array): SortedBackground {
  if (!weights?.some((weight) => weight !== 1))
    return { loudness: loudness.toSorted(), weights: new Float64Array(loudness.length).fill(1) };
  const order = argsort(loudness);
  const inOrder = (values: Float64Array): Float64Array => values.map((_, rank) => values[order[rank]]);
  return { loudness: inOrder(loudness), weights: inOrder(weights) };
}
